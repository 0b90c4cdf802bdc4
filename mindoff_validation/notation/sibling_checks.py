"""Runs `same`, `required_if` and the other rules that look at a sibling.

Whether one is due is decided as for a `@cross_check`.
"""

import operator
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from decimal import Decimal
from functools import partial
from typing import Any, NamedTuple

from ..engine.blanks import is_blank
from ..engine.converters.dates import aligned
from ..engine.converters.kinds import is_json_value, listed
from ..engine.nodes import Record, Scalar
from ..engine.nodes.base import JsonSchema
from ..engine.nodes.bounds import bound_as, range_template
from ..engine.nodes.constraints import COLLECTIONS, UNCHECKABLE
from ..engine.nodes.key_rules import SiblingRule
from ..engine.reasons import Reason, because
from ..engine.runtime import BAD_VALUE, Run
from ..engine.values import MISSING, identity
from ..engine.writer import Place, Writer
from ..failures import Failure
from ..failures.paths import Path
from ..failures.wording import UserText, gettext_noop, joined, pgettext_noop
from ..kit.operands import on_one_scale
from ..kit.readiness import (
    REQUIRED_TOGETHER,
    FieldState,
    Origin,
    demands_of,
    readiness,
    warn_if_unsendable,
)
from .awaited import Awaited
from .constants import is_self_contained
from .record_fields import RecordFields, stored_at

_TEMPLATES = {
    "same": gettext_noop("must be the same as %(values)s"),
    "different": gettext_noop("must not be the same as %(values)s"),
    "required_if": gettext_noop("is required when %(values)s is set"),
    "required_with": REQUIRED_TOGETHER,
    "required_without": gettext_noop("is required when %(values)s is not given"),
}
_REQUIRED_IF_IS = gettext_noop("is required when %(field)s is %(values)s")
_REQUIRED_IF_HAS = gettext_noop("is required when %(field)s includes %(values)s")
_OR = pgettext_noop("between alternatives", " or ")
# Whether the lower and the upper end are open.
_ENDS = {"min": (False, None), "gt": (True, None), "max": (None, False), "lt": (None, True)}
_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "min": operator.ge,
    "max": operator.le,
    "gt": operator.gt,
    "lt": operator.lt,
}
_SINGLE_VALUES = (str, int, float, Decimal, date, time)
_GIVEN: JsonSchema = {"not": {"type": "null"}, "pattern": r"\S", "minItems": 1}


