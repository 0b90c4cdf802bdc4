"""Dates and times. Nothing is guessed, and nothing is filled in from today's date."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Any

from django.utils.timezone import get_current_timezone

from ...conf import conf
from ...wording import gettext_noop
from ..faults import Fault, fault

LONGEST_DATE = 100

NOT_A_DATE = fault("type", gettext_noop("must be a complete date, such as 2025-12-31"), "date")
NOT_A_DATETIME = fault(
    "type", gettext_noop("must be a date and time, such as 2025-12-31T09:30:00Z"), "datetime"
)
_AMBIGUOUS = fault(
    "date", gettext_noop("day and month are ambiguous; write the date as YYYY-MM-DD"), "date"
)
_BAD_ZONE = fault(
    "date", gettext_noop("must give its time zone as UTC or as an offset, such as +01:00"), "date"
)
_CLOCK_CHANGE = fault(
    "date", gettext_noop("falls in a change of the clocks, so it must give its UTC offset"), "date"
)

# Hours stop at 23 here because Python 3.14 reads 24:00 and earlier versions do not.
_ISO = re.compile(
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
    r"([T ](?:[01][0-9]|2[0-3]):[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,9})?)?"
    r"(?:Z|[+-](?:[01][0-9]|2[0-3])(?::?[0-5][0-9])?)?)?"
)
# dateutil reads GMT+1 as POSIX does, an hour behind. People and browsers mean an hour ahead.
_NAMED_OFFSET = re.compile(r"(?:GMT|UTC) ?(?=[+-][0-9])", re.IGNORECASE)
_BAD_OFFSET = re.compile(r":[0-9.]+ ?[+-][0-9]{2}:?[6-9][0-9]")
_TIME = re.compile(r"[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:[.,][0-9]+)?)?")
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_WEEKDAY = re.compile(rf"\b({'|'.join(_WEEKDAYS)})", re.IGNORECASE)
# A part of the result that differs between these two was not in the text.
_FILLERS = (datetime(2000, 1, 1, 0), datetime(2004, 3, 28, 1))


class _UnknownZone(Exception):
    pass


def read_iso(text: str) -> date | None:
    match = _ISO.fullmatch(text)
    try:
        return match and (datetime if match[1] else date).fromisoformat(text)
    except ValueError:
        return None


def read_moment(text: str, order: str | None = None) -> date | Fault:
    """A date, or a datetime if the text has a time of day."""
    return read_iso(text) or read_written(text, order)


def read_written(text: str, order: str | None) -> date | Fault:
    if len(text) > LONGEST_DATE:
        return NOT_A_DATE
    text = _NAMED_OFFSET.sub("", " ".join(text.split()))
    undated, times = _TIME.subn(" ", text)
    numbers = re.findall("[0-9]+", undated)
    if not (text.isascii() and text.isprintable() and numbers) or times > 2:
        return NOT_A_DATE
    if _BAD_OFFSET.search(text):
        return _BAD_ZONE
    is_year_first = len(numbers[0]) >= 4
    order = "mdy" if is_year_first else order or conf.date_order
    try:
        first, second = (_parse(text, filler, order == "dmy") for filler in _FILLERS)
        swapped = first if order else _parse(text, _FILLERS[0], True)
    except _UnknownZone:
        return _BAD_ZONE
    except (ValueError, ArithmeticError, IndexError, TypeError):
        return NOT_A_DATE
    # dateutil would take the century of a two-digit year from today's date.
    has_year = any(len(n) in (4, 8, 12, 14) and int(n[:4]) == first.year for n in numbers)
    if first.date() != second.date() or not has_year:
        return NOT_A_DATE
    if swapped.date() != first.date():
        return _AMBIGUOUS
    weekday = _WEEKDAY.search(text)
    if weekday and _WEEKDAYS.index(weekday[1].lower()) != first.weekday():
        return NOT_A_DATE
    return first if first.hour == second.hour else first.date()


def _parse(text: str, filler: datetime, dayfirst: bool) -> datetime:
    from dateutil import parser

    return parser.parse(text, default=filler, dayfirst=dayfirst, tzinfos=_zone)


def _zone(name: str | None, offset: int | None) -> tzinfo | None:
    if name is None and offset is None:
        return None
    if offset is None or abs(offset) >= 24 * 3600:  # CST and IST each name several zones.
        raise _UnknownZone
    return timezone(timedelta(seconds=offset))


def _in_time_zone(moment: datetime) -> datetime | Fault:
    if moment.utcoffset() is None:
        if not conf.use_tz:
            return moment
        moment = moment.replace(tzinfo=get_current_timezone())
        if moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset():
            return _CLOCK_CHANGE
    if moment.year in (1, 9999):
        try:
            moment.astimezone(UTC)
        except OverflowError:
            return NOT_A_DATETIME
    return moment


def to_moment(value: Any, order: str | None = None) -> date | Fault:
    if isinstance(value, str):
        value = read_moment(value, order)
    if isinstance(value, datetime):
        return _in_time_zone(value)
    return value if isinstance(value, date | Fault) else NOT_A_DATE


def to_datetime(value: Any, order: str | None = None) -> date | Fault:
    moment = to_moment(value, order)
    if isinstance(moment, date) and not isinstance(moment, datetime):
        return _in_time_zone(datetime.combine(moment, time()))
    return NOT_A_DATETIME if moment is NOT_A_DATE else moment


def to_day(value: Any) -> date | Fault:
    moment = to_moment(value)
    return NOT_A_DATE if isinstance(moment, datetime) else moment


def iso_day(value: Any) -> date | Fault:
    return to_day(read_iso(value) if isinstance(value, str) else value)


def iso_datetime(value: Any) -> date | Fault:
    return to_datetime(read_iso(value) if isinstance(value, str) else value)


def as_moment(value: Any) -> date | Fault:
    return to_moment(value) if isinstance(value, date) else NOT_A_DATE


def as_datetime(value: Any) -> date | Fault:
    return _in_time_zone(value) if isinstance(value, datetime) else NOT_A_DATETIME


def aligned(value: Any, bound: date) -> Any:
    """`value` as the sort of moment that `bound` is, so that the two compare."""
    if not isinstance(bound, datetime):
        return value.date() if isinstance(value, datetime) else value
    if not isinstance(value, datetime):
        value = datetime.combine(value, time())
    if (value.tzinfo is None) == (bound.tzinfo is None):
        return value
    zone = get_current_timezone() if conf.use_tz else UTC
    if value.tzinfo is None:
        return value.replace(tzinfo=zone)
    try:
        return value.astimezone(zone).replace(tzinfo=None)
    except OverflowError:
        return value.replace(tzinfo=None)
