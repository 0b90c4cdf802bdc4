"""Each kind of field reads a cell in the same way, whatever notation declares it."""

import csv
import io
import sys
from dataclasses import make_dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pydantic
import pytest
from django import forms
from django.core.exceptions import ImproperlyConfigured
from django.db import models
from openpyxl import Workbook
from rest_framework import serializers as s

from mindoff_validation import SchemaError
from mindoff_validation.imports import validate_rows

from ..conftest import error_of

KINDS = {
    "text": (str, "str", s.CharField, forms.CharField),
    "integer": (int, "int", s.IntegerField, forms.IntegerField),
    "number": (Decimal, "decimal", lambda: s.DecimalField(None, None), forms.DecimalField),
    "day": (date, "day", s.DateField, forms.DateField),
    "moment": (datetime, "datetime", s.DateTimeField, forms.DateTimeField),
    "time": (time, "time", s.TimeField, forms.TimeField),
    "duration": (timedelta, "duration", s.DurationField, forms.DurationField),
    "boolean": (bool, "bool", s.BooleanField, lambda: forms.BooleanField(required=False)),
}


def serializer(**fields):
    return type("Rows", (s.Serializer,), fields)


def schemas(kind):
    hint, rule, field, form_field = KINDS[kind]
    return [
        {"a": hint},
        {"a": rule},
        pydantic.create_model("Row", a=(hint, ...)),
        serializer(a=field()),
        type("Form", (forms.Form,), {"a": form_field()}),
    ]


def as_csv(rows):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text


def as_workbook(**sheets):
    """A cell is a value, or a value and its format."""
    book, content = Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, cell in enumerate(row, 1):
                value, shown = cell if isinstance(cell, tuple) else (cell, "General")
                sheet.cell(number, column, value).number_format = shown
    book.save(content)
    return content


class Fails(str):
    """The rule of a row's first failure."""


def results(source, schema, **options):
    found = []
    for row in validate_rows(source, schema, **options):
        value = row.data["a"] if isinstance(row.data, dict) else getattr(row.data, "a", None)
        if isinstance(value, datetime):
            value = value.replace(tzinfo=value.tzinfo or UTC)
        found.append(value if row.ok else Fails(row.failures[0].rule))
    return found


def column(cells, make=as_csv):
    return make([["a", "b"], *([cell, "."] for cell in cells)])


def sheet_column(cells):
    return column(cells, lambda rows: as_workbook(Sheet=rows))


def number(text):
    return Decimal(text)


