"""The everyday parts of a schema, as the engine's own nodes."""

import re
from collections.abc import Callable, Container
from dataclasses import replace
from enum import Enum
from typing import Any

from ..engine import nodes
from ..engine.converters import kinds
from ..engine.nodes import Call, Constraint, Node, Scalar
from ..engine.reasons import not_a_valid
from ..errors import SchemaError
from ..failures.wording import UserText
from ..notation import Translator
from ..notation.python_types import CONVERTING
from ..rules.constraints import compiled_pattern
from .core import LITERALS, Part


class _Constraining(Part):
    def __init__(self, constraint: Constraint, msg: UserText | None) -> None:
        self._constraint = replace(constraint, reason=constraint.reason.worded(msg))

    def node(self, tr: Translator) -> Node:
        return self._constraint


def _require_order(name: str, low: Any, high: Any) -> None:
    try:
        is_sound = high is not None if low is None else high is None or low <= high
    except TypeError:
        is_sound = False
    if not is_sound:
        raise SchemaError(f"{name} needs a min or a max, and min must not be above max.")


class Range(_Constraining):
    def __init__(
        self,
        min: Any = None,
        max: Any = None,
        min_included: bool = True,
        max_included: bool = True,
        msg: UserText | None = None,
    ) -> None:
        _require_order("Range", min, max)
        super().__init__(nodes.Range.of(min, max, not min_included, not max_included), msg)


class Length(_Constraining):
    def __init__(
        self, min: int | None = None, max: int | None = None, msg: UserText | None = None
    ) -> None:
        _require_order("Length", min, max)
        if not all(bound is None or type(bound) is int for bound in (min, max)):
            raise SchemaError("The min and max of Length must be integers.")
        super().__init__(nodes.Length.of(min, max), msg)


class In(_Constraining):
    _is_negated = False

    def __init__(self, container: Container[Any], msg: UserText | None = None) -> None:
        if not hasattr(container, "__contains__"):
            raise SchemaError(f"{type(self).__name__} takes a container, such as a list or a set.")
        super().__init__(nodes.OneOf.of(container, self._is_negated), msg)


class NotIn(In):
    _is_negated = True


class Match(_Constraining):
    """Anchored at the start only, as `re.match` is."""

    def __init__(self, pattern: str | re.Pattern[str], msg: UserText | None = None) -> None:
        compiled = compiled_pattern(pattern, Translator(LITERALS))
        super().__init__(nodes.Matches.of(compiled, is_whole=False), msg)

    def node(self, tr: Translator) -> Node:
        return Scalar(
            kinds.TEXT, (self._constraint,), True, message=self._constraint.reason.own_message
        )


class Unique(_Constraining):
    def __init__(self, msg: UserText | None = None) -> None:
        super().__init__(nodes.Unique(), msg)


class _OfKind(Part):
    _kind: kinds.Kind

    def __init__(self, msg: UserText | None = None) -> None:
        self.msg = msg

    def node(self, tr: Translator) -> Node:
        return Scalar(self._kind, message=self.msg)


class Email(_OfKind):
    _kind = kinds.EMAIL


class Url(_OfKind):
    _kind = kinds.URL


class Boolean(_OfKind):
    _kind = kinds.TO_BOOL


class Coerce(Part):
    """Convert with the engine's converter for the type, or else by calling it."""

    def __init__(self, type: Callable[[Any], Any], msg: UserText | None = None) -> None:
        self.type, self.msg = type, msg

    def node(self, tr: Translator) -> Node:
        target: Any = tr.synchronous(self.type)
        if target is str:
            return Scalar(kinds.TO_TEXT, message=self.msg)
        if isinstance(target, type) and target in CONVERTING:
            return Scalar(CONVERTING[target], message=self.msg)
        if isinstance(target, type) and issubclass(target, Enum):
            return Scalar(kinds.enum(target), message=self.msg)
        reason = not_a_valid(getattr(target, "__name__", "value"))
        return Call(target, reason.worded(self.msg))


class _Edit(Part):
    def __init__(self, edit: Callable[[str], str]) -> None:
        self._edit = edit

    def node(self, tr: Translator) -> Node:
        return Scalar(kinds.TEXT, edits=(self._edit,))

    def __call__(self, *value: Any) -> Any:
        """`Strip()` is `Strip`, as the other validators are written with brackets."""
        return super().__call__(*value) if value else self


Strip, Lower, Upper = _Edit(str.strip), _Edit(str.lower), _Edit(str.upper)
