"""From the keys of a rule dict to constraints."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from math import inf
from typing import Any

from django.core.files import File

from ..engine.converters import basic, dates
from ..engine.converters.kinds import listed
from ..engine.nodes import (
    Anything,
    Constraint,
    Length,
    Matches,
    Node,
    OneOf,
    Predicate,
    Range,
    Unique,
)
from ..engine.nodes.constraints import COLLECTIONS, NUMBERS
from ..engine.nodes.digits import most_digits, most_places, multiple_of
from ..engine.nodes.relative import UNITS, Relative, RelativeRange
from ..engine.reasons import Reason, because
from ..engine.values import Members
from ..failures.text import shown
from ..failures.wording import gettext_noop, is_given, ngettext_noop
from ..notation import Translator
from ..notation.constants import as_input
from ..reading.json_text import JsonError, read_json
from .siblings import is_sibling
from .syntax import Written
from .types import RuleType
from .uploads import upload_constraints

_ORDERED = (*NUMBERS, date, datetime, time, timedelta)
_SOME_MOMENT = datetime(2030, 1, 1, 12)
_DIGITS = ngettext_noop(
    "must have exactly %(count)s digit", "must have exactly %(count)s digits", "count"
)
_CONTAINS = gettext_noop("must contain %(values)s")
_EXCLUDED_ITEM = gettext_noop("must not contain any of the excluded values")
_AFFIXES = {
    "startswith": ("starts_with", gettext_noop("must start with %(values)s")),
    "endswith": ("ends_with", gettext_noop("must end with %(values)s")),
}


class ConstraintBuilder:
    edits: tuple[Any, ...] = ()  # The named transforms that text goes through first.
    item: Node = Anything()  # What a collection's items go through.

    def __init__(self, rule: Mapping[str, Any], type: RuleType, tr: Translator) -> None:
        self.rule, self.type, self.gives, self.tr = rule, type, type.gives, tr

    def constraints(self) -> Iterator[Constraint]:
        for constraint in self.type.constraints:
            yield replace(constraint, reason=constraint.reason.worded(self.message("type")))
        if self.gives is File:
            for key, constraint in upload_constraints(self.rule, self.tr):
                yield replace(constraint, reason=constraint.reason.worded(self.message(key)))
            return
        for key, build in BUILDERS.items():
            if (
                key in self.rule
                and self.rule[key] is not False
                and (built := build(self, self.rule[key]))
            ):
                fitted = built.on(self.gives) or built
                worded = fitted.reason.worded(self.message(key))
                yield fitted if worded is fitted.reason else replace(fitted, reason=worded)

    def message(self, key: str) -> Any:
        own = self.rule.get(f"{key}-message")
        return own if is_given(own) else self.rule.get("message")

    def typed(self, value: Any, key: str) -> Any:
        """A bound, an option or a default, as a value of the field's type."""
        if self.gives is str and isinstance(value, str):
            value = str(value)
            if key == "default" or self.rule["type"] not in ("uuid", "phone"):
                return value
        if self.type.kind is None:
            return _from_json(value) if isinstance(value, Written) else value
        if issubclass(self.gives, date) and key != "options" and isinstance(value, str | date):
            # Left naive: the time zone is the one in force when a value is checked.
            order = self.rule.get("format")
            result = dates.read_moment(value, order) if isinstance(value, str) else value
        else:
            result = self.type.kind({**self.rule, "strict": False}).convert(value)
        if isinstance(result, Reason):
            raise self.tr.error(
                f"{shown(value)} in {key} {result.message}, as the type is {self.rule['type']}."
            )
        return result

    def _count(self, value: Any, key: str) -> int:
        count = basic.to_int(value)
        if isinstance(count, Reason) or count < 0:
            raise self.tr.error(f"{key} takes a whole number of 0 or more for this type.")
        return count

    def _bound(self, value: Any, key: str = "range") -> Any:
        if value is None or (isinstance(value, str | float) and value in ("any", inf, -inf)):
            return None
        if self.gives not in _ORDERED:
            return self._count(value, "range")
        if is_sibling(value):
            return None  # The record compares the two.
        if relative := self.relative(value, key):
            return relative
        bound = self.typed(value, key)
        is_whole = isinstance(bound, float) and bound.is_integer() and abs(bound) < 2**53
        return int(bound) if is_whole else bound  # So that a message says 0, and not 0.0.

    def relative(self, value: Any, key: str) -> Relative | None:
        """A bound or a default such as `today-18y`."""
        is_meant = isinstance(value, str) and value.strip().lower().startswith(("today", "now"))
        if not (is_meant and issubclass(self.gives, date)):
            return None
        relative = Relative.read(value)
        if relative is None:
            raise self.tr.error(
                f"Cannot read {shown(value)} in {key}. Write today or now, and steps such as "
                f"-18y or +3mo. The units are {', '.join(UNITS)}."
            )
        try:
            relative.at(_SOME_MOMENT)
        except (OverflowError, ValueError):
            raise self.tr.error(
                f"{shown(value)} in {key} is past the end of the calendar."
            ) from None
        return relative

    def range(self, bounds: Any) -> Constraint | None:
        if not isinstance(bounds, tuple | list) or len(bounds) != 2:
            raise self.tr.error("range takes two bounds. Did you mean (1, 100) or (18, 'any')?")
        low, high = map(self._bound, bounds)
        if low is None and high is None:
            return None
        if (pair := _comparable(low, high)) and pair[0] > pair[1]:
            swapped = f"between:{bounds[1]},{bounds[0]}"
            raise self.tr.error(f"min is above max, so nothing can pass. Did you mean {swapped!r}?")
        if self.gives in _ORDERED:
            return _range(low, high, is_open=False)
        return Length.of(low, high, self.gives)

    def gt(self, value: Any) -> Constraint | None:
        low = self._bound(value, "gt")
        for high in (self._bound(self.rule.get("lt"), "lt"), self._closed_bound(1)):
            self._require_room(low, high)
        return None if low is None else _range(low, None, is_open=True)

    def lt(self, value: Any) -> Constraint | None:
        high = self._bound(value, "lt")
        self._require_room(self._closed_bound(0), high)
        return None if high is None else _range(None, high, is_open=True)

    def _closed_bound(self, end: int) -> Any:
        return self._bound(self.rule.get("range", (None, None))[end])

    def _require_room(self, low: Any, high: Any) -> None:
        if (pair := _comparable(low, high)) and pair[0] >= pair[1]:
            low, high = pair
            raise self.tr.error(f"Nothing is above {low} and below {high}. Swap or widen them.")

    def multiple_of(self, value: Any) -> Constraint:
        step = self._bound(value, "multiple_of")
        if step is None or step <= 0:
            raise self.tr.error("multiple_of takes a number above 0.")
        return multiple_of(step)

    def digits(self, value: Any) -> Constraint:
        count, places = self._count(value, "digits"), self.rule.get("places")
        places = None if places is None else self._count(places, "places")
        if count < max(places or 0, 1):
            raise self.tr.error("digits counts the places too. Make it at least 1, and no fewer.")
        return most_digits(count, places)

    def length(self, value: Any) -> Constraint:
        count = self._count(value, "length")
        if self.gives is int:
            return Predicate(
                because("length", _DIGITS, count=count).declaring(min=count, max=count),
                lambda n: len(str(abs(n))) == count,
            )
        return Length.of(count, count, self.gives)

    def _values(self, values: Any, key: str) -> list[Any]:
        many = list(values) if isinstance(values, COLLECTIONS) else [values]
        if not many and key != "excludes":
            raise self.tr.error(f"{key} is empty. Give it a value, or remove it.")
        return many

    def _option(self, value: Any) -> Any:
        for edit in self.edits if self.gives is str and isinstance(value, str) else ():
            value = edit(value)
        return self.typed(value, "options")

    def _items(self, values: list[Any]) -> Members:
        """These values, both as they are written and as they would be as cleaned items."""
        readings = [reading for value in values for reading in _readings(value)]
        outcomes = [as_input(self.item, reading) for reading in readings]
        return Members([*readings, *(item for item, errors in outcomes if not errors)])

    def options(self, values: Any) -> Constraint:
        return OneOf.of([self._option(value) for value in self._values(values, "options")])

    def excludes(self, values: Any) -> Constraint:
        values = self._values(values, "excludes")
        if self.gives in (dict, *COLLECTIONS):
            excluded = self._items(values)
            return Predicate(
                because("not_in", _EXCLUDED_ITEM),
                lambda items: not any(i in excluded for i in items),
            )
        return OneOf.of([self._option(value) for value in values], is_negated=True)

    def _parts(self, values: Any, key: str) -> list[Any]:
        parts = self._values(values, key)
        if self.gives is str and not all(isinstance(part, str) for part in parts):
            raise self.tr.error(f"{key} takes text, as the type is {self.rule['type']}.")
        return parts

    def contains(self, values: Any) -> Constraint:
        parts = self._parts(values, "contains")
        reason = because("contains", _CONTAINS, values=listed(parts)).declaring(values=tuple(parts))
        if self.gives is str:
            return Predicate(reason, lambda text: all(part in text for part in parts))
        wanted = [self._items([part]) for part in parts]
        return Predicate(reason, lambda items: all(any(i in w for i in items) for w in wanted))

    def _affix(self, key: str, values: Any) -> Constraint:
        parts = self._parts(values, key)
        reason = because(*_AFFIXES[key], values=listed(parts)).declaring(values=tuple(parts))
        if self.gives is str:
            has_affix, affixes = getattr(str, key), tuple(parts)
            return Predicate(reason, lambda text: has_affix(text, affixes))
        wanted = self._items(parts)
        index = 0 if key == "startswith" else -1
        return Predicate(reason, lambda items: items and items[index] in wanted)

    def expression(self, pattern: Any) -> Constraint:
        if not isinstance(getattr(pattern, "pattern", pattern), str):
            raise self.tr.error("expression takes a pattern, as text or compiled.")
        return Matches.of(compiled_pattern(pattern, self.tr))

    def places(self, value: Any) -> Constraint:
        return most_places(self._count(value, "places"))


