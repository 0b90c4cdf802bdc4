"""A monthly file of members, from its bytes to the stored rows."""

import csv
import io
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial

import tablib
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from import_export import fields, instance_loaders, resources, widgets

from example_project.members.models import Member, Team
from example_project.members.serializers import MemberSerializer
from mindoff_validation.imports import import_rows

from .harness import Target, Workload

ROWS = 3000
COLUMNS = ("email", "joined", "level", "team")
MISTAKES = ({"email": "no address"}, {"joined": "2024-02-30"}, {"level": 11}, {"team": "T99"})


class MemberResource(resources.ModelResource):
    team = fields.Field("team", "team", widgets.CachedForeignKeyWidget(Team, "code"))

    class Meta:
        model = Member
        fields = COLUMNS
        import_id_fields = ("email",)
        instance_loader_class = instance_loaders.CachedInstanceLoader
        use_bulk = skip_diff = clean_model_instances = True


def by_import_export(content: bytes) -> None:
    dataset = tablib.import_set(content.decode(), "csv")
    # In a transaction of its own, an unknown team would undo the good rows.
    MemberResource().import_data(dataset, use_transactions=False)


def by_import_rows(content: bytes, bulk: bool) -> None:
    file = io.BytesIO(content)
    import_rows(file, MemberSerializer, match_by="email", skip_failed=True, bulk=bulk)


def by_hand(content: bytes, bulk: bool) -> None:
    rows = list(csv.DictReader(io.StringIO(content.decode())))
    teams = Team.objects.in_bulk({row["team"] for row in rows}, field_name="code")
    stored = Member.objects.in_bulk([row["email"] for row in rows], field_name="email")
    seen, new, changed = set(), [], []
    for row in rows:
        try:
            validate_email(email := row["email"])
            values = date.fromisoformat(row["joined"]), int(row["level"]), teams[row["team"]].pk
        except (ValidationError, ValueError, KeyError):
            continue
        if email in seen or not 1 <= values[1] <= 10:
            continue
        seen.add(email)
        member = stored.get(email) or Member(email=email)
        if (member.joined, member.level, member.team_id) != values:
            member.joined, member.level, member.team_id = values
            (changed if member.pk else new).append(member)
    if bulk:
        upsert = {"update_conflicts": True, "unique_fields": ["id"], "update_fields": COLUMNS[1:]}
        Member.objects.bulk_create(changed, **upsert)
        Member.objects.bulk_create(new)
    else:
        for member in (*changed, *new):
            member.save()


CONTENDERS = {
    "django-import-export": by_import_export,
    "ours: import_rows": partial(by_import_rows, bulk=False),
    "ours: bulk=True": partial(by_import_rows, bulk=True),
    "by hand, with save()": partial(by_hand, bulk=False),
    "by hand, in bulk": partial(by_hand, bulk=True),
}


def stored_rows() -> set[tuple]:
    return set(Member.objects.values_list(*COLUMNS[:3], "team__code"))


def monthly_file() -> tuple[bytes, set[tuple]]:
    """Store last month's members. Return this month's file, and the rows that it should leave."""
    teams = [Team.objects.get_or_create(code=f"T{number}")[0] for number in range(20)]
    text, members, good = io.StringIO(), [], {}
    writer = csv.DictWriter(text, COLUMNS)
    writer.writeheader()
    for n in range(1, ROWS + 1):
        row = {"email": f"saved{n}@example.com", "joined": date(2024, 3, n % 28 + 1)}
        row |= {"level": n % 10 + 1, "team": teams[n % 20].code}
        if n % 3:  # Of these, every other one has had another level.
            level = row["level"] if n % 3 == 1 else row["level"] % 10 + 1
            members.append(Member(**row | {"level": level, "team": teams[n % 20]}))
        if n % 50:
            good[row["email"]] = tuple(row.values())
        writer.writerow(row if n % 50 else row | MISTAKES[n // 50 % len(MISTAKES)])
    Member.objects.bulk_create(members)
    untouched = {row for row in stored_rows() if row[0] not in good}
    return text.getvalue().encode(), untouched | {*good.values()}


def undone(run: Callable[[bytes], None], content: bytes, look: Callable = lambda: None) -> object:
    """So that each run meets the same rows."""
    with transaction.atomic():
        run(content)
        seen = look()
        transaction.set_rollback(True)
    return seen


def saved_members() -> Iterator[Workload]:
    content, expected = monthly_file()
    for name, run in CONTENDERS.items():
        assert undone(run, content, stored_rows) == expected, f"{name} stores other rows"
    yield Workload(
        f"{ROWS:,} members: a third new, a third changed, one in fifty wrong",
        {name: partial(undone, run, content) for name, run in CONTENDERS.items()},
        [
            Target("ours: import_rows", "django-import-export", 1 / 5),
            Target("ours: bulk=True", "django-import-export", 1 / 12),
        ],
        rounds=5,
        row_of="An import that saves, from the file's bytes: times faster than",
        as_speed=True,
    )
    Member.objects.filter(email__startswith="saved").delete()


WORKLOADS = [saved_members]
