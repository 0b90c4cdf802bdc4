"""The readers of lists, and of objects."""

import json
import re
from collections.abc import Iterator

from ...engine.form_data.json_text import parsed
from ...engine.reasons import Reason, because
from ...failures.portable import json_safe
from ...failures.wording import gettext_noop
from ...tables.cells import Number
from ..columns import Takes
from ..evidence import Proof, Topic
from .base import ColumnReader, Surroundings
from .numbers import NumberReader
from .shown import text_of
from .written_numbers import read_number

_ONE_OR_SEVERAL = because(
    "decimal", gettext_noop("may be one number or several; put semicolons between numbers")
)
_COMMA_AND_SPACE = re.compile(r",\s")


class ObjectReader(ColumnReader):
    def from_text(self, text: str) -> object:
        return parsed(text) if text.startswith(("[", "{")) else text

    def lasting_text(self, cell: object) -> str:
        is_nested = isinstance(cell, dict | list)
        return json.dumps(json_safe(cell), ensure_ascii=False) if is_nested else text_of(cell)


class ListReader(ColumnReader):
    """A cell is JSON, or its items are split at the first of these that it has: \\n ; | ,"""

    def __init__(self, takes: Takes, around: Surroundings, item: ColumnReader) -> None:
        super().__init__(takes, around)
        self._item = item

    def from_text(self, text: str) -> object:
        if text.startswith("["):
            return parsed(text)
        parts = self._parts(text)
        if isinstance(parts, Reason):
            return parts
        return _all_or_reason([self._item.read_text(part) for part in parts])

    def from_number(self, number: Number) -> object:
        return _all_or_reason([self._item.from_number(number)])

    def from_boolean(self, truth: bool) -> object:
        return _all_or_reason([self._item.from_boolean(truth)])

    @property
    def can_prove(self) -> bool:
        return self._item.can_prove

    def proofs_in(self, cell: object) -> Iterator[tuple[Topic, Proof]]:
        if not isinstance(cell, str) or cell.startswith("["):
            return
        parts = self._parts(cell)
        if isinstance(parts, Reason):
            return
        for part in parts:
            yield from self._item.proofs_in(part)

    def lasting_text(self, cell: object) -> str:
        if type(cell) in (list, tuple):
            return json.dumps(json_safe(cell), ensure_ascii=False)
        return cell if isinstance(cell, str) else self._item.lasting_text(cell)

    def _parts(self, text: str) -> list[str] | Reason:
        if self._item.is_a_choice(text) or text.startswith("{"):
            return [text]
        separator = next((each for each in "\n;|," if each in text), ",")
        if separator == "," and "," in text and not _COMMA_AND_SPACE.search(text):
            return self._at_bare_commas(text)
        if separator == "," and isinstance(self._item, NumberReader):
            separator = ", "
        return [item for part in text.split(separator) if (item := part.strip())]

    def _at_bare_commas(self, text: str) -> list[str] | Reason:
        """A comma may belong to a number."""
        written = read_number(text) if isinstance(self._item, NumberReader) else None
        readings = dict(written.by_mark) if written else {}
        mark = self.around.options.decimal
        if mark == "," and mark in readings and self._item.takes.holds == "number":
            return [text]
        if mark == "." or self._item.takes.holds == "integer":
            readings.pop(",", None)
        return _ONE_OR_SEVERAL if readings else [*filter(None, map(str.strip, text.split(",")))]


def _all_or_reason(items: list[object]) -> object:
    return next((item for item in items if isinstance(item, Reason)), items)
