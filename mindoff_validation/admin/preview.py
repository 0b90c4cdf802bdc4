"""What the page shows of an import: the counts, and only the first rows."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from django.utils.formats import localize
from django.utils.text import Truncator
from django.utils.timezone import is_aware, localtime
from django.utils.translation import gettext

from ..errors import MindoffValidationError
from ..failures import Failure
from ..failures.paths import Path
from ..imports import ImportResult, Row

_MOST_CHANGED_ROWS = 20  # Of new rows, and as many of stored ones.
_MOST_FAILED_ROWS = 100
_LONGEST_VALUE = 500


class ShownChange(NamedTuple):
    number: int
    stored: str | None  # The name of the row, unless it is new.
    cells: list[tuple[str, str, str]]  # The column, the old value and the new one.


class Preview:
    def __init__(self) -> None:
        self.result: ImportResult | None = None  # None if the file cannot be read.
        self.refusals: list[str] = []
        self.unanswered: set[str] = set()
        self.sheets: Sequence[str] = ()
        self.headers: Mapping[Path, str] = {}
        self.changes: list[ShownChange] = []
        self.failures: list[tuple[int, str, str]] = []
        self.has_more_changes = self.has_more_failures = False
        self._room = dict.fromkeys(("create", "update"), _MOST_CHANGED_ROWS)
        self._room["fail"] = _MOST_FAILED_ROWS

    def add(self, row: Row) -> None:
        if row.action == "unchanged":
            return
        self._room[row.action] -= 1
        if self._room[row.action] < 0:
            self.has_more_changes |= row.ok
            self.has_more_failures |= not row.ok
        elif row.ok:
            self.changes.append(self._change_of(row))
        else:
            self.failures += [(row.number, self._column_of(f), f.message) for f in row.failures]

    def refuse(self, error: MindoffValidationError) -> None:
        """The whole file has failed, perhaps only for want of an answer."""
        for failure in error.failures:
            titles = getattr(failure.wording, "params", {}).get("titles")
            if failure.rule == "sheet" and titles:
                self.sheets = titles
                self.unanswered.add("sheet")
                continue
            if failure.rule == "encoding":
                self.unanswered.add("encoding")
            self.refusals.append(str(failure))

    def _change_of(self, row: Row) -> ShownChange:
        cells = [
            (self.headers.get((name,), name), _text(old), _text(new))
            for name, (old, new) in row.changes.items()
        ]
        return ShownChange(row.number, str(row.instance) if row.action == "update" else None, cells)

    def _column_of(self, failure: Failure) -> str:
        starts = (failure.path[:length] for length in range(len(failure.path), 0, -1))
        return next(filter(None, map(self.headers.get, starts)), failure.field or "")


def _text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return gettext("Yes") if value else gettext("No")
    if isinstance(value, datetime):  # Django's format would hide a change of the seconds.
        return str(localtime(value) if is_aware(value) else value)
    if isinstance(value, date | Decimal | float):
        return str(localize(value))
    text = ", ".join(map(_text, value)) if isinstance(value, list | set) else str(value)
    return Truncator(text).chars(_LONGEST_VALUE) if len(text) > _LONGEST_VALUE else text
