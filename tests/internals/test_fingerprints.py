"""A proof holds only for the code that it was written against, whatever the version number."""

import json
import re
import shutil
from pathlib import Path

import pytest
import rest_framework

from mindoff_validation.internals import fingerprints

from ..conftest import ROOT, run_python

PROJECT = """
import io, json, django
from django.conf import settings
settings.configure(
    DATABASES={"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": ":memory:"}},
    INSTALLED_APPS=["django.contrib.contenttypes", "django.contrib.auth", "mindoff_validation"],
)
django.setup()
from django.contrib.auth.models import Group
from django.core import checks, management
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework import serializers
from mindoff_validation.drf import AggregateValidationMixin

class Item(AggregateValidationMixin, serializers.Serializer):
    name = serializers.EmailField()
    count = serializers.IntegerField()
    at = serializers.DateTimeField()

class Member(AggregateValidationMixin, serializers.Serializer):
    group = serializers.PrimaryKeyRelatedField(queryset=Group.objects.all())

management.call_command("migrate", verbosity=0)
Group.objects.bulk_create(Group(pk=n, name=n) for n in range(1, 21))
with CaptureQueriesContext(connection) as queries:
    Member(data=[{"group": n} for n in range(1, 21)], many=True).is_valid()
management.call_command("inspect_serializers", "Item", stdout=(report := io.StringIO()))
item = {"name": "ada@example.com", "count": 1, "at": "2030-05-02T10:00"}
print(json.dumps({
    "passes": Item(data=[item], many=True).is_valid(),
    "queries": len(queries),
    "report": " ".join(report.getvalue().split()),
    "warning": "".join(each.msg for each in checks.run_checks() if each.id.endswith("W004")),
}))
"""
REFUSE = "raise ValidationError('changed')"


@pytest.fixture
def drf(tmp_path):
    """A copy of DRF, as a later release that a new interpreter finds first."""
    unneeded = shutil.ignore_patterns("__pycache__", "static", "locale", "templates")
    copy = tmp_path / "rest_framework"
    shutil.copytree(Path(rest_framework.__file__).parent, copy, ignore=unneeded)
    change(copy / "__init__.py", r"__version__ = .*", "__version__ = '9.0.0'")
    return copy


def change(file, pattern, replacement):
    source, count = re.subn(pattern, replacement, file.read_text("utf-8"), count=1)
    assert count == 1
    file.write_text(source, "utf-8")


def begin_with(file, name, code):
    owner, method = name.split(".")
    pattern = rf"(?s)(class {owner}\b.*?    def {method}\([^\n]*\n)"
    change(file, pattern, rf"\1        {code}\n")


def outcome(drf):
    ran = run_python("-c", PROJECT, cwd=drf.parent, env={"PYTHONPATH": str(ROOT)})
    assert ran.returncode == 0, ran.stderr
    return json.loads(ran.stdout)


def test_the_installed_releases_are_recorded():
    assert fingerprints.all_changed() == [], "Read those changes, and run `make record-release`."


def test_a_new_number_or_comment_changes_nothing(drf):
    begin_with(drf / "fields.py", "CharField.to_internal_value", "# A comment.")
    found = outcome(drf)
    assert (found["passes"], found["queries"], found["warning"]) == (True, 1, "")
    assert "compiled whole" in found["report"]


@pytest.mark.parametrize(
    ("file", "name", "still_compiled"),
    [
        ("fields.py", "CharField.to_internal_value", "count compiled"),
        ("fields.py", "Field.run_validators", ""),
        ("validators.py", "ProhibitSurrogateCharactersValidator.__call__", "count compiled"),
        ("serializers.py", "Serializer.run_validators", ""),
    ],
)
def test_a_changed_method_is_run_and_named(drf, file, name, still_compiled):
    begin_with(drf / file, name, REFUSE)
    found = outcome(drf)
    assert (found["passes"], found["queries"]) == (False, 1)
    assert name in found["warning"]
    assert f"has changed {name}" in found["report"]
    assert still_compiled in found["report"]


@pytest.mark.parametrize("method", ["run_validation", "run_child_validation"])
def test_a_changed_step_of_a_list_is_run(drf, method):
    begin_with(
        drf / "serializers.py", f"ListSerializer.{method}", f"if 'at' in str(data): {REFUSE}"
    )
    found = outcome(drf)
    assert (found["passes"], found["queries"]) == (False, 1)


def test_a_new_method_is_run(drf):
    method = f"    def to_internal_value(self, data): {REFUSE}\n"
    change(drf / "fields.py", r"(class EmailField\(CharField\):\n)", rf"\1{method}")
    assert not outcome(drf)["passes"]


def test_a_changed_function_that_a_method_calls_is_run(drf):
    change(drf / "utils" / "timezone.py", r"(def valid_datetime\(.*\n)", r"\1    return False\n")
    found = outcome(drf)
    assert not found["passes"]
    assert "valid_datetime" in found["warning"]


def test_a_changed_related_field_is_not_batched(drf):
    begin_with(drf / "relations.py", "PrimaryKeyRelatedField.to_internal_value", "data = int(data)")
    assert outcome(drf)["queries"] == 20


def test_code_without_a_source_is_not_trusted(drf):
    assert run_python("-m", "compileall", "-q", "-b", drf / "fields.py").returncode == 0
    (drf / "fields.py").unlink()
    found = outcome(drf)
    assert found["passes"]
    assert "count compiled" not in found["report"]
