"""A single value: its kind, and the constraints on it."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

from django.db.models import Model

from ...failures.wording import UserText, is_given
from ..converters.kinds import Kind
from ..reasons import Reason
from ..values import MISSING
from ..writer import Place, Writer
from .base import Document, JsonSchema, Node
from .bounds import Length, Range
from .constraints import Constraint, Matches, OneOf, describe_constraints, emit_constraints

Converter: TypeAlias = Callable[[Any], Any]

# A pattern made of only these pieces matches no NUL and no surrogate.
_CLEAN_PATTERN = re.compile(r"(?:\\[dw.\-]|(?!\[\^)[ -\-/-\[\]-~])*")


@dataclass(frozen=True, eq=False)
class Scalar(Node):
    kind: Kind
    constraints: tuple[Constraint, ...] = ()
    first_only: bool = False  # Report only the first constraint that fails.
    edits: tuple[Any, ...] = ()  # Methods of str, applied to text before anything else.
    message: UserText | None = None
    error_class: type | None = None

    shows_primary_key = True  # In output, for a related row.

    def emit(self, w: Writer, var: str, at: Place, missing: Reason | None = None) -> None:
        """With `missing`, the value may be MISSING, which fails so."""
        if self.edits:
            with w.block(f"if isinstance({var}, str):"):
                for edit in self.edits:
                    w.line(f"{var} = {w.bind('edit', edit)}({var})")
        with self.off_fast_path(w, var, at, missing=missing) as emit_the_rest:
            emit_the_rest()

    @contextmanager
    def off_fast_path(
        self, w: Writer, var: str, at: Place, *also: str, missing: Reason | None = None
    ) -> Iterator[Callable[[], None]]:
        """A block that a value skips if it is clean, passes every constraint, and meets `also`."""
        kind = (w.options.text and self.kind.from_text) or self.kind
        constraints = [
            (constraint, constraint.condition(w, var)) for constraint in self.constraints
        ]
        fast = [*self._guards(w, var), *also, *(condition for _, condition in constraints)]
        convert = _converter(_blaming(kind.convert, self.error_class), self.message, missing)
        with w.block(f"if not ({' and '.join(fast)}):") if kind.is_plain else nullcontext():
            yield lambda: self._emit_conversion(w, convert, constraints, var, at)

    def _emit_conversion(
        self,
        w: Writer,
        convert: Converter,
        constraints: list[tuple[Constraint, str]],
        var: str,
        at: Place,
    ) -> None:
        with w.block(f"if type({var} := {w.bind('convert', convert)}({var})) is Reason:"):
            w.fail(var, at)
        if self.first_only or len(constraints) < 2:
            emit_constraints(w, constraints, at, first_only=True, keyword="elif")
        else:
            with w.block("else:"):
                emit_constraints(w, constraints, at, first_only=False)

    def _guards(self, w: Writer, var: str) -> list[str]:
        """Conditions under which the converter would return the value as it is."""
        gives = self.kind.gives
        guards = [f"type({var}) is {gives.__name__}"]
        if gives is str and not any(map(_admits_only_clean_text, self.constraints)):
            guards.append(f"{var}.isprintable()")
        if gives in (int, float):
            # CPython compares integers fastest below 2**30. Larger ones go to the converter.
            edge = 2**30 - 1 if gives is int else 1e308
            ranges = [
                constraint for constraint in self.constraints if isinstance(constraint, Range)
            ]
            has_low = any(r.low is not None and r.low >= -edge for r in ranges)
            has_high = any(r.high is not None and r.high <= edge for r in ranges)
            low, high = "" if has_low else f"{-edge} <= ", "" if has_high else f" <= {edge}"
            if low or high:
                guards.append(f"{low}{var}{high}")
        return guards

    def describe(self, document: Document) -> JsonSchema:
        schema, gives = dict(self.kind.schema), self.kind.gives
        if self.keeps_value or gives is not str:
            return describe_constraints(schema, self.constraints, gives)
        # The constraints see the text after it has changed. Stripping can only make it shorter.
        if self.kind.keeps_value and set(self.edits) <= {str.strip, str.lstrip, str.rstrip}:
            lows = [c.low for c in self.constraints if isinstance(c, Length) and c.low]
            return schema | ({"minLength": max(lows)} if lows else {})
        return schema

    def dump(self, value: Any) -> Any:
        return self.kind.dump(value.pk if isinstance(value, Model) else value)

    @property
    def label(self) -> str:
        return self.kind.label or self.kind.name

    @property
    def keeps_value(self) -> bool:
        return self.kind.keeps_value and not self.edits


def _blaming(convert: Converter, error_class: type | None) -> Converter:
    def convert_part(value: Any) -> Any:
        value = convert(value)
        return replace(value, error_class=error_class) if type(value) is Reason else value

    return convert_part if error_class else convert


def _converter(convert: Converter, message: UserText | None, missing: Reason | None) -> Converter:
    """What is the same for every field is done here: generated source is slow to compile."""

    def convert_field(value: Any) -> Any:
        if value is MISSING and missing:
            return missing
        value = convert(value)
        return value.worded(message) if message is not None and type(value) is Reason else value

    return convert_field if missing or is_given(message) else convert


def _admits_only_clean_text(constraint: Constraint) -> bool:
    if isinstance(constraint, Matches):
        return (
            constraint.is_whole and _CLEAN_PATTERN.fullmatch(constraint.pattern.pattern) is not None
        )
    if isinstance(constraint, OneOf) and not constraint.is_negated:
        options: Any = getattr(constraint.members, "values", constraint.members)
        return all(isinstance(option, str) and option.isprintable() for option in options)
    return False
