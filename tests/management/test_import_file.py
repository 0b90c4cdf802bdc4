"""`manage.py import_file`, and the flags for stored rows that `validate_file` shares."""

import io

import pytest
from django.core.management import CommandError, call_command
from django.db.models.signals import post_save
from rest_framework import serializers

from mindoff_validation.management.commands._arguments import matching_of

from ..conftest import run_python
from ..imports.models import Good, Outlet
from ..imports.test_validate_file import Terminal
from ..models import Shelf

pytestmark = pytest.mark.django_db
GOODS = f"{__name__}.Goods"
ROWS = "sku,title,price\ntea,Tea,5\njam,Jam,3\nrum,Rum,7\n"
BEFORE = {"tea": 2, "jam": 3}
AFTER = {"tea": 5, "jam": 3, "rum": 7}


class Goods(serializers.ModelSerializer):
    class Meta:
        model = Good
        fields = ["sku", "title", "price"]


@pytest.fixture
def run(tmp_path):
    """Returns the lines that were printed, and the error. The other outlet must stay as it is."""
    north, south = (Outlet.objects.create(code=code) for code in ("north", "south"))
    for sku, price in BEFORE.items():
        north.good_set.create(sku=sku, title=sku.title(), price=price)
    rum = south.good_set.create(sku="rum", title="Rum", price=9)
    own = ["--match-by=sku", f"--value=outlet={north.pk}", "--filter=outlet__code=north"]

    def run(text, *flags, command="import_file", scope=own, **options):
        (tmp_path / "rows.csv").write_text(text)
        out, error = io.StringIO(), None
        try:
            arguments = (tmp_path / "rows.csv", GOODS, *scope, *flags)
            call_command(command, *arguments, stdout=out, **options)
        except CommandError as raised:
            error = str(raised)
        rum.refresh_from_db()
        assert (rum.price, rum.outlet) == (9, south)
        return out.getvalue().splitlines(), error

    return run


def prices():
    return dict(Good.objects.filter(outlet__code="north").values_list("sku", "price"))


@pytest.mark.parametrize(("flags", "signals"), [([], 2), (["--bulk"], 0)])
def test_it_saves_and_counts(run, request, flags, signals):
    def note(instance, **_):
        saved.append(instance)

    saved, terminal = [], Terminal()
    post_save.connect(note, Good)
    request.addfinalizer(lambda: post_save.disconnect(note, Good))
    assert run(ROWS, *flags, stderr=terminal) == (
        ["3 rows: 1 new, 1 changed, 1 unchanged, 0 failed.", "Saved: 1 created, 1 updated."],
        None,
    )
    assert (prices(), len(saved)) == (AFTER, signals)
    assert "[###" in terminal.getvalue()
    assert run(ROWS)[0][-1] == "Nothing was saved: no valid row is new or changed."


@pytest.mark.parametrize(
    ("flags", "outcome", "stored"),
    [
        ([], "Nothing was saved. Mend", BEFORE),
        (["--skip-failed"], "Saved: 1 created, 1 updated.", AFTER),
        (["--skip-failed", "--dry-run"], "Nothing was saved: this was a dry run.", BEFORE),
    ],
)
def test_a_failed_row(run, tmp_path, flags, outcome, stored):
    lines, error = run(ROWS + "gin,Gin,dear\n", *flags, rejected=tmp_path / "out.csv")
    assert lines[0] == "4 rows: 1 new, 1 changed, 1 unchanged, 1 failed."
    assert lines[-1].startswith(outcome)
    assert (error, prices()) == ("1 row(s) failed.", stored)
    assert "dear" in (tmp_path / "out.csv").read_text()


def test_reading_options_and_empty_cells(run):
    text, flags = "sku;title;Cost\ntea;;1,000\n", ["--column=Cost=price", "--decimal=."]
    assert run(text, *flags)[1] == "1 row(s) failed."
    assert run(text, *flags, "--empty=keep")[1] is None
    assert (prices()["tea"], Good.objects.get(sku="tea").title) == (1000, "Tea")


def test_a_queryset_a_longer_key_and_a_typed_value(run):
    scope = ["--queryset=tests.imports.models.Good.objects", "--value=stock=8"]
    for counts in ("0 new, 1 changed, 0 unchanged", "0 new, 0 changed, 1 unchanged"):
        lines, _ = run("sku,title\ntea,Tea\n", scope=scope, match_by="sku,title")
        assert counts in lines[0]
    assert Good.objects.get(stock=8).sku == "tea"


def test_validate_file_matches_too(run):
    lines, error = run(ROWS, command="validate_file")
    assert lines == ["3 rows: 1 new, 1 changed, 1 unchanged, 0 failed."]
    assert (error, prices()) == (None, BEFORE)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--match-by=skuu", "'sku'"),
        ("--match-by=sku --value=stock=1", "Give --filter"),
        ("--filter=stock=1", "need --match-by"),
        ("--match-by=sku --filter=stok=1", "--filter: Cannot resolve"),
        ("--match-by=sku --filter=stock=many", "--filter: Field 'stock' expected"),
        ("--match-by=sku --queryset=nowhere.rows", "--queryset: No module"),
        ("--match-by=sku --queryset=io.StringIO", "must name a queryset"),
        ("--value=stock", "NAME=VALUE"),
        ("--value=stock=1 --value=stock=2", "two values"),
        ("--value=stok=1", "no column 'stok'"),
        ("--value=stock=many", "must be an integer"),
        ("--value=outlet=0", "--value outlet: outlet instance with id 0"),
        ("--rejected=.", "is a directory"),
    ],
)
def test_mistakes_are_named(run, flags, words):
    lines, error = run(ROWS, scope=flags.split())
    assert words in error
    assert (lines, prices()) == (["Nothing was saved."], BEFORE)


def test_its_exit_status(tmp_path):
    env, file = {"EXAMPLE_DATABASE": str(tmp_path / "db")}, tmp_path / "rows.csv"
    assert run_python("manage.py", "migrate", "members", env=env).returncode == 0
    serializer = "example_project.members.serializers.MemberSerializer"
    for rows, status in (("", 0), ("a@example.com\n", 1)):
        file.write_text(f"email\n{rows}")
        ran = run_python("manage.py", "import_file", file, serializer, "--match-by=email", env=env)
        assert (ran.returncode, "Nothing was saved" in ran.stdout) == (status, True)


@pytest.mark.parametrize("lookup", ["outlet__code__in=north,west", "price__range=1,8"])
def test_a_filter_of_several_values_is_split_at_commas(run, lookup):
    scope = ["--match-by=sku", f"--filter={lookup}"]
    _, error = run("sku,title,price\ntea,Tea,5\n", scope=scope)
    assert (error, prices()) == (None, {"tea": 5, "jam": 3})


def test_the_value_of_a_json_field_is_read_as_json():
    class Shelves(serializers.ModelSerializer):
        class Meta:
            model = Shelf
            fields = ["id"]

    options = {"match_by": [], "filter": [], "queryset": None, "empty": "clear"}
    matching = matching_of(Shelves, options | {"value": 'notes={"a": 1}'})
    assert matching["values"] == {"notes": {"a": 1}}
    with pytest.raises(CommandError, match="--value notes: Expecting value"):
        matching_of(Shelves, options | {"value": "notes=plain"})
