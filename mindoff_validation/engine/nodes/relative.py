"""Bounds that move with the clock, such as `today-18y`."""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple, Self

from django.utils import timezone

from ...conf import conf
from ...failures import Failure
from ..converters.dates import aligned
from ..reasons import INVALID, Reason
from ..writer import Writer
from .bounds import Range
from .constraints import Constraint

UNITS = {"y": "years", "mo": "months", "w": "weeks", "d": "days", "h": "hours", "min": "minutes"}

_STEP = r"([+-])([0-9]{1,6})(y|mo|w|d|h|min)"
_RELATIVE = re.compile(rf"(today|now)((?:{_STEP})*)")


def local_now() -> datetime:
    return timezone.localtime() if conf.use_tz else datetime.now()


class Relative(NamedTuple):
    """`today` or `now`, and the steps from there."""

    is_day: bool  # Whether the result is a whole day.
    starts_at_midnight: bool
    steps: tuple[tuple[str, int], ...]

    @classmethod
    def read(cls, text: str) -> Self | None:
        match = _RELATIVE.fullmatch("".join(text.split()))
        if match is None:
            return None
        found = re.findall(_STEP, match[2])
        steps = tuple((UNITS[unit], int(sign + count)) for sign, count, unit in found)
        has_clock = any(unit in ("hours", "minutes") for unit, _ in steps)
        return cls(match[1] == "today" and not has_clock, match[1] == "today", steps)

    def at(self, now: datetime) -> date:
        """Days and longer steps go by the calendar. Hours and minutes are time that passes."""
        from dateutil.relativedelta import relativedelta

        zone = now.tzinfo
        moment = datetime.combine(now, time(), zone) if self.starts_at_midnight else now
        for unit, count in self.steps:
            if unit not in ("hours", "minutes"):
                moment += relativedelta(**{unit: count})  # type: ignore[arg-type]
            elif zone is None:
                moment += timedelta(**{unit: count})
            else:
                moment = (moment.astimezone(UTC) + timedelta(**{unit: count})).astimezone(zone)
        return moment.date() if self.is_day else moment


@dataclass(frozen=True, eq=False, slots=True)
class _MovingReason(Reason):
    """Its message names the bounds as they are when a value fails."""

    reason_now: Callable[[], Reason] = lambda: INVALID

    def at(self, *path: Hashable) -> Failure:
        failure = Reason.at(self, *path)
        now = self.reason_now()
        failure.params = now.params
        if self.own_message is None:
            failure.wording = now.message
        return failure


class _Ends(NamedTuple):
    low: Relative | date | None
    high: Relative | date | None
    is_open: bool

    def now(self) -> tuple[date | None, date | None]:
        now = local_now()
        low, high = (end.at(now) if isinstance(end, Relative) else end for end in self[:2])
        return low, high

    def reason(self) -> Reason:
        low, high = (e.replace(microsecond=0) if isinstance(e, datetime) else e for e in self.now())
        return Range.of(low, high, self.is_open, self.is_open).reason

    def hold(self, value: date) -> bool:
        low, high = self.now()
        gaps = [] if low is None else [_after(value, low)]
        gaps += [] if high is None else [-_after(value, high)]
        return min(gaps) > timedelta() if self.is_open else min(gaps) >= timedelta()


def _after(value: date, bound: date) -> timedelta:
    """How long after the bound the value is. A day is that of the current time zone."""
    if not isinstance(value, datetime):
        return value - (bound.date() if isinstance(bound, datetime) else bound)
    if not isinstance(bound, datetime):
        clock: datetime = aligned(value, datetime.min)
        return clock.date() - bound
    if bound.tzinfo is None and value.tzinfo is not None and not conf.use_tz:
        bound = bound.astimezone()  # The machine's clock gave it.
    moment: datetime = aligned(value, bound)
    # With a zone of another kind, Python subtracts instants, and not what clocks show.
    return moment - (bound if bound.tzinfo is None else bound.astimezone(UTC))


@dataclass(frozen=True, eq=False)
class RelativeRange(Constraint):
    ends: _Ends

    @classmethod
    def of(
        cls, low: Relative | date | None, high: Relative | date | None, is_open: bool = False
    ) -> Self:
        ends = _Ends(low, high, is_open)
        usual = Range.of(low, high, is_open, is_open).reason
        return cls(
            _MovingReason(usual.rule, usual.message, usual.name, reason_now=ends.reason), ends
        )

    def condition(self, w: Writer, var: str) -> str:
        return f"{w.bind('holds', self.ends.hold)}({var})"

    def on(self, gives: type) -> Self | None:
        return self if issubclass(gives, date) else None
