import csv
import io
from datetime import date, timedelta
from decimal import Decimal

import pytest

from mindoff_validation.tables import RejectedWriter

from .conftest import opened, read


def written(cells, header=("name", "note"), **options):
    file = io.StringIO()
    RejectedWriter(file, header, **options).write(7, cells, ["=wrong", "also wrong"])
    return file.getvalue()


@pytest.mark.parametrize("delimiter", ",;\t")
@pytest.mark.parametrize(
    "value", ["+44 20 7946", "-5", "=x", "@a", "＝x", "'a", "'=x", "007", 'a\n"b"', "a;=1"]
)
def test_no_cell_starts_a_formula_and_each_comes_back(value, delimiter):
    text = written([value, "", "extra"], ["name", "=note"], delimiter=delimiter)
    rows = list(csv.reader(io.StringIO(text.removeprefix("\ufeff")), delimiter=delimiter))
    assert not any(cell.startswith(tuple("=+-@＝\t\r")) for row in rows for cell in row)
    assert read(text) == {2: [value, "", "extra"]}
    assert opened(text).header.cells == ["name", "=note"]


def test_it_comes_back_after_a_spreadsheet_saved_it_in_its_own_way():
    rows = csv.reader(io.StringIO(written(["+44", "'é"]).removeprefix("\ufeff")))
    again = io.StringIO()
    csv.writer(again, delimiter=";").writerows([*rows, ["8", "a row that was cleared"]])
    assert read(again.getvalue().encode("cp1252")) == {2: ["+44", "'é"]}


def test_a_workbooks_values_are_written_as_text_that_can_be_read():
    cells = [Decimal("-1.5E-7"), True, date(2024, 3, 1), timedelta(hours=36), None, 0]
    expected = ["-0,00000015", "true", "2024-03-01", "36:00:00", "", "0"]
    assert read(written(cells, decimal=",")) == {2: expected}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig"])
def test_a_file_gets_one_mark_and_no_doubled_line_ends(encoding):
    file = io.TextIOWrapper(io.BytesIO(), encoding, newline="\r\n")
    RejectedWriter(file, ["name"]).write(7, ["a"], ["x", "y"])
    file.flush()
    expected = '\ufeff"Import: row","Import: failures","name"\r\n"7","x; y","a"\r\n'
    assert file.buffer.getvalue() == expected.encode()


def test_a_file_that_cannot_hold_every_character_is_refused_at_once():
    with pytest.raises(ValueError, match='encoding="utf-8"'):
        RejectedWriter(io.TextIOWrapper(io.BytesIO(), "cp1252"), ["name"])
