"""Dates as people and programs write them. Every part of the text must be accounted for."""

import re
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo

from ...failures.wording import gettext_noop
from ..reasons import Reason, because

LONGEST_DATE = 100

NOT_A_DATE = because("type", gettext_noop("must be a complete date, such as 2025-12-31"), "date")
NO_SUCH_DAY = because("type", gettext_noop("is a day that does not exist"), "date")
AMBIGUOUS = because(
    "date", gettext_noop("day and month are ambiguous; write the date as YYYY-MM-DD"), "date"
)
_BAD_ZONE = because(
    "date", gettext_noop("must give its time zone as UTC or as an offset, such as +01:00"), "date"
)
_OUT_OF_ORDER = {
    "dmy": because("date", gettext_noop("must give the day first, then the month"), "date"),
    "mdy": because("date", gettext_noop("must give the month first, then the day"), "date"),
}

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
_MONTH_NAME = (
    "(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|(?:nov|dec)(?:ember)?)(?![a-z])\.?"
)
_FLAGS = re.IGNORECASE | re.ASCII
_WEEKDAY = re.compile(
    r"\b(?:on )?((?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?)\b\.?,?", _FLAGS
)
_YEAR, _MONTH = r"(?P<year>\d{4})", f"(?P<month>{_MONTH_NAME})"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_GAP = r"(?: ?[-/.,] ?| )"
_LAYOUTS = (
    rf"{_YEAR}{_GAP}(?P<month>\d\d?){_GAP}(?P<day>\d\d?)",
    rf"(?P<first>\d\d?){_GAP}(?P<second>\d\d?){_GAP}{_YEAR}",
    rf"{_DAY}(?: of |{_GAP})?{_MONTH}(?: of |{_GAP})?{_YEAR}",
    rf"{_MONTH}{_GAP}?{_DAY}{_GAP}{_YEAR}",
    rf"{_YEAR}{_GAP}?{_MONTH}{_GAP}?{_DAY}",
    rf"{_YEAR}(?P<month>\d\d)(?P<day>\d\d)",
)
_BETWEEN = r"(?:[.,;]? (?:at |on |- |@ )?|[,;])"
# The date and then the time, or the time and then the date.
_PATTERNS = [
    *(rf"{each}(?:(?:{_BETWEEN}|(?P<joint> ?T ?|[:_]))(?P<time>\d.*)|\.?)" for each in _LAYOUTS),
    *(rf"(?P<time>\d.*?){_BETWEEN}{each}\.?" for each in _LAYOUTS),
]
# ctime and `date` put the time between the day and the year.
_YEAR_LAST = re.compile(rf"({_MONTH_NAME} \d\d?) (\d\d?:.*?) (\d{{4}})( .*)?", _FLAGS)
_RUN_TOGETHER = re.compile(r"(\d{8})[- ]?(\d{4}|\d{6})", _FLAGS)

_SECONDS = r"(?P<second>\d\d)(?:[.,](?P<fraction>\d+))?"
_HALF = r"(?: ?(?P<half>[ap])\.?m\b\.?)"
_CLOCKS = (
    re.compile(rf"(?P<hour>\d\d?):(?P<minute>\d\d)(?::{_SECONDS})?{_HALF}?", _FLAGS),
    re.compile(rf"(?P<hour>\d\d?){_HALF}", _FLAGS),
    re.compile(r"(?P<hour>\d\d?)h(?:(?P<minute>\d\d)(?:m(?:(?P<second>\d\d)s)?)?)?", _FLAGS),
)
_COMPACT_CLOCK = re.compile(rf"(?P<hour>\d\d)(?:(?P<minute>\d\d)(?:{_SECONDS})?)?", _FLAGS)

_UNIVERSAL = "(?i:Z|UTC?|GMT)"
_ABBREVIATION = "(?!SAT|OCT|SEPT)(?:[A-Z]{2,4}T|MSK|UTC)"
_OFFSET = re.compile(
    # POSIX reads EST+5 as five hours behind, so after such a name only four digits are clear.
    rf"(?:{_UNIVERSAL} ?|{_ABBREVIATION} ?(?=[+-]\d\d:?\d\d))?"
    r"(?P<sign>[+-])(?:(?P<hours>[01]\d|2[0-3])(?::?(?P<minutes>[0-5]\d))?"
    r"|(?P<hour>\d)(?::(?P<minute>[0-5]\d))?)"
    rf"(?: (?P<name>{_ABBREVIATION}))?",
    re.ASCII,
)
# JavaScript names the zone in the user's language. Beside an offset, that adds nothing.
_ZONE_NAME = re.compile(
    r"([+-][0-9]{2}):?([0-9]{2}) ?(?:\((?:[^0-9()]+|(?:GMT|UTC)\1(?::?\2)?)\)|\[[A-Za-z_/-]+\])\Z"
)