class SiblingCheck(NamedTuple):
    name: Any
    sibling: Any
    rule: SiblingRule
    awaited: Awaited | None
    sibling_is_list: bool

    def failures(self, fields: RecordFields) -> Iterator[Failure]:
        test = self.rule.test
        asks_both = self.rule.is_demand or test == "same"
        ready = readiness(fields, (self.name, self.sibling), allow_absent=asks_both)
        own, other = ready.states[self.name], ready.states[self.sibling]
        if test in ("same", "different") and Origin.FAILED in (own.origin, other.origin):
            yield from self._despite_failure(fields)
            return
        if not asks_both and any(each.has_value and each.value is None for each in (own, other)):
            return  # A None is not compared, so nothing else is needed.
        yield from demands_of(fields, ready)
        if not ready.runs:
            return
        if self.rule.is_demand:
            yield from self._demand(fields, own, other)
        elif test == "same":
            yield from self._same(fields, own, other)
        elif test == "different":
            if _are_same(own.value, other.value):
                yield self._failure(fields)
        else:
            yield from self._bound(fields, own.value, other.value)

    def _despite_failure(self, fields: RecordFields) -> Iterator[Failure]:
        """A password that is too short can still be compared with its confirmation."""
        if self.rule.message is not None and fields.key_of(self.name) in fields.failed:
            return  # The user's wording may stand for the whole rule, and has been given.
        names = (self.name, self.sibling)
        sent = [fields.sent.get(fields.key_of(name), MISSING) for name in names]
        own, other = (fields.values.get(name, MISSING) for name in names)
        are_converted = type(own) is type(other) and isinstance(own, _SINGLE_VALUES)
        if not are_converted or any(each is MISSING for each in sent):
            return
        # The failure may have come before a step that would have made them equal.
        are_same = _are_same(own, other) or _are_same(*sent)
        if are_same is (self.rule.test == "different"):
            yield self._failure(fields)

    def _demand(
        self, fields: RecordFields, own: FieldState, other: FieldState
    ) -> Iterator[Failure]:
        if _is_given(own):
            return
        if other.origin is Origin.UNKNOWN:  # The field is being cleared, and that may be wrong.
            if self.rule.test != "required_without":
                warn_if_unsendable(fields, self.sibling)
            yield _asked_for(fields, self.sibling, self.name)
            return
        if self.rule.test != "required_if":
            applies = _is_given(other) is (self.rule.test == "required_with")
        elif self.awaited is None:
            applies = other.has_value and bool(other.value)
        else:
            applies = other.has_value and self.awaited.is_met_by(other.value)
        if applies:
            yield self._failure(fields)

    def _same(self, fields: RecordFields, own: FieldState, other: FieldState) -> Iterator[Failure]:
        # What is stored is no help: of a password, it is a hash.
        if fields.is_partial and own.origin is not Origin.SENT:
            yield _asked_for(fields, self.name, self.sibling)
        elif fields.is_partial and other.origin is not Origin.SENT:
            yield _asked_for(fields, self.sibling, self.name)
        elif is_blank(own.value) and not other.has_value:
            return  # Both inputs were left alone.
        elif own.has_value and not _are_same(own.value, other.value):
            yield self._failure(fields)

    def _bound(self, fields: RecordFields, value: object, bound: object) -> Iterator[Failure]:
        value, bound = _on_one_scale(value, bound)
        if isinstance(value, Decimal) != isinstance(bound, Decimal):
            value, bound = bound_as(Decimal, value), bound_as(Decimal, bound)
        try:
            if not _ORDERS[self.rule.test](value, bound):
                yield self._failure(fields, is_moment=isinstance(value, date | time))
        except BAD_VALUE:
            yield UNCHECKABLE.at(fields.key_of(self.name))

    def _failure(self, fields: RecordFields, *, is_moment: bool = False) -> Failure:
        label = fields.label_of(self.sibling)
        reason = self._reason(label, is_moment).declaring(other=label)
        return self.rule.naming.give(reason.worded(self.rule.message).at(fields.key_of(self.name)))

    def _reason(self, label: UserText, is_moment: bool) -> Reason:
        test, awaited = self.rule.test, self.rule.value
        if test in _ENDS:
            template = range_template(*_ENDS[test], is_moment=is_moment)
            reason = because("range", template, low=label, high=label)
            return replace(reason, short="number out of range")
        if awaited is MISSING:
            name = "required" if self.rule.is_demand else test
            return because(name, _TEMPLATES[test], values=label)
        values = listed(awaited if isinstance(awaited, tuple) else (awaited,))
        template = _REQUIRED_IF_HAS if self.sibling_is_list else _REQUIRED_IF_IS
        return because("required", template, field=label, values=joined(values.items, _OR))

    def describe(self, record: Record) -> JsonSchema:
        """JSON Schema can say that a key is required, but cannot compare two values."""
        by_name = {field.name: field for field in record.fields}
        own, other = by_name[self.name], by_name[self.sibling]
        is_plain = is_self_contained(other.node) and not (other.dependency or other.prepare)
        if not (self.rule.is_demand and is_plain and isinstance(own.key, str)):
            return {}
        demand, sent = {"required": [own.key]}, {"required": [other.key]}
        if self.rule.test == "required_without":
            return {"anyOf": [demand, sent]}
        when = _GIVEN
        if self.rule.test == "required_if":
            values = self.awaited.values if self.awaited else (True,)
            if not (isinstance(other.node.core, Scalar) and all(map(is_json_value, values))):
                return {}
            when = {"enum": [*dict.fromkeys(values)]}
        return {"anyOf": [demand, {"not": sent | {"properties": {other.key: when}}}]}


def _on_one_scale(first: object, second: object) -> tuple[object, object]:
    if isinstance(first, datetime) and isinstance(second, datetime):
        first = aligned(first, second)  # One of them may be naive.
    return on_one_scale(first, second)


def _are_same(first: object, second: object) -> bool:
    first, second = _on_one_scale(first, second)
    return identity(first) == identity(second)


def _is_given(state: FieldState) -> bool:
    is_real = state.origin in (Origin.SENT, Origin.INSTANCE)
    is_empty_list = isinstance(state.value, COLLECTIONS) and not state.value
    return is_real and not (state.value is None or is_blank(state.value) or is_empty_list)


def _asked_for(fields: RecordFields, name: Hashable, sent: Any) -> Failure:
    reason = because("required", REQUIRED_TOGETHER, values=fields.label_of(sent))
    return reason.at(fields.key_of(name))


@dataclass(frozen=True, eq=False)
class SiblingChecks:
    """All those of one record."""

    checks: tuple[SiblingCheck, ...]

    def emit(
        self, w: Writer, record: Record, data: str, values: str, failed: str, at: Place
    ) -> None:
        run = w.bind("check_siblings", partial(self._run, record, w.options.partial))
        w.report(run, data, values, failed, "run", w.full_path(at), *at)

    def _run(
        self,
        record: Record,
        is_partial: bool,
        data: Mapping[Hashable, object],
        values: dict[Hashable, object],
        failed: set[Hashable],
        run: Run,
        attributes: Path,
        *path: Hashable,
    ) -> list[Failure]:
        for field in record.fields:
            value = values[field.name]
            if value is MISSING or (value is None and field.key not in data):
                del values[field.name]
        instance = stored_at(run.instance, attributes) if is_partial else None
        fields = RecordFields(
            record, values, data, failed, is_partial=is_partial, instance=instance
        )
        found: dict[tuple[Path, str], Failure] = {}
        for check in self.checks:
            for failure in check.failures(fields):
                found.setdefault((failure.path, failure.rule), failure)
        return [failure.moved((*path, *failure.path)) for failure in found.values()]

    def describe(self, record: Record) -> list[JsonSchema]:
        return [schema for check in self.checks if (schema := check.describe(record))]
