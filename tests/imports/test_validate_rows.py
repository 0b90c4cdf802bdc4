"""`validate_rows`: headers, cells, and a verdict for each row."""

import csv
import io
from dataclasses import dataclass
from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import pydantic
import pytest
from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework import serializers

from example_project.members.models import Member, Team
from example_project.members.serializers import MemberSerializer
from mindoff_validation import SchemaError, compile_schema
from mindoff_validation.db import Lookup
from mindoff_validation.drf import SchemaSerializer
from mindoff_validation.errors import SchemaWarning
from mindoff_validation.imports import validate_rows
from mindoff_validation.schema import Optional

from ..conftest import error_of
from ..models import Colour, Slot

pytestmark = pytest.mark.django_db

HEADER = "email,joined,level,team\n"


def verdicts(source, schema, **options):
    """By each row's number: its data, or the (field, rule) of each failure."""
    source = io.BytesIO(source.encode()) if isinstance(source, str) else source
    return {
        row.number: row.data if row.ok else [(each.field, each.rule) for each in row.failures]
        for row in validate_rows(source, schema, **options)
    }


def refusal(text, schema):
    return [str(each) for each in error_of(validate_rows, io.StringIO(text), schema).failures]


def workbook(*rows, merged=None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    if merged:
        book.active.merge_cells(merged)
    book.save(content)
    return SimpleUploadedFile("rows.xlsx", content.getvalue())


@dataclass
class Line:
    unit_qty: int
    note: str = "none"


class Lines(serializers.Serializer):
    unit_qty = serializers.IntegerField(label="How many")
    note = serializers.CharField(default="none")


class SchemaLines(SchemaSerializer):
    class Meta:
        schema = Line


@pytest.mark.parametrize("schema", [Line, Lines, SchemaLines, compile_schema(Lines)])
def test_each_row_gets_its_verdict_under_the_number_that_a_spreadsheet_shows(schema):
    text = 'Lines of May\n\nNOTE;Unit-Qty;Colour;\n;1\n"a\nb";x\n;;\n;;red\nc;2;;more\n'
    found = verdicts(text, schema)
    assert found.pop(4) in (Line(1), {"unit_qty": 1, "note": "none"})
    assert {number: failures[0][0] for number, failures in found.items()} == {
        5: "unit_qty",
        7: "unit_qty",
        8: None,
    }
    assert validate_rows(io.StringIO(text), schema).ignored_columns == ["Colour"]


def test_headers_match_by_alias_label_and_path():
    assert verdicts("how many\n1", Lines)[2]["unit_qty"] == 1
    assert verdicts("Qty\n1", {"count": "int|alias:qty"}) == verdicts("Count\n1", {"count": int})
    schema = {"to": {"city": str, Optional("zip"): str}, "tags": [int]}
    assert verdicts('To City,tags\nRom,"[1,2]"\nRom,3\nRom,"4,5"', schema) == {
        2: {"to": {"city": "Rom"}, "tags": [1, 2]},
        3: {"to": {"city": "Rom"}, "tags": [3]},
        4: {"to": {"city": "Rom"}, "tags": [4, 5]},
    }
    assert verdicts("a,b\n1,x", {"a": int, str: str}) == {2: {"a": 1, "b": "x"}}


def test_a_wrong_header_is_one_error_before_any_row():
    assert refusal("Emial,level,Level\n", MemberSerializer) == [
        "level: must have one column, and has both 'level' and 'Level'",
        "email: must have a column in the file; did you mean the column 'Emial'?",
        "joined: must have a column in the file",
        "team: must have a column in the file",
    ]
    assert refusal("a,b\n", compile_schema({"a": int}, unknown="reject")) == [
        "b: is not a known field"
    ]
    assert refusal("to,to.city\n", {"to": {"city": str}})[0].startswith("to.city: must have one")
    assert error_of(validate_rows, io.BytesIO(b""), Line).failures[0].rule == "empty"


@pytest.mark.parametrize("is_serializer", [False, True])
@pytest.mark.parametrize(
    ("text", "unsaid", "point", "comma"),
    [
        ("12,50", "12.50", None, "12.50"),
        ("12.50", "12.50", "12.50", None),
        ("1.250", None, "1.25", "1250"),
        ("1,250", None, "1250", "1.25"),
        ("0,250", "0.25", None, "0.25"),
        ("1,250.50", "1250.5", "1250.5", None),
        ("-1.250,50", "-1250.5", None, "-1250.5"),
        ("1\u00a0250", "1250", "1250", "1250"),
        ("1.25.0", "type", None, None),
    ],
)
def test_a_number_is_never_guessed(is_serializer, text, unsaid, point, comma):
    field = serializers.DecimalField(None, None)
    schema = (
        type("Prices", (serializers.Serializer,), {"a": field}) if is_serializer else {"a": Decimal}
    )
    for mark, expected in {None: unsaid, ".": point, ",": comma}.items():
        [row] = validate_rows([{"a": text}], schema, decimal=mark)
        if expected is None:
            assert ["decimal=" in each.message for each in row.failures] == [True]
        else:
            assert row.data == (None if expected == "type" else {"a": Decimal(expected)})


def test_numbers_in_other_libraries_fields_and_in_lists():
    class Model(pydantic.BaseModel):
        qty: int
        price: Decimal
        rates: list[float]

    class Form(forms.Form):
        qty = forms.IntegerField()
        price = forms.DecimalField()
        is_sold = forms.BooleanField(required=False, initial=True)

    text, read = "qty;price;rates\n1.000;12,50;1.250\n", {"qty": 1000, "price": Decimal("12.5")}
    assert verdicts(text, Model, decimal=",") == {2: Model(**read, rates=[1250])}
    assert verdicts(text, Form, decimal=",") == {2: read | {"is_sold": True}}
    assert verdicts(text, Form) == {2: read | {"is_sold": True}}
    assert verdicts("price\n12,50\n", {"price": float}, decimal=",") == {2: {"price": 12.5}}


def test_a_broken_cell_fails_again_until_it_is_mended():
    rows, rejected = [["unit_qty", "note", "other"], [1, "#N/A"], [2, "=1+1"]], io.StringIO()
    assert verdicts(workbook(*rows, [3, "a", "#REF!"]), Line, rejected=rejected) == {
        2: [("note", "cell_error")],
        3: [("note", "formula")],
        4: Line(3, "a"),
    }
    again = verdicts(rejected.getvalue(), Line)
    assert again[2] == again[3] == [("note", "cell_error")]


def test_a_thousand_is_not_one():
    assert verdicts("unit_qty\n1.000", Lines) == {2: [("unit_qty", "decimal")]}
    assert verdicts("unit_qty\n1.000", Lines, decimal=",")[2]["unit_qty"] == 1000


def test_a_workbooks_cells_fit_their_fields():
    class Row(serializers.Serializer):
        zip = serializers.CharField()
        price = serializers.DecimalField(9, 3)
        day = serializers.DateField()
        at = serializers.DateTimeField()
        is_new = serializers.BooleanField()

    schema = {"zip": str, "price": Decimal, "day": date, "at": datetime, "is_new": bool}
    rows = [list(schema), [10115, 1.25, datetime(2030, 1, 2), date(2030, 1, 2), False], ["#N/A", 0]]
    values = ["10115", Decimal("1.25"), date(2030, 1, 2), datetime(2030, 1, 2, tzinfo=UTC), False]
    for each in (schema, Row):
        found = verdicts(workbook(*rows), each, decimal=",")
        assert found[2] == dict(zip(schema, values, strict=True))
        assert [field for field, _ in found[3]] == ["zip", "day", "at", "is_new"]


def test_a_merged_cell_counts_in_each_of_its_rows():
    upload = workbook(["unit_qty", "note"], [1, "both"], [2], [3], merged="B2:B3")
    assert verdicts(upload, Line, sheet="0") == {2: Line(1, "both"), 3: Line(2, "both"), 4: Line(3)}


def test_dicts():
    dicts = [{"Unit Qty": 1, "note": None}, {}, {"note": "a"}, {"unit_qty": "1", "UnitQty": "2"}]
    rejected = io.StringIO()
    assert verdicts(iter(dicts), Line, rejected=rejected) == {
        1: Line(1),
        3: [("unit_qty", "required")],
        4: [("unit_qty", "unique")],
    }
    assert verdicts(rejected.getvalue(), Line)[2] == [("unit_qty", "required")]
    reader = csv.DictReader(["unit_qty", "1", "2,3"])
    assert verdicts(reader, Line) == {2: Line(1), 3: [(None, "columns")]}
    assert error_of(validate_rows, csv.DictReader(["note"]), Line).failures[0].field == "unit_qty"


def test_the_limit_of_failures_counts_for_each_row(configure):
    configure(MAX_FAILURES=1)
    for schema in (
        {"a": int, "b": int},
        type("S", (serializers.Serializer,), {n: serializers.IntegerField() for n in "ab"}),
    ):
        found = verdicts("a,b\n" + "x,x\n" * 30 + "1,1", schema)
        assert (len(found), found[31][1], found[32]) == (
            31,
            (None, "too_many_failures"),
            {"a": 1, "b": 1},
        )


class PlainMembers(serializers.ModelSerializer):
    team = serializers.SlugRelatedField(slug_field="code", queryset=Team.objects.all())

    class Meta:
        model = Member
        fields = ["email", "joined", "level", "team"]


@pytest.mark.parametrize("schema", [MemberSerializer, PlainMembers])
@pytest.mark.parametrize("saves", [False, True])
def test_a_repeat_names_the_earlier_row_across_batches(
    schema, saves, django_assert_max_num_queries
):
    Team.objects.create(code="A")
    lines = [f"m{n}@example.com,2030-01-01,1,A" for n in range(2, 1502)]
    lines[1] = "m3@example.com,2030-01-01,99,A"  # Rejected, so row 1300 may have its address.
    lines[8], lines[1198], lines[1298] = lines[0], lines[0], "m3@example.com,2030-01-01,1,A"
    failed = {}
    with django_assert_max_num_queries(12 + 1497 * saves):
        for row in validate_rows(io.StringIO(HEADER + "\n".join(lines)), schema):
            if not row.ok:
                failed[row.number] = [str(each) for each in row.failures]
            elif saves:
                Member.objects.create(**row.data)
    assert failed.pop(3)[0].startswith("level")
    assert failed == {n: ["email: must not be the same as in row 2"] for n in (10, 1200)}


def test_a_repeated_combination_is_reported_once():
    class Slots(serializers.ModelSerializer):
        class Meta:
            model = Slot
            fields = ["colour", "label"]

    red = Colour.objects.create(name="red")
    dicts = [{"colour": red.pk, "label": n % 1000} for n in range(1001)]
    for row in validate_rows(dicts, Slots):
        if row.number == 1:
            Slot.objects.create(**row.data)
    assert [str(each) for each in row.failures] == [
        "colour, label must not all be the same as in row 1"
    ]


def test_a_lookup_costs_one_query_for_a_batch_and_knows_the_request(django_assert_num_queries):
    teams = [Team.objects.create(code=code) for code in "AB"]
    schema = {"team": Lookup(lambda request: Team.objects.filter(code__in=request), by="code")}
    with django_assert_num_queries(2):
        found = verdicts("team\n" + "A\nB\n" * 600, schema, context={"request": "AB"})
    assert [row["team"] for row in found.values()] == teams * 600


def test_rejected_rows_can_be_mended_and_imported_again():
    schema, rejected = {"phone": str, "n": "int|max:0", "note": str}, io.StringIO()
    verdicts("phone;n;note\n+44 20;-5;fine\n+44 21;5;=1+1\n", schema, rejected=rejected)
    assert "must be at most 0" in rejected.getvalue()
    mended = rejected.getvalue().replace(";5;", ";-5;").replace(';"5";', ';"-5";')
    again = verdicts(mended, compile_schema(schema, unknown="reject"))
    assert again == {2: {"phone": "+44 21", "n": -5, "note": "=1+1"}}


def test_the_developers_mistakes():
    class Whole(serializers.ListSerializer):
        def validate(self, attrs):
            return attrs

    class Listed(Lines):
        class Meta:
            list_serializer_class = Whole

    with pytest.warns(SchemaWarning, match="do not run in an import"):
        validate_rows([], Listed)
    for schema in ([Line], Lines()):
        with pytest.raises(SchemaError):
            validate_rows([], schema)
    with pytest.raises(TypeError, match="not a path"):
        validate_rows([], Line, rejected="out.csv")


def test_the_examples_endpoint(client):
    Team.objects.create(code="A")
    upload = workbook(HEADER.strip().split(","), ["a@example.com", date(2030, 1, 1), 1, "A"], ["b"])
    answer = client.post("/members/import/", {"file": upload}).json()
    assert (answer["imported"], Member.objects.get().email) == (1, "a@example.com")
    assert "valid email" in answer["rejected"]
    for imported in (1, 0):  # The second time, nothing changes.
        upload = SimpleUploadedFile("a.csv", b"email,level\na@example.com,2")
        assert client.post("/members/import/", {"file": upload}).json()["imported"] == imported
        assert Member.objects.get().level == 2
    wrong = client.post("/members/import/", {"file": SimpleUploadedFile("a.csv", b"level\n1")})
    assert wrong.status_code == 400
