"""Checks: conditions that leave a value as it is."""

import math
import re
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal
from typing import Any, Self

from ...text import shorten
from ...wording import gettext_noop
from ..converters.dates import aligned
from ..converters.kinds import enum_schema, is_json_value, listed
from ..faults import Fault, fault
from ..runtime import BAD_VALUE
from ..values import Members, all_distinct
from ..writer import Place, Writer
from .base import Document, JsonSchema, Node, merged

COLLECTIONS = (list, tuple, set, frozenset)
NUMBERS = (int, float, Decimal)

_UNCHECKABLE = fault("type", gettext_noop("is not of a type that can be checked here"))
# Syntax that Python has and JSON Schema's patterns lack.
_PYTHON_ONLY = re.compile(r"\(\?[^:=!<]|\\[AZzNUa]|[*+?}]\+|\{,|\[\^?\]")


@dataclass(frozen=True, eq=False)
class Check(Node):
    """Alone, it meets values of any type. `on` fits it to a node whose type is known."""

    fault: Fault

    def condition(self, w: Writer, var: str) -> str:
        raise NotImplementedError

    def on(self, gives: type) -> Self | None:
        """This check for values of a known type, if it cannot raise on them."""
        return None

    def keywords(self, gives: type) -> JsonSchema:
        return {}

    def guarded_condition(self, w: Writer, var: str) -> str:
        return self.condition(w, var)

    def emit(self, w: Writer, var: str, at: Place) -> None:
        with w.block("try:"), w.block(f"if not ({self.guarded_condition(w, var)}):"):
            w.fail(self.fault, at)
        with w.block(f"except {w.bind('bad_value', BAD_VALUE)}:"):
            blamed = replace(self.fault, rule=_UNCHECKABLE.rule, message=_UNCHECKABLE.message)
            w.fail(blamed.worded(self.fault.own_message), at)
        w.copy(var)

    def describe(self, document: Document) -> JsonSchema:
        return self.keywords(object)

    @property
    def keeps_value(self) -> bool:
        return True


def emit_checks(
    w: Writer,
    checks: Iterable[tuple[Check, str]],
    at: Place,
    *,
    first_only: bool,
    keyword: str = "if",
) -> None:
    for check, condition in checks:
        with w.block(f"{keyword} not ({condition}):"):
            w.fail(check.fault, at)
        keyword = "elif" if first_only else "if"


def describe_checks(schema: JsonSchema, checks: Iterable[Check], gives: type) -> JsonSchema:
    for check in checks:
        schema = merged(schema, check.keywords(gives))
    return schema


@dataclass(frozen=True, eq=False)
class Range(Check):
    low: Any = None
    high: Any = None
    low_is_open: bool = False
    high_is_open: bool = False

    @classmethod
    def of(cls, low: Any, high: Any, low_is_open: bool = False, high_is_open: bool = False) -> Self:
        template = _RANGE_TEMPLATES[
            None if low is None else low_is_open, None if high is None else high_is_open
        ]
        problem = fault("range", template, low=low, high=high)
        if not isinstance(high if low is None else low, date):
            problem = replace(problem, short="number out of range")
        return cls(problem, low, high, low_is_open, high_is_open)

    def condition(self, w: Writer, var: str) -> str:
        is_moment = isinstance(self.high if self.low is None else self.low, date)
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
        return f"type({var}) is not bool and {self.condition(w, var)}"

    def on(self, gives: type) -> Self | None:
        family = NUMBERS if gives in NUMBERS else date if issubclass(gives, date) else ()
        if not all(isinstance(b, family) for b in (self.low, self.high) if b is not None):
            return None
        return replace(self, low=_bound_as(gives, self.low), high=_bound_as(gives, self.high))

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


def _bound_as(gives: type, bound: Any) -> Any:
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
class Length(Check):
    low: int | None = None
    high: int | None = None

    @classmethod
    def of(cls, low: int | None, high: int | None, gives: type = object) -> Self:
        shape = "exact" if low == high else "max" if low is None else "min" if high is None else ""
        problem = fault("length", _LENGTH_TEMPLATES[gives is str][shape], low=low, high=high)
        return cls(
            replace(problem, short="invalid string length" if gives is str else None), low, high
        )

    def condition(self, w: Writer, var: str) -> str:
        low = "" if self.low is None else f"{w.bind('low', self.low)} <= "
        high = "" if self.high is None else f" <= {w.bind('high', self.high)}"
        return f"{low}len({var}){high}"

    def on(self, gives: type) -> Self | None:
        if gives is str and not self.fault.own_message:
            message = self.of(self.low, self.high, str).fault.message
            return replace(self, fault=replace(self.fault, message=message))
        return self if gives in (str, dict, *COLLECTIONS) else None

    def keywords(self, gives: type) -> JsonSchema:
        units = {str: ["Length"], dict: [], object: ["Length", "Items"]}.get(gives, ["Items"])
        # Repeated items may shrink into a set that is small enough.
        bounds = {"min": self.low, "max": None if gives in (set, frozenset) else self.high}
        return {end + unit: n for unit in units for end, n in bounds.items() if n is not None}


