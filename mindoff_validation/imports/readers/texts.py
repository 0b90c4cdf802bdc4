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


class TextReader(ColumnReader):
    changes_text = False

    def from_text(self, text: str) -> object:
        return ROUNDED if "E+" in text and ROUNDED_NUMBER.fullmatch(text) else text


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