MARCH, APRIL = date(2025, 3, 4), date(2025, 4, 3)
TEXT_CELLS = [
    ("number", {"12,50": number("12.5"), "1.250": 1250, "1 250": 1250}),
    ("number", {"1.250": number("1.25"), "$1,234.50": number("1234.5"), "(12.00)": -12}),
    ("number", {"1 234,50 €": number("1234.5"), "5,00-": -5, "- €": 0, "EUR 12,-": 12}),
    ("number", {"1,23,456.50": number("123456.5"), "CHF 1'250.5": number("1250.5"), "−3": -3}),
    ("number", {"1.250": Fails("decimal"), "1,250": Fails("decimal"), "15%": Fails("percentage")}),
    ("number", {"1.250": Fails("decimal"), "1,5": number("1.5"), "2.5": number("2.5")}),
    ("number", {"3 €": Fails("currency"), "4 $": Fails("currency"), "５": 5}),
    ("day", {"03.04.2025": Fails("date"), "4/25/2025": date(2025, 4, 25)}),
    ("integer", {"1,204,118": 1204118, "12,426": 12426, "7.00": 7, '="0042"': 42}),
    ("integer", {"1.23457E+15": Fails("rounded"), "2.9999999999999996": 3}),
    ("text", {'="00417"': "00417", "1,23457E+15": Fails("rounded"), "#1 Rovers": "#1 Rovers"}),
    ("text", dict.fromkeys(["Err:502", "#SPILL!", "#WERT!", "#NV", "####"], Fails("cell_error"))),
    ("day", {"03/04/2025": APRIL, "25.04.2025": date(2025, 4, 25)}),
    ("day", {"03/04/2025": MARCH, "4/25/2025": date(2025, 4, 25)}),
    ("day", {"03/04/2025": Fails("date"), "31/12/24": Fails("date"), "3-Apr-25": Fails("date")}),
    ("day", {"2025-03-04 00:00:00": MARCH, "2025-03-04 09:30": Fails("day"), "4 Mar 2025": MARCH}),
    (
        "moment",
        {"13.04.2025 09:30": datetime(2025, 4, 13, 9, 30, tzinfo=UTC), "45000": Fails("type")},
    ),
    ("time", {"10.30": time(10, 30), "9:05 PM": time(21, 5), "1030": Fails("type")}),
    ("duration", {"7:30": timedelta(hours=7.5), "36:00:00": timedelta(hours=36)}),
    ("duration", {"7.5": Fails("duration"), "PT90M": timedelta(minutes=90)}),
    ("boolean", {"Y": True, "n": False, "WAHR": True, "FAUX": False, "x": Fails("type")}),
    ("boolean", {"x": True, "": False}),
]
SHEET_CELLS = [
    ("number", {1.125: number("1.125"), (0.15, "0%"): Fails("percentage"), (5, "000"): 5}),
    ("text", {(1.1, "0.00"): "1.10", (1.125, "0.0"): "1.125"}),
    ("integer", {417.0: 417, 4000123456789010: Fails("rounded")}),
    ("text", {(417, "00000"): "00417", True: "TRUE", (MARCH, "d/m/yy"): "2025-03-04", 1.5: "1.5"}),
    ("day", {(datetime(2025, 3, 4, 17), "d/m/yy"): MARCH, (MARCH, "d/m/yy h:mm"): MARCH}),
    ("moment", {(datetime(2025, 3, 4, 17), "d/m/yy"): datetime(2025, 3, 4, 17, tzinfo=UTC)}),
    ("time", {(0.4375, "h:mm"): time(10, 30), 10.3: Fails("type")}),
    ("duration", {(1.5, "h:mm"): timedelta(hours=36), 7.5: Fails("duration")}),
    ("boolean", {True: True, 0: False}),
]
CELLS = [(column, *each) for each in TEXT_CELLS] + [(sheet_column, *each) for each in SHEET_CELLS]


@pytest.mark.parametrize(("make", "kind", "cells"), CELLS)
def test_a_cell_is_read_or_fails_with_its_cause(make, kind, cells):
    for schema in schemas(kind):
        assert results(make(cells), schema) == [*cells.values()], schema


@pytest.mark.parametrize("rejected", [io.StringIO, io.BytesIO])
@pytest.mark.parametrize(("make", "kind", "cells"), CELLS)
def test_a_rejected_row_reads_as_it_did_even_alone(make, kind, cells, rejected):
    for index, expected in enumerate(cells.values()):
        rows = [
            ["a", "b"],
            *([cell, "bad" if at == index else "1"] for at, cell in enumerate(cells)),
        ]
        file = as_csv(rows) if make is column else as_workbook(Sheet=rows)
        schema, out = {"a": KINDS[kind][1]}, rejected()
        failed = [r.number for r in validate_rows(file, schema | {"b": int}, rejected=out) if not r]
        if [*cells][index] != "x" or expected is True:  # It fails for what its neighbours are.
            assert results(out, schema)[failed.index(index + 2)] == expected


def test_the_proof_may_stand_anywhere():
    lines = [["a", "b"], ["1.250", "1"], *[["7", "1"]] * 2500, ["7", "0,5"]]
    schema = {"a": Decimal, "b": Decimal}
    dicts = (dict(zip(lines[0], line, strict=True)) for line in lines[1:])
    for source in (as_csv(lines), as_workbook(Sheet=lines), dicts):
        rows = validate_rows(source, schema)
        assert [row.data["a"] for row in rows] == [1250, *[7] * 2501]
        assert rows.notes == ["In the column 'a', the decimal mark is ',', going by 0,5."]


