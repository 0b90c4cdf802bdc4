"""Times of day, and lengths of time."""

import re
from datetime import time, timedelta
from typing import Any

from django.utils.dateparse import parse_duration

from ...failures.wording import gettext_noop
from ..reasons import Reason, because
from .written_dates import LONGEST_DATE, read_clock

NOT_A_TIME = because("type", gettext_noop("must be a time of day, such as 09:30"), "time")
_ZONED = because("time", gettext_noop("must be a time of day without a time zone"), "time")
NOT_A_DURATION = because(
    "type", gettext_noop("must be a duration, such as PT1H30M or 01:30:00"), "duration"
)
_NO_FIXED_LENGTH = because(
    "duration", gettext_noop("must not have months or years, as they have no fixed length")
)

_ISO_TIME = re.compile(r"[0-9]{2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,9})?)?(?![0-9:.])(?! ?[AaPp])")
_ZONE = re.compile(r" ?(?:Z|UTC|GMT|[+-][0-9]{2}(?::?[0-9]{2})?)")
_CALENDAR = re.compile(r"[+-]?P[^T]*[YM]|.*[0-9] ?(?:mon|year)", re.IGNORECASE)
_WEEKS = re.compile(r"([+-]?)P([0-9]+)W")
# Django's parser reads each as a duration: nothing at all, half of ISO's form, and "1,000".
_DOUBTFUL = re.compile(r"|[+-]?P|.*T|-?[0-9]+,[0-9]+")


def to_time(value: Any) -> time | Reason:
    if not isinstance(value, str):
        return as_time(value)
    if len(value) > LONGEST_DATE:
        return NOT_A_TIME
    clock, rest = read_clock(" ".join(value.split()))
    if clock is None or rest:
        return _ZONED if clock is not None and _ZONE.fullmatch(rest) else NOT_A_TIME
    return clock


def as_time(value: Any) -> time | Reason:
    if not isinstance(value, time):
        return NOT_A_TIME
    return value if value.tzinfo is None else _ZONED


def iso_time(value: Any) -> time | Reason:
    if isinstance(value, str):
        return to_time(value) if _ISO_TIME.match(value) else NOT_A_TIME
    return value if isinstance(value, time) else NOT_A_TIME


def to_duration(value: Any) -> timedelta | Reason:
    if not isinstance(value, str):
        return as_duration(value)  # A number does not say what it counts.
    text = value.strip()
    if len(text) > LONGEST_DATE or not text.isascii() or _DOUBTFUL.fullmatch(text):
        return NOT_A_DURATION
    if _CALENDAR.match(text):
        return _NO_FIXED_LENGTH
    if weeks := _WEEKS.fullmatch(text):
        text = f"{weeks[1]}P{int(weeks[2]) * 7}D"
    try:
        return as_duration(parse_duration(text))
    except (OverflowError, ValueError):
        return NOT_A_DURATION


def as_duration(value: Any) -> timedelta | Reason:
    return value if isinstance(value, timedelta) else NOT_A_DURATION
