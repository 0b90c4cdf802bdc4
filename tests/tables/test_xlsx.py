import io
import zipfile
from contextlib import ExitStack
from datetime import date, datetime, time, timedelta

import pytest
from openpyxl import Workbook, load_workbook
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from mindoff_validation.tables.cells import EPOCH_1900, Broken, Number
from mindoff_validation.tables.errors import TableError
from mindoff_validation.tables.xlsx_formats import built_in_format, read_format
from mindoff_validation.tables.xlsx_package import check_package
from mindoff_validation.tables.xlsx_table import sheets_of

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


@pytest.fixture
def sheet_of():
    with ExitStack() as resources:

        def first_sheet(content):
            file = io.BytesIO(content)
            check_package(file)
            return sheets_of(file, resources)[0]

        yield first_sheet


def plain(cell):
    if isinstance(cell, Broken):
        return (cell.rule,)
    if not isinstance(cell, Number):
        return cell
    if cell.format.is_elapsed:
        return cell.duration()
    if cell.format.shows_date:
        return cell.moment()
    return cell.moment().time() if cell.format.shows_time else cell.value


def body(sheet):
    return {row.number: list(map(plain, row.cells)) for row in sheet.rows() if row.number > 1}


@pytest.mark.parametrize("iso_dates", [False, True])
@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
def test_values_are_those_that_openpyxl_reads(sheet_of, epoch, iso_dates):
    moments = [datetime(2024, 3, 1, 9, 5, 7), time(9, 30), timedelta(hours=36)]
    book = workbook(*([f"<é&{n}", n, n / 7, -1e-9 * n, n % 2 == 0, *moments] for n in range(300)))
    book.epoch, book.iso_dates = epoch, iso_dates
    content = saved(book)
    expected = load_workbook(io.BytesIO(content)).active.iter_rows(min_row=2, values_only=True)
    sheet = sheet_of(content)
    assert list(body(sheet).values()) == list(map(list, expected))
    assert all(one == other for one, other in zip(sheet.rows(), sheet.rows(), strict=True))
    assert sheet.first_rows(200) == list(sheet.rows())[:200]


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("General", {}),
        ("#,##0", {}),
        ("0.00E+00", {}),
        ('0"%"', {}),
        ("0.0%", {"is_percent": True}),
        ("00000", {"template": "00000"}),
        (r"00000\-0000", {"template": "00000-0000"}),
        ('0#" "##" "##', {"template": "0# ## ##"}),
        ("#,##0.00 [$€-407]", {"currency": "€"}),
        ('"$"#,##0_);("$"#,##0)', {"currency": "$"}),
        ('0.00 "zł"', {"currency": "zł"}),
        ("[$-x-sysdate]dddd, mmmm dd, yyyy", {"shows_date": True}),
        ("h:mm AM/PM", {"shows_time": True}),
        ("mm:ss.0", {"shows_time": True}),
        ("[h]:mm", {"shows_time": True, "is_elapsed": True}),
    ],
)
def test_a_format_says_what_its_number_is(code, expected):
    assert read_format(code) == read_format("General")._replace(code=code, **expected)


@pytest.mark.parametrize("number", [14, 31, 57])
def test_a_built_in_date_format(number):
    assert built_in_format(number, EPOCH_1900).shows_date


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (b"><f>1</f><v>2</v>", [2]),
        (b' t="str"><f>1</f><v></v>', []),
        (b"><f>1</f><v/>", [("formula",)]),
        (b"><f>1</f><v>0</v>", [("formula",)]),  # The workbook asks to be calculated.
        (b' t="e"><v>#SPILL!</v>', [("cell_error",)]),
        (b"><v>1e999</v>", [("cell_error",)]),
        (b' t="str"><v> a_x000d_\nb_x005F_x000D_</v>', ["a\nb_x000D_"]),
        (b' t="inlineStr"><is><r><t>a</t></r> <r><t>b</t></r><rPh><t>c</t></rPh></is>', ["ab"]),
        pytest.param(b' t="str"><v>' + b"x" * 100_001 + b"</v>", [("size",)], id="long"),
    ],
)
def test_each_way_to_store_a_cell(sheet_of, cell, expected):
    content = edited(workbook(["a", 7]), b' t="n"><v>7</v>', cell)
    assert body(sheet_of(content)) == {2: ["a", *expected]}


def test_a_strict_sheet_is_read(sheet_of):
    usual = b"schemas.openxmlformats.org/spreadsheetml/2006"
    content = edited(workbook([date(2024, 3, 1)]), usual, b"purl.oclc.org/ooxml/spreadsheetml")
    assert body(sheet_of(content)) == {2: [datetime(2024, 3, 1)]}


def test_a_wrong_stated_size_loses_nothing(sheet_of):
    content = edited(workbook([], ["a", None, "c"]), b'ref="A1:C3"', b'ref="A1:A1"')
    assert body(sheet_of(content)) == {3: ["a", "", "c"]}


def test_stray_cells_do_no_harm(sheet_of):
    book = workbook(["a"])
    book.active["XFD2"] = book.active["A1048576"] = "x"
    sheet = sheet_of(saved(book))
    assert body(sheet) == {2: ["a"], 1_048_576: ["x"]}
    assert sheet.last_row == 1_048_576


def test_a_merged_cell_is_in_each_of_its_rows(sheet_of):
    book = workbook(["a", "team"], ["b"], ["c"])
    book.active.merge_cells("B2:B3")
    assert body(sheet_of(saved(book))) == {2: ["a", "team"], 3: ["b", "team"], 4: ["c"]}


@pytest.mark.parametrize(
    ("make", "rule"),
    [
        (lambda: b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500), "format"),
        (lambda: saved(workbook())[:-40], "format"),
        (lambda: edited(workbook(["a"]), b"</sheetData>", b""), "format"),
        (lambda: edited(workbook(["a"], ["b"]), b'<row r="3"', b'<row r="2"'), "format"),
        (lambda: edited(workbook(["a"]), b'<row r="2"', b'<row r="9999999999"'), "format"),
        (lambda: edited(workbook(), b"<work", b'<!DOCTYPE a [<!ENTITY b "c">]><work'), "format"),
        (lambda: saved(workbook(["a"] * 1001)), "size"),
    ],
)
def test_a_bad_workbook_is_refused_before_any_row(sheet_of, make, rule):
    with pytest.raises(TableError) as caught:
        sheet_of(make()).check()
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
        check_package(file)