def test_an_option_wins(configure):
    for schema in [*schemas("day"), {"a": "day|format:mdy"}]:
        found = results(column(["03/04/2025", "04/25/2025"]), schema, date_order="dmy")
        assert found == [APRIL, Fails("date")]
    configure(DATE_ORDER="dmy")
    assert [results(column(["03/04/2025"]), each) for each in schemas("day")] == [[APRIL]] * 5
    own = serializer(a=s.DateField(input_formats=["%m/%d/%y"]))
    assert results(column(["03/04/25", "2025-04-03"]), own) == [MARCH, APRIL]


@pytest.mark.parametrize("make", [column, sheet_column])
def test_only_zeros_and_noise_are_dropped_from_a_number(make):
    cells = [1234.56 - 1234.5, "12.5000", 0.1 + 0.2 - 0.3, 0.064, 0.0600001]
    for schema in ({"a": "decimal|places:2"}, serializer(a=s.DecimalField(8, 2))):
        found = results(make(cells), schema)
        assert found[:3] == [number("0.06"), number("12.5"), 0]
        assert [type(each) for each in found[3:]] == [Fails, Fails]
    exact = "0.100000000000000001"
    assert results(make([exact]), serializer(a=s.DecimalField(20, 18))) == [number(exact)]


def test_a_choice_may_be_given_by_its_label():
    class Size(models.IntegerChoices):
        SMALL = 1, "Small, narrow"
        LARGE = 2, "1"

    form = type("Form", (forms.Form,), {"a": forms.TypedChoiceField(choices=Size, coerce=int)})
    for schema in ({"a": Size}, serializer(a=s.ChoiceField(Size.choices)), form):
        assert results(column(["small, NARROW", "1", "2"]), schema) == [1, 1, 2]
    several = serializer(a=s.MultipleChoiceField(choices=Size.choices))
    found = results(column(["Small, narrow", "Small, narrow; 2"]), several)
    assert [*map(set, found)] == [{1}, {1, 2}]


def test_a_list_is_split_at_one_separator():
    texts = ["a, b", "Ng, Li; Bo", "a\nb", '["a,b"]']
    assert results(column(texts), {"a": [str]}) == [
        ["a", "b"],
        ["Ng, Li", "Bo"],
        ["a", "b"],
        ["a,b"],
    ]
    assert results(column(["1,2", "1, 250", "1,250"]), {"a": [int]}) == [
        [1, 2],
        [1, 250],
        "decimal",
    ]
    assert results(column(["1,5", "1,5; 2", "1,5, 2"]), {"a": [float]}) == [
        "decimal",
        [1.5, 2],
        [1.5, 2],
    ]


def test_an_empty_cell_is_null_where_a_value_is_required():
    for schema in (
        make_dataclass("Row", [("a", int | None)]),
        serializer(a=s.IntegerField(allow_null=True)),
    ):
        assert results(column([""]), schema) == [None]
    assert results(column([""]), {"a": int}) == ["required"]


def test_a_secret_is_left_out_of_the_rejected_file():
    schema = serializer(a=s.IntegerField(), pin=s.CharField(write_only=True), z=s.CharField())
    out = io.StringIO()
    results(io.StringIO('a,pin,z\nx,plum,kept\n1,2,pear,"z"\n'), schema, rejected=out)
    assert [word in out.getvalue() for word in ("plum", "pear", "kept")] == [False, False, True]
    assert "pin: is left out of this file" in out.getvalue()


def test_the_table_is_found():
    schema = {"a": int, "name": "str|optional"}
    notes = [["Column", "Meaning"], ["a", "How many"], ["name", "Whose"]]
    rows = validate_rows(
        as_workbook(Notes=notes, Data=[["Stock"], [], ["Name", "A", "Z"], ["x", 1]]), schema
    )
    assert [row.data for row in rows] == [{"a": 1, "name": "x"}]
    assert rows.notes == [
        "The sheet 'Data' was read. These sheets were ignored: 'Notes'.",
        "The header is in row 3. The rows above it were ignored.",
        "These columns were ignored: 'Z'.",
    ]
    months = as_workbook(May=[["a"], [1]], Empty=[["a"]], June=[["a"], [2]])
    assert "'May', 'June'; import one at a time, with sheet=" in str(
        error_of(validate_rows, months, schema)
    )
    assert results(months, schema, sheet="June") == [2]
    stray = as_workbook(Data=[["a"], [1, None, "sum"], [None, None, None, "?"]])
    assert results(stray, schema) == [1]


