"""Which column each cell of a row belongs to."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import Any

from ..engine.form_data import FormReading
from ..engine.nodes.records import UNKNOWN_KEY
from ..engine.reasons import Reason, because
from ..failures import Failure
from ..failures.paths import Path
from ..failures.text import closest, shorten
from ..failures.wording import gettext_noop
from .cells import ERROR_CELLS, from_sheet, from_text
from .columns import Column, ExpectedColumns

_MISSING = because("required", gettext_noop("must have a column in the file"))
_MISSPELT = gettext_noop("must have a column in the file; did you mean the column %(header)r?")
_TWICE = gettext_noop("must have one column, and has both %(first)r and %(second)r")
_TOO_LONG = because("columns", gettext_noop("the row must not have more cells than the header"))
_LONGEST_SHOWN = 60
_NOT_A_LETTER = re.compile("[^a-z0-9]+")
_ONLY_TEXT = frozenset({str})
_READ_FROM_TEXT = ("integer", "number", "list", "object")


def folded(header: object) -> str:
    """A header without its case, spacing and punctuation."""
    text = unicodedata.normalize("NFKC", str(header)).casefold()
    if text.isascii():
        return _NOT_A_LETTER.sub("", text)
    return "".join(each for each in text if unicodedata.category(each)[0] in "LMN")


class ColumnFinder:
    """Finds a column by its name as it is written, then by its name folded, then by another."""

    def __init__(self, expected: ExpectedColumns) -> None:
        self.expected = expected
        columns = expected.columns[::-1]  # The first of two with one name wins.
        self._exact = {column.name: column for column in columns}
        self._folded = {folded(name): column for column in columns for name in column.other_names}
        self._folded |= {folded(column.name): column for column in columns}
        self._folded.pop("", None)

    def find(self, header: str) -> Column | None:
        return self._exact.get(header) or self._folded.get(folded(header[:200]))

    def score(self, cells: list[str]) -> int:
        """How much this row looks like the header."""
        return len({self.find(str(cell)) for cell in cells} - {None})


class HeaderMap:
    """Turns the cells of a row into the dict that the schema is given."""

    def __init__(self, headers: Sequence[str], finder: ColumnFinder, decimal: str | None) -> None:
        self.headers = list(headers)
        while self.headers and not self.headers[-1]:
            self.headers.pop()
        self._expected, self._decimal = finder.expected, decimal
        self._columns = [finder.find(header) or self._kept(header) for header in self.headers]
        used = [column for column in self._columns if column]
        self._keys = [column and column.path[0] for column in self._columns]
        self._to_read = [column for column in used if column.holds in _READ_FROM_TEXT]
        self._is_flat = all(len(column.path) == 1 for column in used)
        pairs = zip(self.headers, self._columns, strict=True)
        self.ignored = [header for header, column in pairs if header and not column]

    def _kept(self, header: str) -> Column | None:
        is_kept = header and self._expected.unknown == "keep"
        return Column((header,), (), "anything", is_required=False) if is_kept else None

    def repeated(self) -> Iterator[Failure]:
        """Two columns for one field, or one for an object and one for its part."""
        earlier: dict[Path, str] = {}
        for header, column in zip(self.headers, self._columns, strict=True):
            if column is None:
                continue
            other = next((earlier[path] for path in earlier if _overlap(path, column.path)), None)
            if other is not None:
                reason = because("unique", _TWICE, first=_shown(other), second=_shown(header))
                yield reason.at(*column.path)
            earlier.setdefault(column.path, header)

    def missing(self) -> Iterator[Failure]:
        """Each required field that has no column, and each column that is refused."""
        present = [column.path for column in self._columns if column]
        by_fold = {folded(header[:200]): header for header in self.ignored}
        for column in self._expected.columns:
            path = column.path
            is_covered = any(_overlap(path, each) for each in present)
            has_parts = any(c.is_required and c.path[:-1] == path for c in self._expected.columns)
            if column.is_required and not (is_covered or has_parts):
                nears = (
                    closest(folded(name), by_fold) for name in (column.name, *column.other_names)
                )
                near = next(filter(None, nears), None)
                hint = near and because("required", _MISSPELT, header=_shown(by_fold[near]))
                yield (hint or _MISSING).at(*path)
        yield from self._unknown()

    def _unknown(self) -> Iterator[Failure]:
        if self._expected.unknown == "reject":
            yield from (UNKNOWN_KEY.at(header) for header in self.ignored)

    def refusals_of_a_dict(self) -> Iterator[Failure]:
        """A dict may leave a key out, as a row may leave a cell empty."""
        yield from self.repeated()
        yield from self._unknown()

    def has_column_at(self, place: Path) -> bool:
        """A reader reports only a row's first broken cell, so one that no field takes fails it."""
        return any(column and place == (index,) for index, column in enumerate(self._columns))

    def too_long(self, cells: Sequence[object]) -> Failure | None:
        is_too_long = any(cell != "" for cell in cells[len(self.headers) :])
        return _TOO_LONG.at() if is_too_long else None

    def text_row(self, cells: Sequence[object]) -> dict[Any, Any] | None:
        """The dict of a row of text that needs nothing read. None if it needs `reading`."""
        if not (self._is_flat and _ONLY_TEXT.issuperset(map(type, cells))):
            return None
        if not ERROR_CELLS.isdisjoint(cells):
            return None
        row = {key: cell for key, cell in zip(self._keys, cells, strict=False) if cell}
        row.pop(None, None)
        for column in self._to_read:
            text: Any = row.get(column.path[0])
            if text and not (column.holds in ("integer", "number") and text.isdigit()):
                return None
        return row

    def reading(
        self, cells: Sequence[object], broken: Failure | None, is_sheet: bool
    ) -> FormReading:
        """The dict of any row. `broken` is the failure of one cell, with its index as its path."""
        reading = FormReading({})
        for index, (column, cell) in enumerate(zip(self._columns, cells, strict=False)):
            if column is None:
                continue
            if broken and broken.path == (index,):
                cell = Reason(broken.rule, broken.wording, broken.rule)
            elif isinstance(cell, str):
                if not cell:
                    continue
                cell = from_text(cell, column, self._decimal)
            elif is_sheet:
                cell = from_sheet(cell, column)
            holder = reading.data
            for key in column.path[:-1]:
                holder = holder.setdefault(key, {})
            if isinstance(cell, Reason):
                cell = reading.refuse(column.path, cell)
            holder[column.path[-1]] = cell
        return reading


def _overlap(first: Path, second: Path) -> bool:
    """Whether they are one place, or one lies inside the other."""
    return first[: len(second)] == second[: len(first)]


def _shown(header: str) -> str:
    return shorten(header, _LONGEST_SHOWN)
