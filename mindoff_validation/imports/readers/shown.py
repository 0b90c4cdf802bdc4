"""A cell that is not text, as the plain value or the text that stands for it."""

from datetime import date, datetime, time, timedelta
from decimal import Decimal

from ...engine.converters.basic import LARGEST_EXPONENT
from ...tables.cells import Broken, Number

SHEET_DIGITS = 15  # A spreadsheet keeps no more of a number.
_NO_SUCH_DATE = "#VALUE!"


def value_of(number: Number) -> int | Decimal | str | date | time | timedelta:
    """Return what a workbook's number is, going by its format alone."""
    shown = number.format
    if shown.shows_date or shown.shows_time:
        try:
            return _on_the_clock(number)
        except OverflowError:
            return _NO_SUCH_DATE
    exact = number.decimal()
    if shown.is_percent:
        sign, digits, exponent = exact.as_tuple()
        return f"{Decimal((sign, digits, int(exponent) + 2)):f}%" if exact else "0%"
    if exact.adjusted() >= SHEET_DIGITS:
        return f"{exact.normalize():.14E}"
    return number.in_template() or (int(exact) if exact == int(exact) else exact)


def _on_the_clock(number: Number) -> date | time | timedelta:
    shown = number.format
    if shown.is_elapsed:
        return number.duration()
    moment = number.moment()
    if not shown.shows_date and 0 <= number.value < 1:
        return moment.time()
    return moment.date() if moment.time() == time() and not shown.shows_time else moment


def text_of(cell: object) -> str:
    """Return any cell as text."""
    if isinstance(cell, Number):
        cell = value_of(cell)
    if isinstance(cell, Broken):
        return cell.text
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, Decimal | float):
        number = Decimal(str(cell))
        return format(number, "f" if abs(number.adjusted()) <= LARGEST_EXPONENT else "")
    if isinstance(cell, timedelta):
        return _hours_of(cell)
    return cell.isoformat(" ") if isinstance(cell, datetime) else str(cell)


def _hours_of(duration: timedelta) -> str:
    """A duration as a sheet shows it, such as 36:00:00."""
    sign = "-" if duration < timedelta(0) else ""
    hours, rest = divmod(abs(duration), timedelta(hours=1))
    return f"{sign}{hours}{str(rest).removeprefix('0')}"