def read_written(text: str, order: str | None) -> date | Reason:
    """A date, or a datetime if the text has a time of day."""
    if len(text) > LONGEST_DATE:
        return NOT_A_DATE
    text = _ZONE_NAME.sub(r"\1:\2", " ".join(text.split()))
    weekdays = _WEEKDAY.findall(text)
    text = " ".join(_WEEKDAY.sub(" ", text).split()).rstrip(",")
    if match := _YEAR_LAST.fullmatch(text):
        text = match.expand(r"\1 \3 \2\4")
    elif match := _RUN_TOGETHER.fullmatch(text):
        text = match.expand(r"\1T\2")
    match = next(filter(None, (re.fullmatch(each, text, _FLAGS) for each in _PATTERNS)), None)
    if match is None or len(weekdays) > 1:
        return NOT_A_DATE
    parts = match.groupdict()
    day = _day(parts, order)
    if isinstance(day, Reason):
        return day
    if weekdays and _WEEKDAYS.index(weekdays[0][:3].lower()) != day.weekday():
        return NOT_A_DATE
    if not parts["time"]:
        return day
    clock = _time_and_zone(parts["time"], may_be_compact="T" in (parts.get("joint") or "").upper())
    return clock if isinstance(clock, Reason) else datetime.combine(day, clock)


def _day(parts: dict[str, str], order: str | None) -> date | Reason:
    year = int(parts["year"])
    if month := parts.get("month"):
        number = int(month) if month.isdigit() else _MONTHS.index(month[:3].lower()) + 1
        day = int(parts["day"])
        return _date(year, number, day) or _why_no_date(year, number, day)
    first, second = int(parts["first"]), int(parts["second"])
    readings = {"dmy": _date(year, second, first), "mdy": _date(year, first, second)}
    possible = {each for each in readings.values() if each}
    if not possible:
        return _why_no_date(year, min(first, second), max(first, second))
    if order:
        return readings[order] or _OUT_OF_ORDER[order]
    return possible.pop() if len(possible) == 1 else AMBIGUOUS


def _why_no_date(year: int, month: int, day: int) -> Reason:
    is_past_end_of_month = year > 0 and 1 <= month <= 12 and 29 <= day <= 31
    return NO_SUCH_DAY if is_past_end_of_month else NOT_A_DATE


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year, month, day)
    except ValueError:
        return None


def read_clock(text: str, *, may_be_compact: bool = False) -> tuple[time | None, str]:
    """The time of day that `text` starts with, and the rest."""
    clocks = (*_CLOCKS, _COMPACT_CLOCK) if may_be_compact else _CLOCKS
    match = next(filter(None, (clock.match(text) for clock in clocks)), None)
    if match is None:
        return None, text
    parts = match.groupdict()
    hour, minute, second = (int(parts.get(name) or 0) for name in ("hour", "minute", "second"))
    if half := (parts.get("half") or "").lower():
        if hour > 12 or (hour == 0 and half == "p"):
            return None, text
        hour = hour % 12 + (12 if half == "p" else 0)
    if hour > 23 or minute > 59 or second > 59:
        return None, text
    microsecond = int((parts.get("fraction") or "")[:6].ljust(6, "0"))
    return time(hour, minute, second, microsecond), text[match.end() :]


def _time_and_zone(text: str, *, may_be_compact: bool) -> time | Reason:
    clock, rest = read_clock(text, may_be_compact=may_be_compact)
    rest = rest.strip()
    if clock is None or not rest:
        return clock or NOT_A_DATE
    if zone := _zone(rest):
        return clock.replace(tzinfo=zone)
    return _BAD_ZONE if rest[0].isalpha() or rest[0] in "+-(" else NOT_A_DATE


def _zone(text: str) -> tzinfo | None:
    if re.fullmatch(rf"{_UNIVERSAL}|\({_UNIVERSAL}\)", text):
        return UTC
    match = _OFFSET.fullmatch(text)
    if match is None:  # CST and IST each name several zones.
        return None
    hours, minutes = match["hours"] or match["hour"], match["minutes"] or match["minute"] or 0
    offset = timedelta(hours=int(hours), minutes=int(minutes))
    if offset and match["name"] in ("UTC", "GMT"):
        return None
    return timezone(-offset if match["sign"] == "-" else offset)
