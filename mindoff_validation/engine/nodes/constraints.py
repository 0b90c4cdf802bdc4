"""Constraints: conditions that leave a value as it is."""

import re
from collections.abc import Callable, Container, Iterable
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, Self

from ...failures.text import shorten
from ...failures.wording import gettext_noop
from ..converters.kinds import enum_schema, in_order, is_json_value, listed
from ..patterns import exported
from ..reasons import Reason, because
from ..runtime import BAD_VALUE
from ..values import Members, all_distinct
from ..writer import Place, Writer
from .base import Document, JsonSchema, Node, merged

COLLECTIONS = (list, tuple, set, frozenset)
NUMBERS = (int, float, Decimal)

UNCHECKABLE = because("type", gettext_noop("is not of a type that can be checked here"))


@dataclass(frozen=True, eq=False)
class Constraint(Node):
    """Alone, it meets values of any type. `on` fits it to a node whose type is known."""

    reason: Reason

    def condition(self, w: Writer, var: str) -> str:
        raise NotImplementedError

    def on(self, gives: type) -> Self | None:
        """This constraint for values of a known type, if it cannot raise on them."""
        return None

    def keywords(self, gives: type) -> JsonSchema:
        return {}

    def guarded_condition(self, w: Writer, var: str) -> str:
        return self.condition(w, var)

    def emit(self, w: Writer, var: str, at: Place) -> None:
        with w.block("try:"), w.block(f"if not ({self.guarded_condition(w, var)}):"):
            w.fail(self.reason, at)
        with w.block(f"except {w.bind('bad_value', BAD_VALUE)}:"):
            blamed = replace(
                self.reason, rule=UNCHECKABLE.rule, message=UNCHECKABLE.message, params=None
            )
            w.fail(blamed.worded(self.reason.own_message), at)
        w.copy(var)

    def describe(self, document: Document) -> JsonSchema:
        return self.keywords(object)

    @property
    def keeps_value(self) -> bool:
        return True


def emit_constraints(
    w: Writer,
    constraints: Iterable[tuple[Constraint, str]],
    at: Place,
    *,
    first_only: bool,
    keyword: str = "if",
) -> None:
    for constraint, condition in constraints:
        with w.block(f"{keyword} not ({condition}):"):
            w.fail(constraint.reason, at)
        keyword = "elif" if first_only else "if"


def describe_constraints(
    schema: JsonSchema, constraints: Iterable[Constraint], gives: type
) -> JsonSchema:
    for constraint in constraints:
        schema = merged(schema, constraint.keywords(gives))
    return schema


@dataclass(frozen=True, eq=False)
class OneOf(Constraint):
    members: Container[Any] = ()
    is_negated: bool = False

    @classmethod
    def of(cls, values: Container[Any], is_negated: bool = False) -> Self:
        members = Members(values) if isinstance(values, COLLECTIONS) else values
        if is_negated:  # A list of the excluded values would hold the rejected one.
            reason = because("not_in", gettext_noop("must not be one of the excluded values"))
        elif isinstance(values, COLLECTIONS):
            reason = because(
                "in", gettext_noop("must be one of: %(values)s"), values=listed(values)
            ).declaring(choices=in_order(values))
        else:
            reason = because("in", gettext_noop("must be one of the allowed values"))
        return cls(reason, members, is_negated)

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
class Matches(Constraint):
    pattern: re.Pattern[str]
    is_whole: bool = True
    is_anchored: bool = True

    @classmethod
    def of(cls, pattern: re.Pattern[str], is_whole: bool = True) -> Self:
        template = gettext_noop("must match the pattern %(pattern)s")
        reason = because("pattern", template, pattern=shorten(str(pattern.pattern), 200))
        return cls(reason.declaring(pattern=pattern.pattern), pattern, is_whole)

    def condition(self, w: Writer, var: str) -> str:
        partly = self.pattern.match if self.is_anchored else self.pattern.search
        match = self.pattern.fullmatch if self.is_whole else partly
        return f"{w.bind('match', match)}({var})"

    def on(self, gives: type) -> Self | None:
        return self if gives is str else None

    def keywords(self, gives: type) -> JsonSchema:
        source = exported(self.pattern)
        if source is None or not self.is_anchored:
            return {} if source is None else {"pattern": source}
        return {"pattern": f"^(?:{source})$" if self.is_whole else f"^(?:{source})"}


@dataclass(frozen=True, eq=False)
class Unique(Constraint):
    reason: Reason = because("unique", gettext_noop("must not have repeated items"))  # noqa: RUF009

    def condition(self, w: Writer, var: str) -> str:
        return f"{w.use(all_distinct)}({var})"

    def on(self, gives: type) -> Self | None:
        return self if gives in COLLECTIONS else None

    def keywords(self, gives: type) -> JsonSchema:
        return {} if gives in (set, frozenset) else {"uniqueItems": True}


@dataclass(frozen=True, eq=False)
class Predicate(Constraint):
    """One of our own functions, for a value whose type is known."""

    test: Callable[[Any], object]
    schema: JsonSchema | None = None
    takes: tuple[type, ...] = ()  # The types on which it cannot raise.
    places: int | None = None  # If it limits the decimal places, for a spreadsheet's reader.

    def condition(self, w: Writer, var: str) -> str:
        return f"{w.bind('test', self.test)}({var})"

    def on(self, gives: type) -> Self | None:
        return self if gives in self.takes else None

    def keywords(self, gives: type) -> JsonSchema:
        return self.schema or {}
