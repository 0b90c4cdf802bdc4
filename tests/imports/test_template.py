"""`write_template`: what it shows, and that it imports once it is filled in."""

import csv
import io

import pytest
from openpyxl import load_workbook
from rest_framework import serializers as s

from mindoff_validation.imports import import_rows, validate_rows, write_template

from .models import Good, Outlet


def serializer(**fields):
    return type("Sheet", (s.Serializer,), fields)


def template(schema, **options):
    file = io.BytesIO()
    write_template(schema, file, **options)
    return load_workbook(file)


def headers(book):
    return [cell.value for cell in book.active[1]]


def filled(book, *rows):
    for row in rows:
        book.active.append(row)
    book.save(file := io.BytesIO())
    return file


def offered(book):
    [rule] = book.active.data_validations.dataValidation
    title, cells = rule.formula1.split("!")
    assert book[title].sheet_state == "hidden"
    assert {cell.data_type for [cell] in book[title][cells]} == {"s"}
    return [cell.value for [cell] in book[title][cells]]


def test_a_workbook_marks_what_is_needed_and_keeps_zeros():
    schema = serializer(
        zip=s.CharField(label="Post code"),
        qty=s.IntegerField(),
        note=s.CharField(allow_blank=True),
        day=s.DateField(required=False),
        total=s.ReadOnlyField(),
    )
    book = template(schema)
    assert headers(book) == ["Post code *", "Qty *", "Note", "Day"]
    formats = [book.active.column_dimensions[letter].number_format for letter in "ABCD"]
    assert formats == ["@", "General", "@", "General"]
    assert list(validate_rows(filled(book), schema)) == []
    [row] = validate_rows(filled(book, ["007", 2]), schema)
    assert row.data == {"zip": "007", "qty": 2, "note": ""}


@pytest.mark.parametrize(
    ("labels", "expected"),
    [
        ({"a": "Name", "b": "name"}, ["a *", "b *"]),
        ({"a": "B", "b": "A"}, ["a *", "b *"]),
        ({"a": "Price $", "b": "Price €"}, ["Price $ *", "Price € *"]),
        ({"a": "?", "b": "=1+1"}, ["a *", "=1+1 *"]),
        ({"a_b": "X", "ab": "X"}, ["a_b *", "ab"]),
        ({"a": 'Größe; "x", y', "b": "Two\nlines"}, ['Größe; "x", y *', "Two\nlines *"]),
    ],
)
def test_each_header_leads_back_to_its_field(labels, expected):
    schema = serializer(**{name: s.CharField(label=label) for name, label in labels.items()})
    book, text = template(schema), io.StringIO()
    assert headers(book) == expected
    assert {cell.data_type for cell in book.active[1]} == {"s"}
    write_template(schema, text)
    assert text.getvalue().startswith("\ufeff")
    assert not any(cell.startswith("=") for cell in next(csv.reader([text.getvalue()[1:]])))
    assert list(validate_rows(text, schema)) == []
    for file in (filled(book, ["x", "y"]), io.StringIO(text.getvalue() + "x,y\n")):
        [row] = validate_rows(file, schema)
        assert row.data == dict(zip(labels, "xy", strict=True))


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ({"kr": "Korea, Republic of", "f": "=1+1", "k": "Kind"}, None),
        ({f"c{n}": f"Country {n}" for n in range(300)}, None),
        ({"a": "Same", "b": "Same", "c": "a", "d": ""}, ["a", "b", "c", "d"]),
        ({1: "2", 2: "Two", 3: "007"}, ["1", "Two", "007"]),
    ],
)
def test_each_entry_of_a_list_gives_its_choice(choices, expected):
    schema = serializer(id=s.CharField(), kind=s.ChoiceField([*choices.items()]))
    book = template(schema)
    entries = offered(book)
    assert entries == (expected or [*choices.values()])
    for number, entry in enumerate(entries, 2):
        book.active.append(["x", entry])
        book.active.cell(number, 2).data_type = "s"
    rows = validate_rows(filled(book), schema)
    assert [row.data["kind"] for row in rows] == [*choices]
    assert rows.notes == []


def test_an_object_gets_a_column_for_each_part():
    schema = {"name": str, "address": {"city": str, "zip": "str|optional"}}
    book = template(schema)
    assert headers(book) == ["name *", "address.city *", "address.zip"]
    [row] = validate_rows(filled(book, ["Ada", "Leeds"]), schema)
    assert row.data == {"name": "Ada", "address": {"city": "Leeds"}}


@pytest.mark.django_db
def test_a_key_has_a_column_and_a_given_value_has_none():
    class Goods(s.ModelSerializer):
        class Meta:
            model = Good
            fields = ["id", "outlet", "sku", "title", "price", "stock"]

    outlet = Outlet.objects.create(code="north")
    tea = outlet.good_set.create(sku="tea", title="Tea", price=2)
    options = {"match_by": "id", "values": {"outlet": outlet}}
    book = template(Goods, **options)
    assert headers(book) == ["Id", "Sku *", "Title *", "Price *", "Stock"]
    file = filled(book, [tea.pk, "tea", "Tea", 3, 1], [None, "jam", "Jam", 4])
    result = import_rows(file, Goods, queryset=outlet.good_set, **options)
    assert (result.created, result.updated, result.failed) == (1, 1, 0)


def test_mistakes_are_named():
    with pytest.raises(TypeError, match="not a path"):
        write_template({"a": int}, "out.csv")
    with pytest.raises(ValueError, match="utf-8"):
        write_template({"a": int}, io.TextIOWrapper(io.BytesIO(), "cp1252"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"])
def test_a_csv_has_one_byte_order_mark(encoding):
    file = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    write_template(serializer(name=s.CharField()), file)
    file.flush()
    unmarked = encoding.removesuffix("-sig")
    expected = '"Name"\n' if unmarked == "utf-16" else '\ufeff"Name"\n'
    assert file.buffer.getvalue() == expected.encode(unmarked)
