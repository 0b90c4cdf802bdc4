"""A Celery worker with the example's database, and a task that imports a file."""

from dataclasses import asdict

import django

from mindoff_validation.imports import import_rows

from .tasks import app

django.setup()


@app.task(name="import_members")
def import_members(path):
    from example_project.members.serializers import MemberSerializer

    return asdict(import_rows(path, MemberSerializer, match_by="email"))
