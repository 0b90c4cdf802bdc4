"""What a workbook's cell can hold besides text and booleans. Its column says what it means."""

from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from ..failures.wording import Message

EPOCH_1900 = datetime(1899, 12, 30)
EPOCH_1904 = datetime(1904, 1, 1)
_MILLISECONDS_A_DAY = 86_400_000
_FALSE_LEAP_DAY = 60  # Excel counts a 29 February 1900.


class NumberFormat(NamedTuple):
    """How a sheet shows a number."""

    code: str = "General"
    shows_date: bool = False
    shows_time: bool = False
    is_elapsed: bool = False  # As in [h]:mm. Then shows_time is true too.
    is_percent: bool = False
    currency: str = ""  # The sign or code that it shows, such as "€".
    template: str | None = None  # For a code such as 00000-0000: each 0 or # is a digit.
    epoch: datetime = EPOCH_1900


class Number(NamedTuple):
    """A number as it is stored. Dates, times and durations are numbers too."""

    value: int | float
    format: NumberFormat = NumberFormat()

    def decimal(self) -> Decimal:
        """To a sheet's 15 digits. A format's rounding is ignored, since it would lose data."""
        value = self.value
        return Decimal(value) if isinstance(value, int) else Decimal(f"{value:.15g}")

    def duration(self) -> timedelta:
        """It raises OverflowError if there is no such length of time."""
        return timedelta(milliseconds=round(self.value * _MILLISECONDS_A_DAY))

    def moment(self) -> datetime:
        """It raises OverflowError if there is no such date."""
        is_before_leap_day = self.format.epoch == EPOCH_1900 and 0 < self.value < _FALSE_LEAP_DAY
        return self.format.epoch + self.duration() + timedelta(days=is_before_leap_day)

    def in_template(self) -> str | None:
        """The digits as a format such as 00000 shows them. None if it is no such code."""
        template, value = self.format.template, self.value
        if template is None or value < 0 or value != int(value):
            return None
        places = [index for index, char in enumerate(template) if char in "0#"]
        fewest = sum(index >= template.find("0") for index in places)
        digits = str(int(value)).zfill(fewest)
        shown = list(template)
        for index in reversed(places[1:]):
            digits, shown[index] = digits[:-1], digits[-1:]
        shown[places[0]] = digits  # The first place takes any digits that are left over.
        return "".join(shown).strip()


class Broken(NamedTuple):
    """A cell without a usable value. It fails its row only if a field reads it."""

    rule: str
    message: Message
    text: str  # For the rejected file, where it must not pass or come back empty.