_LENGTH_TEMPLATES = {
    True: {
        "exact": gettext_noop("must be exactly %(low)s characters long"),
        "min": gettext_noop("must be at least %(low)s characters long"),
        "max": gettext_noop("must be at most %(high)s characters long"),
        "": gettext_noop("must be between %(low)s and %(high)s characters long"),
    },
    False: {
        "exact": gettext_noop("must have a length of exactly %(low)s"),
        "min": gettext_noop("must have a length of at least %(low)s"),
        "max": gettext_noop("must have a length of at most %(high)s"),
        "": gettext_noop("must have a length between %(low)s and %(high)s"),
    },
}


@dataclass(frozen=True, eq=False)
class OneOf(Check):
    members: Container[Any] = ()
    is_negated: bool = False

    @classmethod
    def of(cls, values: Container[Any], is_negated: bool = False) -> Self:
        members = Members(values) if isinstance(values, COLLECTIONS) else values
        if is_negated:  # A list of the excluded values would hold the rejected one.
            problem = fault("not_in", gettext_noop("must not be one of the excluded values"))
        elif isinstance(values, COLLECTIONS):
            problem = fault("in", gettext_noop("must be one of: %(values)s"), values=listed(values))
        else:
            problem = fault("in", gettext_noop("must be one of the allowed values"))
        return cls(problem, members, is_negated)

    def condition(self, w: Writer, var: str) -> str:
        return f"{var} {'not in' if self.is_negated else 'in'} {w.bind('options', self.members)}"

    def on(self, gives: type) -> Self | None:
        if not isinstance(self.members, Members):
            return None
        if gives in (str, int) and all(type(value) is gives for value in self.members.values):
            return replace(self, members=dict.fromkeys(self.members.values).keys())
        return self

    def keywords(self, gives: type) -> JsonSchema:
        values: Any = getattr(self.members, "values", self.members)
        is_fixed = isinstance(self.members, Members) or (gives in (str, int))
        if not is_fixed or gives not in (str, int, float, bool, object):
            return {}
        if not all(map(is_json_value, values)):
            return {}
        if self.is_negated:
            return {"not": {"enum": [*values]}} if values else {}
        return enum_schema(values) if gives is object else {"enum": [*values]}


@dataclass(frozen=True, eq=False)
class Matches(Check):
    pattern: re.Pattern[str]
    is_whole: bool = True

    @classmethod
    def of(cls, pattern: re.Pattern[str], is_whole: bool = True) -> Self:
        template = gettext_noop("must match the pattern %(pattern)s")
        problem = fault("pattern", template, pattern=shorten(str(pattern.pattern), 200))
        return cls(problem, pattern, is_whole)

    def condition(self, w: Writer, var: str) -> str:
        match = self.pattern.fullmatch if self.is_whole else self.pattern.match
        return f"{w.bind('match', match)}({var})"

    def on(self, gives: type) -> Self | None:
        return self if gives is str else None

    def keywords(self, gives: type) -> JsonSchema:
        source = self.pattern.pattern
        if self.pattern.flags & ~re.UNICODE or _PYTHON_ONLY.search(source):
            return {}
        return {"pattern": f"^(?:{source})$" if self.is_whole else f"^(?:{source})"}


@dataclass(frozen=True, eq=False)
class Unique(Check):
    fault: Fault = fault("unique", gettext_noop("must not have repeated items"))  # noqa: RUF009

    def condition(self, w: Writer, var: str) -> str:
        return f"{w.use(all_distinct)}({var})"

    def on(self, gives: type) -> Self | None:
        return self if gives in COLLECTIONS else None

    def keywords(self, gives: type) -> JsonSchema:
        return {} if gives in (set, frozenset) else {"uniqueItems": True}


@dataclass(frozen=True, eq=False)
class Predicate(Check):
    """One of our own functions, for a value whose type is known."""

    test: Callable[[Any], object]
    schema: JsonSchema | None = None

    def condition(self, w: Writer, var: str) -> str:
        return f"{w.bind('test', self.test)}({var})"

    def keywords(self, gives: type) -> JsonSchema:
        return self.schema or {}