BUILDERS: dict[str, Callable[[ConstraintBuilder, Any], Constraint | None]] = {
    "length": ConstraintBuilder.length,
    "range": ConstraintBuilder.range,
    "gt": ConstraintBuilder.gt,
    "lt": ConstraintBuilder.lt,
    "multiple_of": ConstraintBuilder.multiple_of,
    "digits": ConstraintBuilder.digits,
    "places": ConstraintBuilder.places,
    "options": ConstraintBuilder.options,
    "excludes": ConstraintBuilder.excludes,
    "contains": ConstraintBuilder.contains,
    "startswith": lambda self, values: self._affix("startswith", values),
    "endswith": lambda self, values: self._affix("endswith", values),
    "expression": ConstraintBuilder.expression,
    "unique": lambda self, given: Unique() if given is True else None,  # Names are the list's own.
}


def _comparable(low: Any, high: Any) -> tuple[Any, Any] | None:
    """Two bounds as values that compare. None if one is open, or if only one moves."""
    if low is None or high is None or isinstance(low, Relative) != isinstance(high, Relative):
        return None
    if isinstance(low, Relative):
        if low.is_day != high.is_day:
            return None
        low, high = low.at(_SOME_MOMENT), high.at(_SOME_MOMENT)
    return dates.aligned(low, high) if isinstance(low, date) else low, high


def _range(low: Any, high: Any, *, is_open: bool) -> Constraint:
    if isinstance(low, Relative) or isinstance(high, Relative):
        return RelativeRange.of(low, high, is_open)
    return Range.of(low, high, is_open and low is not None, is_open and high is not None)


def compiled_pattern(pattern: Any, tr: Translator) -> re.Pattern[str]:
    try:
        compiled: re.Pattern[str] = re.compile(pattern)
    except (re.error, OverflowError, RecursionError, ValueError, FutureWarning) as error:
        raise tr.error(
            f"The pattern is not valid: {error}. Did you mean to escape a character with \\?"
        ) from None
    return compiled


def _from_json(text: str) -> Any:
    try:
        return read_json(text, 100)
    except JsonError:
        return str(text)


def _readings(value: Any) -> list[Any]:
    """In `list|contains:1` the items have no type, so the 1 stands for "1" and for 1."""
    return [str(value), _from_json(value)] if isinstance(value, Written) else [value]
