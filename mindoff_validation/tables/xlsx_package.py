"""What is checked in a workbook's zip file and XML before openpyxl reads its rows."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from ..failures.wording import Message, gettext_noop
from .errors import TableError, too_many_columns, unreadable_format
from .limits import MOST_COLUMNS, MOST_SHEET_ROWS, MOST_UNPACKED_MEGABYTES

_TOO_LARGE = gettext_noop(
    "the workbook must not be larger than %(limit)s MB when unpacked; save the sheet as CSV UTF-8"
)
_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main "
_ROW, _CELL, _FORMULA, _VALUE, _TEXT = (_MAIN + tag for tag in ("row", "c", "f", "v", "t"))
_MOST_SHEET_COLUMNS = 16_384
_SPAN = re.compile(r"([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})")


@contextmanager
def refusing_damage() -> Iterator[None]:
    """A damaged workbook can make the zip, XML and sheet readers raise nearly anything."""
    try:
        yield
    except (TableError, MemoryError):
        raise
    except Exception as error:
        raise unreadable_format() from error


def check_package(file: IO[bytes]) -> None:
    """Refuse a zip file that is no workbook, or is too large. No part outgrows its stated size."""
    with refusing_damage(), ZipFile(file) as archive:
        archive.getinfo("[Content_Types].xml")
        parts = archive.infolist()
    if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
        raise unreadable_format()
    if sum(part.file_size for part in parts) > MOST_UNPACKED_MEGABYTES * 1024 * 1024:
        raise TableError("size", Message(_TOO_LARGE, limit=MOST_UNPACKED_MEGABYTES))


class SheetSurvey:
    """A first pass over a sheet, for what openpyxl does not tell.

    It believes the stated size of a sheet, drops rows that are out of order, and reads a formula
    without a result, or the lower part of a merged cell, as an empty cell.
    """

    def __init__(self, xml: IO[bytes], zero_is_placeholder: bool) -> None:
        self.last_row = 0
        self.last_column = 0
        self.uncalculated: dict[int, int] = {}  # For a row, the index of the first such formula.
        # For a row, each merged cell that starts in it: its column's index, and its last row.
        self.merged: dict[int, list[tuple[int, int]]] = {}
        self._zero_is_placeholder = zero_is_placeholder
        self._row = self._column = 0
        self._is_formula = self._is_text_result = self._has_value_tag = self._in_value = False
        self._value = ""
        parser = expat.ParserCreate(namespace_separator=" ")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = self._refuse
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters
        while chunk := xml.read(1024 * 1024):
            parser.Parse(chunk)
        parser.Parse(b"", True)

    def _refuse(self, *declaration: object) -> None:
        raise unreadable_format()

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == _CELL:
            place = attributes.get("r")
            column = _column_of(place) if place else self._column + 1
            if not self._column < column <= _MOST_SHEET_COLUMNS:
                raise unreadable_format()
            self._column = column
            self._is_formula = self._has_value_tag = False
            self._is_text_result = attributes.get("t") == "str"
            self._value = ""
        elif tag in (_VALUE, _TEXT):
            self._has_value_tag = self._in_value = True
        elif tag == _FORMULA:
            self._is_formula = True
        elif tag.endswith(" mergeCell") and (span := _SPAN.fullmatch(attributes.get("ref", ""))):
            merged = (_column_of(span[1]) - 1, int(span[3]))
            self.merged.setdefault(int(span[2]), []).append(merged)
        elif tag == _ROW:
            row = int(float(attributes.get("r", self._row + 1)))
            if not self._row < row <= MOST_SHEET_ROWS:
                raise unreadable_format()
            self._row, self._column = row, 0

    def _characters(self, text: str) -> None:
        if self._in_value:
            self._value = text

    def _end(self, tag: str) -> None:
        self._in_value = False
        if tag != _CELL or not (self._value or self._is_formula):
            return
        if self._column > MOST_COLUMNS:
            raise too_many_columns(self._row)
        self.last_row = self._row
        self.last_column = max(self.last_column, self._column)
        if self._is_formula and not self._has_result():
            self.uncalculated.setdefault(self._row, self._column - 1)

    def _has_result(self) -> bool:
        if not self._value:
            return self._is_text_result and self._has_value_tag  # As in =IF(A1, "", "x").
        return not (self._zero_is_placeholder and self._value == "0")


def _column_of(place: str) -> int:
    """3 for "C12"."""
    column = 0
    for letter in place.rstrip("0123456789")[:4].upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return column
