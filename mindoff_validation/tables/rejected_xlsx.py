"""Rejected rows as a workbook, with each cell's type. This module needs the extra `xlsx`."""

import math
from collections.abc import Collection, Sequence
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from shutil import copyfileobj
from tempfile import TemporaryFile
from typing import IO

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Font, PatternFill

from ..failures.text import encodable, shorten
from .cells import EPOCH_1900, Broken, Number
from .limits import MOST_SHEET_ROWS
from .xlsx_formats import read_format, serial_of
from .xlsx_text import escaped

_LONGEST_TEXT = 32_767  # Excel's limit.
_LONGEST_MESSAGE = _LONGEST_TEXT // len("_x0000_")
_MOST_DIGITS = 15
_FIRST_SURE_DAY = date(1900, 3, 1)  # Spreadsheets disagree about earlier ones.
_BAD = PatternFill("solid", fgColor="FFFFC7CE")
_BOLD = Font(bold=True)
_GENERAL = read_format("General")
_DAY, _TIME = read_format("yyyy-mm-dd"), read_format("hh:mm:ss")
_MOMENT, _DURATION = read_format("yyyy-mm-dd hh:mm:ss"), read_format("[h]:mm:ss")


class WorkbookWriter:
    """Rows wait in a temporary file of openpyxl's, until `close` packs them."""

    keeps_types = True

    def __init__(self, file: IO[bytes], header: Sequence[str]) -> None:
        self._file = file
        self._header = header
        self._book = Workbook(write_only=True)
        self._epoch: datetime | None = None  # That of the first number, so that none changes.
        self._is_closed = False
        self._start_sheet()

    def write(
        self, number: int, cells: Sequence[object], messages: Sequence[str], bad: Collection[int]
    ) -> None:
        if self._rows == MOST_SHEET_ROWS:
            self._start_sheet()
        written = [self._cell(cell) for cell in cells]
        for index, cell in enumerate(written):
            if index in bad:
                cell.fill = _BAD
        said = shorten("; ".join(map(str, messages)), _LONGEST_MESSAGE)
        self._sheet.append([self._typed(str(number), "n"), self._cell(said), *written])
        self._rows += 1

    def close(self) -> None:
        if self._is_closed:
            return
        self._is_closed = True
        self._book.epoch = self._epoch or EPOCH_1900
        # zipfile takes a Django File without a name, which is false, for a closed one.
        with TemporaryFile() as packed:
            self._book.save(packed)
            packed.seek(0)
            copyfileobj(packed, self._file)
        self._file.flush()

    def _start_sheet(self) -> None:
        self._sheet = self._book.create_sheet("Rejected")
        self._sheet.freeze_panes = "A2"
        self._sheet.column_dimensions["A"].width = 12
        self._sheet.column_dimensions["B"].width = 50
        others = self._sheet.column_dimensions["C"]
        others.min, others.max = 3, max(3, len(self._header))
        others.width = 20  # A date in a narrow column shows as ###.
        cells = [self._cell(name) for name in self._header]
        for cell in cells:
            cell.font = _BOLD
        self._sheet.append(cells)
        self._rows = 1

    def _cell(self, given: object) -> Cell:
        value = _as_stored(given)
        if isinstance(value, bool):
            return WriteOnlyCell(self._sheet, value)
        if isinstance(value, Number):
            # As text, since openpyxl would round it to 16 digits.
            return self._typed(repr(self._serial(value)), "n", value.format.code)
        if isinstance(value, Broken):
            is_error = value.rule != "size" and value.text.startswith("#")
            return self._typed(escaped(value.text) if is_error else "#VALUE!", "e")
        text = escaped(encodable(value))
        if len(text) > _LONGEST_TEXT:  # Cut short, it might pass.
            return self._typed("#VALUE!", "e")
        return self._typed(text or None, "s", "@")

    def _typed(self, text: str | None, kind: str, code: str = "General") -> Cell:
        cell = WriteOnlyCell(self._sheet, text)
        if text is not None:
            cell.data_type = kind  # openpyxl would take "=1+1" for a formula.
        if code != "General":
            cell.number_format = code
        return cell

    def _serial(self, number: Number) -> int | float:
        self._epoch = self._epoch or number.format.epoch
        if not number.format.shows_date:
            return number.value
        return number.value + (number.format.epoch - self._epoch).days


def _as_stored(value: object) -> str | bool | Number | Broken:
    """A Python value as a cell. It becomes text if a sheet's number cannot hold it exactly."""
    if isinstance(value, str | bool | Number | Broken):
        return value
    if value is None:
        return ""
    if isinstance(value, float) and math.isfinite(value):
        return Number(float(value), _GENERAL)
    if isinstance(value, int | Decimal):
        return _exact_number(Decimal(value))
    if isinstance(value, timedelta) and not value.microseconds:
        return Number(serial_of(value), _DURATION)
    if isinstance(value, datetime | time) and (value.tzinfo or value.microsecond):
        return value.isoformat()
    if isinstance(value, time):
        return Number(serial_of(value), _TIME)
    if isinstance(value, date) and value.toordinal() >= _FIRST_SURE_DAY.toordinal():
        return Number(serial_of(value), _MOMENT if isinstance(value, datetime) else _DAY)
    return str(value)


def _exact_number(number: Decimal) -> Number | str:
    if not number.is_finite() or abs(number.adjusted()) >= _MOST_DIGITS:
        return str(number)
    if len(number.as_tuple().digits) > _MOST_DIGITS:
        return str(number)
    return Number(int(number) if number == int(number) else float(number), _GENERAL)
