"""What all column readers share: errors, text formulas, and the labels of choices."""

import re
from collections.abc import Iterator, Mapping
from typing import ClassVar, NamedTuple

from ...engine.reasons import Reason, because
from ...engine.values import MISSING
from ...failures.text import shorten
from ...failures.wording import Message
from ...tables.cells import Broken, Number
from ...tables.errors import ERROR_CELL
from ..columns import Column, Takes
from ..evidence import Evidence, Proof, Topic
from ..options import ReadingOptions
from .shown import text_of

_ERROR_CELL = because("cell_error", ERROR_CELL)
# What a spreadsheet writes into CSV for a formula that has failed, or a column that is too narrow.
_ERROR = re.compile(
    r"Err:[0-9]{3}|#{3,}|#(?:N/[ADB]|NV|N\.A\.|YOK|PUUTTUU!|SAKNAS!|I/T|NENÍ_K_DISPOZICI|HIÁNYZIK"
    r"|GETTING_DATA|Н/Д|[¡¿]?[A-ZÀ-ŽА-Я][A-ZÀ-ŽА-Я./_0]{1,20}[!?])"  # noqa: RUF001
)
_TEXT_FORMULA = re.compile(r'="((?:[^"]|"")*+)"')
_MOST_REMEMBERED = 2048
_LONGEST_REMEMBERED = 40


class Surroundings(NamedTuple):
    """Where a reader works."""

    column: Column
    header: str
    options: ReadingOptions
    evidence: Evidence


def may_need_care(text: str) -> bool:
    """If this is false for a row's joined cells, each may go to a field of text as it is."""
    return "#" in text or "E+" in text or '="' in text or "Err:" in text


class ColumnReader:
    """Reads the cells of one column. Each method gives a value, or the Reason why it cannot."""

    topic: ClassVar[Topic | None] = None  # What its cells can prove.
    changes_text = True  # Whether even ordinary text needs it.

    def __init__(self, takes: Takes, around: Surroundings) -> None:
        self.takes, self.around = takes, around
        self._by_label = values_by_label(takes.choices)
        self._remembered: dict[str, object] = {}
        if takes.choices:
            self.changes_text = True

    def read(self, cell: object) -> object:
        """Read a filled cell. A value from a dict is left as it is, unless it is text."""
        if isinstance(cell, str):
            return self.read_text(cell)
        if isinstance(cell, Number):
            return self.from_number(cell)
        if isinstance(cell, Broken):
            return Reason(cell.rule, cell.message, cell.rule)
        return cell

    def read_text(self, text: str) -> object:
        if not (self.changes_text or may_need_care(text)):
            return text
        value = self._remembered.get(text, MISSING)
        if value is MISSING:
            value = self._read_anew(text)
            if len(text) <= _LONGEST_REMEMBERED and not isinstance(value, list | dict):
                if len(self._remembered) >= _MOST_REMEMBERED:
                    self._remembered.clear()
                self._remembered[text] = value
        return value

    def _read_anew(self, text: str) -> object:
        if text in self.takes.choices:
            return text
        if self._by_label and (value := self._by_label.get(folded_label(text))):
            return value
        if text.startswith(("#", "Err:")) and _ERROR.fullmatch(text):
            return _ERROR_CELL
        if text.startswith('="') and (formula := _TEXT_FORMULA.fullmatch(text)):
            return self.from_text(formula[1].replace('""', '"'))
        return self.from_text(text)

    def is_a_choice(self, text: str) -> bool:
        return bool(self._by_label and self._by_label.get(folded_label(text)))

    def from_text(self, text: str) -> object:
        return text

    def from_number(self, number: Number) -> object:
        return self.read_text(text_of(number))

    def from_boolean(self, truth: bool) -> object:
        """Read a workbook's TRUE or FALSE."""
        return self.read_text(text_of(truth))

    def when_empty(self) -> object:
        """Return what an empty cell says. MISSING if it says nothing."""
        return MISSING

    def proofs_in(self, cell: object) -> Iterator[tuple[Topic, Proof]]:
        """Yield what the cell proves about its column."""
        if self.topic and isinstance(cell, str) and (way := self.way_of(cell)):
            yield self.topic, Proof(way, cell)

    def way_of(self, text: str) -> str | None:
        """Return the only way in which the text can be read, if that tells anything."""
        return None

    @property
    def can_prove(self) -> bool:
        return self.topic is not None

    def lasting_text(self, cell: object) -> str:
        """Return text that reads as this cell does, even without the rest of the file."""
        return text_of(cell)

    def note(self, template: str, **params: object) -> None:
        """Tell the uploader, once, of something in this column."""
        column, header, _, evidence = self.around
        message = Message(template, header=shorten(header, 60), **params)
        evidence.notes.setdefault((column, template), message)


def values_by_label(choices: Mapping[str, tuple[str, ...]]) -> dict[str, str | None]:
    """A label that two choices share gives None."""
    values: dict[str, str | None] = {}
    for value, labels in choices.items():
        for label in map(folded_label, (value, *labels)):
            values[label] = value if values.get(label, value) == value else None
    return values


def folded_label(label: str) -> str:
    return " ".join(label.casefold().split())
