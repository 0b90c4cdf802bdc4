import csv
import io
from contextlib import ExitStack
from datetime import UTC, date, datetime
from decimal import Decimal
from pathlib import Path
from tempfile import NamedTemporaryFile, SpooledTemporaryFile

import pytest
from django.core.files.base import ContentFile, File
from openpyxl import load_workbook

from mindoff_validation.imports import validate_rows
from mindoff_validation.tables.cells import EPOCH_1904, Broken, Number
from mindoff_validation.tables.csv_records import trim
from mindoff_validation.tables.rejected import rejected_writer
from mindoff_validation.tables.xlsx_formats import read_format
from mindoff_validation.tables.xlsx_table import sheets_of


def write(file, cells, bad=(), delimiter=","):
    writer = rejected_writer(file, ["name", "=note"], delimiter)
    writer.write(7, cells, ["=wrong", "also wrong"], bad)
    writer.close()
    writer.close()
    file.seek(0)
    return writer


def through_a_workbook(cells):
    file = io.BytesIO()
    write(file, cells)
    with ExitStack() as resources:
        return list(sheets_of(file, resources)[0].rows())[1].cells[2:]


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize("value", ["+44 20", "-5", "=x", "@a", "＝x", "'=x", 'a\n"b"', "a;=1"])
def test_no_cell_starts_a_formula_and_each_comes_back(value, delimiter):
    file = io.StringIO()
    write(file, [value, ""], delimiter=delimiter)
    rows = list(csv.reader(file, delimiter=delimiter))
    assert not any(cell.startswith(tuple("=+-@＝\t\r")) for row in rows for cell in row)
    assert [list(map(trim, row[2:])) for row in rows] == [["name", "=note"], [value, ""]]


def test_a_file_of_the_first_format_is_imported():
    stored = Path(__file__).parents[1] / "stored" / "rejected-1.csv"
    rows = validate_rows(stored, {"code": str, "qty": str})
    assert [row.data["code"] for row in rows] == ["+442079460958", "00417", "=1+1"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_file_gets_one_mark_and_no_doubled_line_ends(encoding):
    file = io.TextIOWrapper(io.BytesIO(), encoding, newline="\r\n")
    rejected_writer(file, ["name"], ",").write(7, ["a"], ["x", "y"], ())
    file.flush()
    expected = '\ufeff"Import: row","Import: failures","name"\r\n"7","x; y","a"\r\n'
    assert file.buffer.getvalue() == expected.encode()


def test_a_file_that_cannot_hold_every_character_is_refused_at_once():
    with pytest.raises(ValueError, match='encoding="utf-8"'):
        rejected_writer(io.TextIOWrapper(io.BytesIO(), "cp1252"), ["name"], ",")


@pytest.mark.parametrize(
    "make",
    [
        NamedTemporaryFile,
        SpooledTemporaryFile,
        lambda: File(io.BytesIO()),
        lambda: ContentFile(b""),
    ],
)
def test_a_binary_file_gets_a_workbook_with_its_bad_cells_marked(make):
    with make() as file:
        assert write(file, ["007", ""], bad={1}).keeps_types
        sheet = load_workbook(io.BytesIO(file.read())).active
    assert [cell.fill.fill_type for cell in sheet[2]] == [None, None, None, "solid"]
    assert (sheet.freeze_panes, sheet["C1"].font.b, sheet["C2"].number_format) == ("A2", True, "@")


def test_a_workbook_keeps_each_cell():
    day = Number(43890, read_format("dd/mm/yyyy", EPOCH_1904))
    noisy = Number(0.1 + 0.2, read_format("0.00%", EPOCH_1904))
    cells = [day, noisy, True, "", "=1+1", "#N/A", "a\x01_x000D_\uffffb"]
    assert through_a_workbook(cells) == cells


def test_python_values_are_never_rounded():
    day, price, *texts = through_a_workbook(
        [date(2024, 3, 1), Decimal("1.5"), None, 10**18 + 1, datetime(2024, 3, 1, tzinfo=UTC)]
    )
    assert (day.moment(), price.value) == (datetime(2024, 3, 1), 1.5)
    assert texts == ["", "1000000000000000001", "2024-03-01T00:00:00+00:00"]


def test_what_a_workbook_cannot_hold_cannot_pass():
    cells = through_a_workbook([Broken("formula", None, "#N/A"), "x" * 40_000])
    assert [cell.rule for cell in cells] == ["cell_error", "cell_error"]
