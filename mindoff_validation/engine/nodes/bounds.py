"""Constraints on a value's size: its range, or its length."""

import math
from dataclasses import dataclass, replace
from datetime import date, time, timedelta
from decimal import Decimal
from typing import Any, Self

from ...failures.wording import gettext_noop, ngettext_noop
from ..converters.dates import aligned
from ..reasons import because
from ..writer import Writer
from .base import JsonSchema
from .constraints import COLLECTIONS, NUMBERS, Constraint


@dataclass(frozen=True, eq=False)
class Range(Constraint):
    low: Any = None
    high: Any = None
    low_is_open: bool = False
    high_is_open: bool = False

    @classmethod
    def of(cls, low: Any, high: Any, low_is_open: bool = False, high_is_open: bool = False) -> Self:
        bound = high if low is None else low
        ends = (None if low is None else low_is_open, None if high is None else high_is_open)
        template = range_template(*ends, is_moment=isinstance(bound, date | time))
        bounds = {"gt" if low_is_open else "min": low, "lt" if high_is_open else "max": high}
        reason = because("range", template, low=low, high=high).declaring(**bounds)
        if not isinstance(bound, date | time | timedelta):
            reason = replace(reason, short="number out of range")
        return cls(reason, low, high, low_is_open, high_is_open)

    def condition(self, w: Writer, var: str) -> str:
        is_moment = isinstance(self.high if self.low is None else self.low, date)
        if not is_moment and self.low is not None and self.high is not None:
            above, below = ("<" if each else "<=" for each in (self.low_is_open, self.high_is_open))
            return f"{w.bind('low', self.low)} {above} {var} {below} {w.bind('high', self.high)}"
        parts = []
        for hint, bound, operator in (
            ("low", self.low, ">" if self.low_is_open else ">="),
            ("high", self.high, "<" if self.high_is_open else "<="),
        ):
            if bound is not None:
                name = w.bind(hint, bound)
                subject = f"{w.use(aligned)}({var}, {name})" if is_moment else var
                parts.append(f"{subject} {operator} {name}")
        return " and ".join(parts)

    def guarded_condition(self, w: Writer, var: str) -> str:
        condition = self.condition(w, var)
        # Python holds Decimal("0.1") to be less than 0.1, so a bound takes the value's type.
        for cls, other in ((Decimal, float), (float, Decimal)):
            if other in (type(self.low), type(self.high)) and (fitted := self.on(cls)):
                is_cls = f"isinstance({var}, {w.bind('cls', cls)})"
                condition = f"({fitted.condition(w, var)} if {is_cls} else {condition})"
        return f"type({var}) is not bool and {condition}"

    def on(self, gives: type) -> Self | None:
        family = NUMBERS if gives in NUMBERS else date if issubclass(gives, date) else ()
        if not all(isinstance(b, family) for b in (self.low, self.high) if b is not None):
            return None
        return replace(self, low=bound_as(gives, self.low), high=bound_as(gives, self.high))

    def keywords(self, gives: type) -> JsonSchema:
        bounds = {
            "exclusiveMinimum" if self.low_is_open else "minimum": self.low,
            "exclusiveMaximum" if self.high_is_open else "maximum": self.high,
        }
        numbers = {key: _json_number(bound) for key, bound in bounds.items()}
        return {key: number for key, number in numbers.items() if number is not None}