@pytest.mark.parametrize(
    "text",
    ["Name,First,Second\nBo,email,phone\n", "Wer,Eins,Zwei\nAda,post,none\nBo,email,phone\n"],
)
def test_a_row_of_data_is_not_the_header(text):
    schema = {"name": "str|optional", "email": str, "phone": "str|optional"}
    assert error_of(validate_rows, io.StringIO(text), schema).failures[0].field == "email"


def test_a_file_needs_a_known_column():
    error = error_of(validate_rows, io.StringIO("x,y\n1,2"), {"a": "int|optional"})
    assert "one of these columns: a" in str(error)


def test_joined_exports_may_repeat_their_header_in_any_order():
    rows = validate_rows(io.StringIO("a,b\n1,x\nA,B\n2,y\nb,a\nz,3\n"), {"a": int, "b": str})
    assert [(row.number, *row.data.values()) for row in rows] == [
        (2, 1, "x"),
        (4, 2, "y"),
        (6, 3, "z"),
    ]
    assert rows.notes == ["Row 3 repeats the header. Such rows were ignored."]


def test_headers_by_sign_and_by_option():
    schema = serializer(
        a=s.IntegerField(label="Discount $", required=False),
        discount=s.IntegerField(label="Discount %", required=False),
        price=s.IntegerField(required=False),
    )
    [row] = validate_rows(io.StringIO("Discount ($),Price ($)\n20,5"), schema)
    assert row.data == {"a": 20, "price": 5}
    columns = {"art.-nr.": "a", "A": None}
    assert results(io.StringIO("A,Art.-Nr.\n1,2"), schema, columns=columns) == [2]
    with pytest.raises(SchemaError, match="Did you mean 'price'"):
        validate_rows([], schema, columns={"Preis": "prise"})


@pytest.mark.parametrize("rejected", [io.StringIO, io.BytesIO])
def test_a_split_number_fails_again_in_the_rejected_file(rejected):
    schema, out = {"b": str, "a": int}, rejected()
    assert results(io.StringIO("b,a\nx,1,200"), schema, rejected=out) == ["columns"]
    assert results(out, schema) == ["columns"]


def test_rejected_rows_that_were_opened_in_another_encoding_are_refused():
    out = io.StringIO()
    results(io.StringIO("a\n1/2"), {"a": int}, rejected=out)
    garbled = io.StringIO(out.getvalue().encode().decode("cp1252"))
    assert error_of(validate_rows, garbled, {"a": str}).failures[0].rule == "encoding"


def test_the_header_of_a_second_export_does_not_drop_the_first():
    file = io.StringIO("a,Menge\nx,1\ny,2\na,qty\nz,3\n")
    assert results(file, {"a": str, "qty": "int|optional"}) == ["x", "y", "columns", "z"]


def test_a_sheet_may_be_asked_for():
    book = as_workbook(Members=[["a"], [1]], Other=[["z"], [2]])
    assert results(book, {"a": int}, sheet="members") == results(book, {"a": int}, sheet=0) == [1]
    assert "did you mean 'Members'" in str(
        error_of(validate_rows, book, {"a": int}, sheet="Membres")
    )
    assert "'Members', 'Other'" in str(error_of(validate_rows, book, {"a": int}, sheet=2))
    assert error_of(validate_rows, as_workbook(Blank=[]), {"a": int}).failures[0].rule == "empty"


def test_a_missing_extra_is_named(monkeypatch):
    book = as_workbook(Members=[["a"], [1]])
    monkeypatch.setitem(sys.modules, "defusedxml", None)
    with pytest.raises(ImproperlyConfigured, match=r"\[xlsx\]"):
        validate_rows(book, {"a": int})
    assert error_of(validate_rows, book, {"a": int}).failures[0].rule == "format"
