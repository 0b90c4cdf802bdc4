"""One sheet of an .xlsx workbook as a table. This module needs the extra `xlsx`."""

import math
import re
from collections.abc import Generator, Iterable
from contextlib import ExitStack, closing
from datetime import datetime
from functools import partial
from itertools import chain, islice
from typing import IO, cast

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet.worksheet import Worksheet

from ..failures.failure import Failure
from ..failures.text import closest, one_line, shorten
from ..failures.wording import Message, gettext_noop, joined
from .errors import ERROR_CELL, TableError, empty_file, long_cell
from .header_search import score_row
from .limits import HEADER_WITHIN, LONGEST_CELL
from .table import Score, Table, TableRow, is_filled
from .xlsx_package import SheetSurvey, refusing_damage
from .xlsx_values import shown_moment, shown_number, shown_text

_SHEETS_SEARCHED = 20
_NEAR_SHEET = gettext_noop("the workbook has no sheet %(sheet)s; did you mean %(near)s?")
_NO_SHEET = gettext_noop("the workbook has no sheet %(sheet)s; its sheets are: %(sheets)s")
_UNCALCULATED = gettext_noop(
    "the cell's formula has no stored result; open the file in a spreadsheet and save it"
)
# A program that cannot calculate stores 0 for each formula, and sets this.
_RECALCULATE = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)""")


def open_xlsx(
    file: IO[bytes], score: Score, wanted: str | int | None, resources: ExitStack
) -> Table:
    with refusing_damage():
        reader = ExcelReader(file, read_only=True, data_only=True, keep_links=False)
        resources.enter_context(reader.archive)
        reader.read()
    sheets = cast(list[Worksheet], reader.wb.worksheets)
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
    first = None
    # A cover sheet that names no column is passed over.
    for worksheet in visible[:_SHEETS_SEARCHED] if wanted is None else [_find(sheets, wanted)]:
        with refusing_damage():
            sheet = _Sheet(worksheet, _survey(reader, worksheet.title))
        rows = resources.enter_context(closing(sheet.rows()))
        early = list(islice(rows, HEADER_WITHIN))
        if not early:
            continue
        scores = [score_row(row, score) for row in early]
        above = scores.index(max(scores))
        make_table = partial(
            Table,
            early[above],
            chain(early[above + 1 :], rows),
            above=above,
            progress=sheet.fraction_read,
            resources=resources,
        )
        if scores[above] > 0:
            return make_table()
        first = first or make_table
    if first is None:
        raise empty_file()
    return first()


def _find(sheets: list[Worksheet], wanted: str | int) -> Worksheet:
    if isinstance(wanted, int) and 0 <= wanted < len(sheets):
        return sheets[wanted]
    names = [sheet.title for sheet in sheets]
    if isinstance(wanted, str):
        if wanted in names:
            return sheets[names.index(wanted)]
        for sheet in sheets:
            if sheet.title.strip().casefold() == wanted.strip().casefold():
                return sheet
        if wanted in map(str, range(len(sheets))):  # An index, from the command line.
            return sheets[int(wanted)]
    shown = _quoted(wanted) if isinstance(wanted, str) else wanted
    if near := closest(wanted, names):
        raise TableError("sheet", Message(_NEAR_SHEET, sheet=shown, near=_quoted(near)))
    listed = joined(map(_quoted, names[:20]))
    raise TableError("sheet", Message(_NO_SHEET, sheet=shown, sheets=listed))


def _quoted(name: str) -> str:
    return f"'{one_line(shorten(name, 60))}'"


def _survey(reader: ExcelReader, title: str) -> SheetSurvey:
    parts = {sheet.name: relation.target for sheet, relation in reader.parser.find_sheets()}
    recalculates = _RECALCULATE.search(reader.archive.read(reader.parser.workbook_part_name))
    with reader.archive.open(parts[title]) as xml:
        return SheetSurvey(xml, zero_is_placeholder=bool(recalculates))


class _Sheet:
    """Reads a worksheet's rows, and knows how far it has come."""

    def __init__(self, worksheet: Worksheet, survey: SheetSurvey) -> None:
        self.worksheet = worksheet
        self.survey = survey
        self.number = 0
        self._carried: dict[int, tuple[int, object]] = {}  # By column: a last row, and a value.

    def fraction_read(self) -> float:
        return self.number / self.survey.last_row

    def rows(self) -> Generator[TableRow, None, None]:
        last_row, last_column = self.survey.last_row, self.survey.last_column
        with refusing_damage():
            stored = self.worksheet.iter_rows(1, last_row, 1, last_column)
            for cells in islice(stored, last_row):
                self.number += 1
                row = self._read_row(cells)
                if is_filled(row):
                    self._fill_merged(row.cells)
                    yield row

    def _fill_merged(self, cells: list[object]) -> None:
        """A cell that is merged downwards shows its value in each of its rows."""
        for column, (last_row, value) in self._carried.items():
            if self.number <= last_row and cells[column] == "":
                cells[column] = value
        for column, last_row in self.survey.merged.get(self.number, ()):
            if column < len(cells):
                self._carried[column] = (last_row, cells[column])

    def _read_row(self, stored: Iterable[object]) -> TableRow:
        problem = None
        if (column := self.survey.uncalculated.get(self.number)) is not None:
            problem = Failure((column,), "formula", Message(_UNCALCULATED))
        cells: list[object] = []
        for index, cell in enumerate(stored):
            if not isinstance(cell, ReadOnlyCell) or cell.value is None or index == column:
                cells.append("")
                continue
            value: object = cell.value
            if cell.data_type == "e" or (isinstance(value, float) and not math.isfinite(value)):
                problem = problem or Failure((index,), "cell_error", Message(ERROR_CELL))
                value = str(value)
            elif isinstance(value, str) and len(value) > LONGEST_CELL:
                problem = problem or long_cell(index)
                value = value[: LONGEST_CELL + 1]
            elif isinstance(value, str):
                value = shown_text(value)
            elif isinstance(value, datetime):
                value = shown_moment(value, cell.number_format or "")
            elif isinstance(value, int | float) and not isinstance(value, bool):
                value = shown_number(value, cell.number_format or "")
            cells.append(value)
        return TableRow(self.number, cells, problem)
