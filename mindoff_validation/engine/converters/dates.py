"""Dates and times. Nothing is guessed, and nothing is filled in from today's date."""

import re
from datetime import UTC, date, datetime, time
from typing import Any

from django.utils.timezone import get_current_timezone

from ...conf import conf
from ...failures.wording import gettext_noop
from ..reasons import Reason, because
from .written_dates import NO_SUCH_DAY, NOT_A_DATE, read_written

_ISO_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")

NOT_A_DATETIME = because(
    "type", gettext_noop("must be a date and time, such as 2025-12-31T09:30:00Z"), "datetime"
)
_TEXT_FOR_STRICT = because(
    "type", gettext_noop("must be a date object, not text, as the rule is strict"), "date"
)
HAS_TIME = because("day", gettext_noop("must be a date without a time of day"), "day")
_CLOCK_CHANGE = because(
    "date", gettext_noop("falls in a change of the clocks, so it must give its UTC offset"), "date"
)

# Hours stop at 23 here because Python 3.14 reads 24:00 and earlier versions do not.
_ISO = re.compile(
    r"[0-9]{4}-[0-9]{2}-[0-9]{2}"
    r"([T ](?:[01][0-9]|2[0-3]):[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,9})?)?"
    r"(?:Z|[+-](?:[01][0-9]|2[0-3])(?::?[0-5][0-9])?)?)?"
)
# In a URL, a + that was not written as %2B arrives as a space.
_LOST_PLUS = re.compile(
    r"([0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9:.]{2,20}) ([0-9]{2}(?::?[0-9]{2})?)"
)


def read_iso(text: str) -> date | None:
    match = _ISO.fullmatch(text)
    try:
        return match and (datetime if match[1] else date).fromisoformat(text)
    except ValueError:
        return None


def read_moment(text: str, order: str | None = None) -> date | Reason:
    """A date, or a datetime if the text has a time of day."""
    return read_iso(text) or read_written(text, order or conf.date_order)


def with_plus(value: Any) -> Any:
    """A value from a query or form, with the sign of an ISO datetime's offset put back."""
    match = _LOST_PLUS.fullmatch(value) if isinstance(value, str) else None
    return f"{match[1]}+{match[2]}" if match else value


def _in_time_zone(moment: datetime) -> datetime | Reason:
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


def to_moment(value: Any, order: str | None = None) -> date | Reason:
    if isinstance(value, str):
        value = read_moment(value, order)
    if isinstance(value, datetime):
        return _in_time_zone(value)
    return value if isinstance(value, date | Reason) else NOT_A_DATE


def to_datetime(value: Any, order: str | None = None) -> date | Reason:
    moment = to_moment(value, order)
    if isinstance(moment, date) and not isinstance(moment, datetime):
        return _in_time_zone(datetime.combine(moment, time()))
    return NOT_A_DATETIME if moment is NOT_A_DATE else moment


def to_day(value: Any) -> date | Reason:
    moment = to_moment(value)
    return NOT_A_DATE if isinstance(moment, datetime) else moment


def to_calendar_day(value: Any, order: str | None = None) -> date | Reason:
    moment = read_moment(with_plus(value), order) if isinstance(value, str) else value
    if isinstance(moment, datetime):
        return HAS_TIME
    return moment if isinstance(moment, date | Reason) else NOT_A_DATE


def as_calendar_day(value: Any) -> date | Reason:
    return _TEXT_FOR_STRICT if isinstance(value, str) else to_calendar_day(value)


def _why_not_iso(text: str) -> Reason:
    is_no_day = _ISO_DAY.match(text) and read_written(text[:10], None) is NO_SUCH_DAY
    return NO_SUCH_DAY if is_no_day else NOT_A_DATE


def iso_day(value: Any) -> date | Reason:
    if isinstance(value, str):
        return to_day(read_iso(value) or _why_not_iso(value))
    return to_day(value)


def iso_datetime(value: Any) -> date | Reason:
    if isinstance(value, str):
        return to_datetime(read_iso(value) or _why_not_iso(value))
    return to_datetime(value)


def as_moment(value: Any) -> date | Reason:
    if isinstance(value, str):
        return _TEXT_FOR_STRICT
    return to_moment(value) if isinstance(value, date) else NOT_A_DATE


def as_datetime(value: Any) -> date | Reason:
    if isinstance(value, str):
        return _TEXT_FOR_STRICT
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
