"""An import of members, from the bytes of a CSV file to a verdict for each row."""

import csv
import io
from collections.abc import Iterator
from datetime import date

import tablib
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from import_export import fields, resources, widgets
from rest_framework import serializers

from example_project.members.models import Member, Team
from example_project.members.serializers import MemberSerializer
from mindoff_validation.imports import validate_rows

from .harness import Target, Workload
from .payloads import members_csv

ROWS = 2000


class MemberResource(resources.ModelResource):
    team = fields.Field("team", "team", widgets.ForeignKeyWidget(Team, "code"))

    class Meta:
        model = Member
        fields = ("email", "joined", "level", "team")
        # As for the others, each row is a new member: none is looked up, compared or written.
        force_init_instance = skip_diff = clean_model_instances = True
        import_id_fields = ()


class StockSerializer(serializers.ModelSerializer):
    team = serializers.SlugRelatedField(slug_field="code", queryset=Team.objects.all())

    class Meta(MemberSerializer.Meta):
        compile = False


def _dicts(content: bytes) -> csv.DictReader:
    return csv.DictReader(io.StringIO(content.decode()))


def by_import_export(content: bytes) -> list[int]:
    dataset = tablib.import_set(content.decode(), "csv")
    result = MemberResource().import_data(dataset, dry_run=True, use_transactions=False)
    return sorted(row.number + 1 for row in (*result.invalid_rows, *result.error_rows))


def by_drf(content: bytes) -> list[int]:
    rows = enumerate(_dicts(content), 2)
    return [number for number, row in rows if not StockSerializer(data=row).is_valid()]


def by_our_list(content: bytes) -> list[int]:
    serializer = MemberSerializer(data=list(_dicts(content)), many=True)
    serializer.is_valid()
    errors = serializer.errors
    pairs = errors.items() if isinstance(errors, dict) else enumerate(errors)
    return [index + 2 for index, error in pairs if error]


def by_validate_rows(content: bytes) -> list[int]:
    return [
        row.number for row in validate_rows(io.BytesIO(content), MemberSerializer) if not row.ok
    ]


def by_hand(content: bytes) -> list[int]:
    rows = list(_dicts(content))
    teams = Team.objects.in_bulk({row["team"] for row in rows}, field_name="code")
    stored = Member.objects.filter(email__in=[row["email"] for row in rows])
    taken, wrong = set(stored.values_list("email", flat=True)), []
    for number, row in enumerate(rows, 2):
        try:
            validate_email(row["email"])
            date.fromisoformat(row["joined"])
            is_right = 1 <= int(row["level"]) <= 10 and row["team"] in teams
        except (ValidationError, ValueError):
            is_right = False
        if is_right and row["email"] not in taken:
            taken.add(row["email"])
        else:
            wrong.append(number)
    return wrong


CONTENDERS = {
    "django-import-export": by_import_export,
    "DRF, row by row": by_drf,
    "ours: many=True": by_our_list,
    "ours: validate_rows": by_validate_rows,
    "by hand": by_hand,
}


def imported_members() -> Iterator[Workload]:
    content = members_csv(ROWS)
    for name, wrong_rows in CONTENDERS.items():
        assert wrong_rows(content) == [*range(51, ROWS + 2, 50)], f"{name} refuses other rows"
    yield Workload(
        f"{ROWS:,} members, one in fifty wrong",
        {name: lambda run=run: run(content) for name, run in CONTENDERS.items()},
        [Target("ours: validate_rows", "django-import-export", 1 / 20)],
        rounds=9,
        row_of="An import, from the file's bytes: times faster than",
        as_speed=True,
    )


WORKLOADS = [imported_members]