# By whether each bound is open. None stands for no bound.
_RANGE_TEMPLATES = {
    (False, False): gettext_noop("must be between %(low)s and %(high)s"),
    (False, None): gettext_noop("must be at least %(low)s"),
    (None, False): gettext_noop("must be at most %(high)s"),
    (True, None): gettext_noop("must be greater than %(low)s"),
    (None, True): gettext_noop("must be less than %(high)s"),
    (True, True): gettext_noop("must be greater than %(low)s and less than %(high)s"),
    (True, False): gettext_noop("must be greater than %(low)s and at most %(high)s"),
    (False, True): gettext_noop("must be at least %(low)s and less than %(high)s"),
}
_MOMENT_TEMPLATES = _RANGE_TEMPLATES | {
    (False, None): gettext_noop("must not be before %(low)s"),
    (None, False): gettext_noop("must not be after %(high)s"),
    (True, None): gettext_noop("must be after %(low)s"),
    (None, True): gettext_noop("must be before %(high)s"),
    (True, True): gettext_noop("must be after %(low)s and before %(high)s"),
    (True, False): gettext_noop("must be after %(low)s and no later than %(high)s"),
    (False, True): gettext_noop("must be no earlier than %(low)s and before %(high)s"),
}


def range_template(low_is_open: bool | None, high_is_open: bool | None, *, is_moment: bool) -> str:
    return (_MOMENT_TEMPLATES if is_moment else _RANGE_TEMPLATES)[low_is_open, high_is_open]


def bound_as(gives: type, bound: Any) -> Any:
    """The bound in the value's type, as Python holds 0.3 to be less than Decimal("0.3")."""
    if gives is Decimal and isinstance(bound, float):
        return Decimal(repr(bound))
    if gives is float and isinstance(bound, int | Decimal) and -(2**53) < bound < 2**53:
        return float(bound)
    return bound


def _json_number(bound: Any) -> int | float | None:
    if not isinstance(bound, NUMBERS) or bound in (math.inf, -math.inf):
        return None
    if bound == int(bound):
        return int(bound)
    return float(bound) if Decimal(repr(float(bound))) == Decimal(str(bound)) else None


@dataclass(frozen=True, eq=False)
class Length(Constraint):
    low: int | None = None
    high: int | None = None

    @classmethod
    def of(cls, low: int | None, high: int | None, gives: type = object) -> Self:
        shape = "exact" if low == high else "max" if low is None else "min" if high is None else ""
        reason = because("length", _LENGTH_TEMPLATES[gives is str][shape], low=low, high=high)
        reason = reason.declaring(min=low, max=high)
        return cls(
            replace(reason, short="invalid string length" if gives is str else None), low, high
        )

    def condition(self, w: Writer, var: str) -> str:
        low = "" if self.low is None else f"{w.bind('low', self.low)} <= "
        high = "" if self.high is None else f" <= {w.bind('high', self.high)}"
        return f"{low}len({var}){high}"

    def on(self, gives: type) -> Self | None:
        if gives is str and self.reason.own_message is None:
            message = self.of(self.low, self.high, str).reason.message
            return replace(self, reason=replace(self.reason, message=message))
        return self if gives in (str, dict, *COLLECTIONS) else None

    def keywords(self, gives: type) -> JsonSchema:
        units = {str: ["Length"], dict: [], object: ["Length", "Items"]}.get(gives, ["Items"])
        # Repeated items may shrink into a set that is small enough.
        bounds = {"min": self.low, "max": None if gives in (set, frozenset) else self.high}
        return {end + unit: n for unit in units for end, n in bounds.items() if n is not None}


_LENGTH_TEMPLATES = {
    True: {
        "exact": ngettext_noop(
            "must be exactly %(low)s character long",
            "must be exactly %(low)s characters long",
            "low",
        ),
        "min": ngettext_noop(
            "must be at least %(low)s character long",
            "must be at least %(low)s characters long",
            "low",
        ),
        "max": ngettext_noop(
            "must be at most %(high)s character long",
            "must be at most %(high)s characters long",
            "high",
        ),
        "": ngettext_noop(
            "must be between %(low)s and %(high)s character long",
            "must be between %(low)s and %(high)s characters long",
            "high",
        ),
    },
    False: {
        "exact": gettext_noop("must have a length of exactly %(low)s"),
        "min": gettext_noop("must have a length of at least %(low)s"),
        "max": gettext_noop("must have a length of at most %(high)s"),
        "": gettext_noop("must have a length between %(low)s and %(high)s"),
    },
}
