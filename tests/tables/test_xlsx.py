import io
import sys
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
from django.core.exceptions import ImproperlyConfigured
from openpyxl import Workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from mindoff_validation.tables import TableError

from .conftest import opened, read

SHEET = "xl/worksheets/sheet1.xml"


def workbook(*rows):
    book = Workbook()
    for row in (["name", "note"], *rows):
        book.active.append(row)
    return book


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def edited(book, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved(book))) as before, zipfile.ZipFile(file, "w") as after:
        assert old in before.read(SHEET)
        for name in before.namelist():
            part = before.read(name)
            after.writestr(name, part.replace(old, new) if name == SHEET else part)
    return file.getvalue()


@pytest.mark.parametrize(
    ("stored", "number_format", "expected"),
    [
        (5.0, "General", 5),
        (0, "0", 0),
        (False, "General", False),
        (0.1 + 0.7, "General", Decimal("0.8")),
        (1 / 3, "0.00", Decimal("0.333333333333333")),
        (1234, "#,##0.00", 1234),
        (0.155, "0%", "15.5%"),
        (15, '0"%"', 15),
        (501, "00000", "00501"),
        (123456, "00000", "123456"),
        (1234567, r"00000\-0000", "00123-4567"),
        (" a_x000D_\nb ", "@", "a\nb"),
        (datetime(2024, 3, 1, 9), "DD/MM/YYYY", date(2024, 3, 1)),
        (datetime(2024, 3, 1), "[$-x-sysdate]dddd, mmmm dd, yyyy", date(2024, 3, 1)),
        (datetime(2024, 3, 1), "yyyy-mm-dd hh:mm", datetime(2024, 3, 1)),
        (time(9, 30), "h:mm", time(9, 30)),
        (1.5, "[h]:mm", timedelta(hours=36)),
    ],
)
def test_a_value_arrives_as_the_sheet_shows_it(stored, number_format, expected):
    book = workbook([stored])
    book.active["A2"].number_format = number_format
    value = read(saved(book))[2][0]
    assert (value, type(value)) == (expected, type(expected))


def test_dates_may_count_from_1904():
    book = workbook([date(2024, 3, 1)])
    book.epoch = CALENDAR_MAC_1904
    assert read(saved(book)) == {2: [date(2024, 3, 1), ""]}


def test_a_wrong_stated_size_loses_nothing():
    content = edited(workbook([], ["a", "b", "c"]), b'ref="A1:C3"', b'ref="A1:A1"')
    assert read(content) == {3: ["a", "b", "c"]}


def test_an_error_or_a_formula_without_a_result_spoils_its_row():
    rows = read(saved(workbook(["a", "#N/A"], ["=1+1"], ["b", "c"])))
    assert rows == {2: ("cell_error", (1,)), 3: ("formula", (0,)), 4: ["b", "c"]}


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (b"><f>1</f><v>2</v>", ["a", 2]),
        (b' t="str"><f>1</f><v></v>', ["a", ""]),
        (b"><f>1</f><v>0</v>", ("formula", (1,))),  # The workbook asks to be calculated.
    ],
)
def test_a_formula_gives_its_stored_result(cell, expected):
    assert read(edited(workbook(["a", 7]), b' t="n"><v>7</v>', cell)) == {2: expected}


def test_the_sheet_is_the_first_visible_one_or_the_one_asked_for():
    book = workbook(["hidden", 1])
    members = book.create_sheet("Members")
    for row in (["Our members"], ["name"], ["shown"]):
        members.append(row)
    book.active = 1
    book["Sheet"].sheet_state = "hidden"
    content = saved(book)
    assert read(content) == read(content, sheet="members") == {3: ["shown"]}
    assert read(content, sheet=0) == {2: ["hidden", 1]}
    with pytest.raises(TableError, match="did you mean 'Members'"):
        opened(content, sheet="Membres")
    with pytest.raises(TableError, match="'Sheet', 'Members'"):
        opened(content, sheet=2)


@pytest.mark.parametrize(
    ("make", "rule"),
    [
        (lambda: saved(Workbook()), "empty"),
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "format"),
        (lambda: saved(workbook())[:-40], "format"),
        (lambda: edited(workbook(["a"]), b"</sheetData>", b""), "format"),
        (lambda: edited(workbook(["a"], ["b"]), b'<row r="3"', b'<row r="2"'), "format"),
        (lambda: edited(workbook(["a"]), b'<row r="2"', b'<row r="9999999999"'), "format"),
        (lambda: edited(workbook(), b"<work", b'<!DOCTYPE a [<!ENTITY b "c">]><work'), "format"),
        (lambda: saved(workbook(["a"] * 1001)), "size"),
    ],
)
def test_a_bad_workbook_is_refused_before_any_row(make, rule):
    with pytest.raises(TableError) as caught:
        opened(make())
    assert caught.value.rule == rule


def test_a_workbook_that_unpacks_past_the_limit_is_refused():
    file = io.BytesIO(saved(workbook()))
    with (
        zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/large.xml", "w") as part,
    ):
        for _ in range(250):
            part.write(bytes(1024 * 1024))
    with pytest.raises(TableError, match="250 MB"):
        opened(file)


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "defusedxml", None)
    with pytest.raises(ImproperlyConfigured, match=r"\[xlsx\]"):
        opened(saved(workbook()))


def test_a_cover_sheet_is_passed_over_unless_it_is_asked_for():
    book = workbook(["a", "b"])
    book.create_sheet("Blank", 0)
    book.create_sheet("Cover", 0).append(["Our members"])
    assert read(saved(book)) == {2: ["a", "b"]}
    assert opened(saved(book), sheet="Cover").header.cells == ["Our members"]
    del book["Sheet"]
    assert opened(saved(book)).header.cells == ["Our members"]
