"""One pass over a sheet's XML. It is several times as fast as openpyxl's, and stricter."""

import math
import re
from collections.abc import Generator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import TypeAlias

from openpyxl.utils.datetime import from_ISO8601

from .errors import too_many_columns, unreadable_format
from .limits import LONGEST_CELL, MOST_COLUMNS, MOST_SHEET_ROWS
from .xlsx_book import Book
from .xlsx_formats import serial_of
from .xlsx_package import new_parser, tags
from .xlsx_text import plain_text

# A cell in types that `marshal` can store: text, a boolean, the index of a shared string, a number
# with the index of its style, or else a list of a kind and its details.
Stored: TypeAlias = str | bool | int | tuple[int | float, int] | list[str | float]
# A row's number, the columns of its filled cells (from 1), and those cells.
StoredRow: TypeAlias = tuple[int, list[int], list[Stored]]

_TAGS = tags("row", "c", "v", "f", "t", "rPh", "mergeCell")
_MOST_SHEET_COLUMNS = 16_384
_STRAY_GAP = 10  # A cell past the limit is a stray one if so many columns before it are empty.
_SPAN = re.compile(r"([A-Z]{1,3})([0-9]{1,7}):[A-Z]{1,3}([0-9]{1,7})")


class Scan:
    """The state of a pass. Only a `whole` one refuses a row that is too wide."""

    def __init__(self, book: Book, part: str, *, whole: bool) -> None:
        # For a row, each cell that is merged downwards from it: its column's index, its last row.
        self.merged: dict[int, list[tuple[int, int]]] = {}
        self._book = book
        self._part = part
        self._is_whole = whole
        self._rows: list[StoredRow] = []
        self._columns: list[int] = []
        self._cells: list[Stored] = []
        self._characters: list[str] = []
        self._runs: list[str] = []
        self._row = self._column = self._last_stray = 0
        self._attributes: dict[str, str] = {}
        self._value: str | None = None
        self._is_formula = self._is_phonetic = self._in_row = False

    def batches(self) -> Generator[list[StoredRow], None, None]:
        """The filled rows, some at a time."""
        parser = new_parser()
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._characters.append
        for _ in self._book.package.feed(self._part, parser):
            if self._rows:
                yield self._rows
                self._rows = []

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._characters.clear()
        name = _TAGS.get(tag)
        if name == "c":
            place = attributes.get("r")
            column = _column_of(place.rstrip("0123456789")[:4]) if place else self._column + 1
            if not (self._in_row and self._column < column <= _MOST_SHEET_COLUMNS):
                raise unreadable_format()
            self._column = column
            self._attributes = attributes
            self._value = None
            self._is_formula = False
        elif name == "v":
            pass
        elif name == "row":
            row = int(float(attributes.get("r", self._row + 1)))
            if self._in_row or not self._row < row <= MOST_SHEET_ROWS:
                raise unreadable_format()
            self._row = row
            self._column = self._last_stray = 0
            self._in_row = True
        elif name == "f":
            self._is_formula = True
        elif name == "rPh":
            self._is_phonetic = True
        elif name == "mergeCell" and (span := _SPAN.fullmatch(attributes.get("ref", ""))):
            first_row, last_row = int(span[2]), int(span[3])
            if last_row > first_row:
                self.merged.setdefault(first_row, []).append((_column_of(span[1]) - 1, last_row))

    def _end(self, tag: str) -> None:
        name = _TAGS.get(tag)
        if name == "v":
            self._value = "".join(self._characters)
        elif name == "c":
            cell = self._cell()
            if cell == "":
                return
            if self._column > MOST_COLUMNS:
                self._drop_stray()
                return
            self._columns.append(self._column)
            self._cells.append(cell)
        elif name == "t" and not self._is_phonetic:
            self._runs.append("".join(self._characters))
        elif name == "row":
            self._in_row = False
            if self._cells:
                self._rows.append((self._row, self._columns, self._cells))
                self._columns, self._cells = [], []
        elif name == "rPh":
            self._is_phonetic = False

    def _drop_stray(self) -> None:
        before = self._last_stray or (self._columns[-1] if self._columns else 0)
        if self._is_whole and self._column - before <= _STRAY_GAP:
            raise too_many_columns(self._row)
        self._last_stray = self._column

    def _cell(self) -> Stored:
        kind = self._attributes.get("t", "n")
        value = self._value
        if self._runs:
            value = "".join(self._runs)
            self._runs.clear()
        if self._is_formula and not self._has_result(kind, value):
            return ["formula"]
        if not value:
            return ""
        if kind == "n":
            return self._number(value)
        if kind == "s":
            index = int(value)
            if index < 0:
                raise unreadable_format()
            return index if self._book.strings[index] else ""
        if kind == "b":
            return value == "true" or (value != "false" and bool(int(value)))
        if kind == "e":
            return ["error", plain_text(value)]
        if kind == "d":
            return self._moment(value.strip())
        text = plain_text(value)
        return text if len(text) <= LONGEST_CELL else ["long", text]

    def _has_result(self, kind: str, value: str | None) -> bool:
        if not value:
            return kind == "str" and value is not None  # As in =IF(A1, "", "x").
        return not (self._book.zero_is_placeholder and value == "0" and kind != "s")

    def _style(self) -> int:
        style = int(self._attributes.get("s") or 0)
        if not 0 <= style < len(self._book.formats):
            raise unreadable_format()
        return style

    def _number(self, text: str) -> Stored:
        if text.isspace():
            return ""
        number = float(text)
        if not math.isfinite(number):
            return ["error", "#NUM!"]
        is_whole = "." not in text and "e" not in text and "E" not in text
        return int(text) if is_whole else number, self._style()

    def _moment(self, text: str) -> Stored:
        """An ISO 8601 cell as a number, with a format in case that its own is not a date's."""
        moment: date | time | timedelta | None
        if text.startswith("P"):
            moment, code = from_ISO8601(text), "[h]:mm:ss"
        elif ":" in text[:4]:
            moment, code = time.fromisoformat(text), "h:mm:ss"
        else:
            moment = datetime.fromisoformat(text)
            code = "yyyy-mm-dd h:mm:ss" if ":" in text else "yyyy-mm-dd"
        if moment is None:
            raise unreadable_format()
        if isinstance(moment, datetime | time):
            if moment.utcoffset():
                return text  # A number cannot hold the offset.
            moment = moment.replace(tzinfo=None)
        return ["moment", serial_of(moment, self._book.epoch), self._style(), code]


@lru_cache(maxsize=2048)
def _column_of(letters: str) -> int:
    """3 for "C"."""
    column = 0
    for letter in letters.upper():
        column = column * 26 + ord(letter) - ord("A") + 1
    return column
