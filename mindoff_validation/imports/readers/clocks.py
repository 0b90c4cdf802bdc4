"""The readers of times of day, and of durations."""

import re
from datetime import datetime, time

from ...engine.converters.times import NOT_A_TIME, to_time
from ...engine.reasons import because
from ...failures.wording import gettext_noop
from ...tables.cells import Number
from .base import ColumnReader
from .dates import in_own_format
from .shown import text_of

_NO_UNIT = because("duration", gettext_noop("must be hours and minutes, such as 7:30"))
_BARE_NUMBER = re.compile(r"[-+]?[0-9.,]+")
_WITH_A_POINT = re.compile(r"([0-9]{1,2})\.([0-9]{2})(?:\.([0-9]{2}))?")
_HOURS_AND_MINUTES = re.compile(r"(?:-?[0-9]+ (?:days?,? )?)?-?[0-9]+:[0-9]{2}")


class TimeReader(ColumnReader):
    def from_text(self, text: str) -> object:
        if own := in_own_format(text, self.takes.formats):
            return own.time()
        dotted = _WITH_A_POINT.fullmatch(text)
        clock = to_time(":".join(filter(None, dotted.groups())) if dotted else text)
        if isinstance(clock, time):
            return clock if self.takes.formats else clock.isoformat()
        return NOT_A_TIME if _BARE_NUMBER.fullmatch(text) else text

    def from_number(self, number: Number) -> object:
        shown = number.format
        if not (shown.shows_time or shown.shows_date) or not 0 <= number.value < 1:
            return NOT_A_TIME  # 10.3 may be 10:30, or 10:18.
        return (datetime.min + number.duration()).time()

    def lasting_text(self, cell: object) -> str:
        clock = self.from_number(cell) if isinstance(cell, Number) else None
        return text_of(clock if isinstance(clock, time) else cell)


class DurationReader(ColumnReader):
    """To a spreadsheet 7:30 is hours and minutes. To Django it is minutes and seconds."""

    def from_text(self, text: str) -> object:
        if _BARE_NUMBER.fullmatch(text) and text != "0":
            return _NO_UNIT
        return f"{text}:00" if _HOURS_AND_MINUTES.fullmatch(text) else text

    def from_number(self, number: Number) -> object:
        shown = number.format
        is_time = shown.shows_time and not shown.shows_date
        try:
            return number.duration() if is_time or not number.value else _NO_UNIT
        except OverflowError:
            return _NO_UNIT

    def lasting_text(self, cell: object) -> str:
        duration = self.from_number(cell) if isinstance(cell, Number) else _NO_UNIT
        return text_of(cell if duration is _NO_UNIT else duration)
