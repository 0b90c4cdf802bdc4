"""Readers of text, and of fields about which little is known."""

import re
from datetime import date, time, timedelta

from ...engine.reasons import because
from ...failures.wording import gettext_noop
from ...tables.cells import Number
from .base import ColumnReader
from .shown import text_of, value_of

ROUNDED = because(
    "rounded",
    gettext_noop(
        "has been rounded by a spreadsheet; format the column as text, and enter it again"
    ),
)
# How a spreadsheet shows a number of twelve digits or more.
ROUNDED_NUMBER = re.compile(r"-?[1-9](?:[.,][0-9]{1,20})?E\+0?(?:1[1-9]|[2-9][0-9])")
_FIXED_PLACES = re.compile(r"0\.(0+)")


class TextReader(ColumnReader):
    changes_text = False

    def from_text(self, text: str) -> object:
        return ROUNDED if "E+" in text and ROUNDED_NUMBER.fullmatch(text) else text

    def from_number(self, number: Number) -> object:
        return self.read_text(self.lasting_text(number))

    def lasting_text(self, cell: object) -> str:
        """A number keeps the zeros that its format shows, as version 1.10 is not 1.1."""
        text = text_of(cell)
        shown = _FIXED_PLACES.fullmatch(cell.format.code) if isinstance(cell, Number) else None
        if shown is None or "E" in text or self.takes.holds != "text":
            return text
        whole, _, fraction = text.partition(".")
        return f"{whole}.{fraction.ljust(len(shown[1]), '0')}"


class OtherReader(TextReader):
    """For a key, a choice, a union or a field of the user's. A workbook's date stays one."""

    def from_number(self, number: Number) -> object:
        value = value_of(number)
        is_kept = isinstance(value, date | time | timedelta)
        return value if is_kept else self.read_text(text_of(value))


class AnythingReader(TextReader):
    def from_number(self, number: Number) -> object:
        value = value_of(number)
        return self.read_text(value) if isinstance(value, str) else value

    def from_boolean(self, truth: bool) -> object:
        return truth
