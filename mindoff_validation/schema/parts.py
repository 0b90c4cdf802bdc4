"""The everyday parts of a schema, as the engine's own nodes."""

import inspect
import re
from collections.abc import Callable, Container
from dataclasses import replace
from datetime import UTC, datetime
from enum import Enum
from functools import partial
from typing import Any

from ..engine import nodes
from ..engine.converters import kinds
from ..engine.nodes import Call, Constraint, Node, Scalar
from ..engine.nodes.constraints import UNCHECKABLE
from ..engine.reasons import INVALID, because, not_a_valid
from ..errors import SchemaError
from ..failures.wording import UserText, gettext_noop, is_given
from ..notation import Translator
from ..notation.metadata import call_of
from ..notation.python_types import CONVERTING
from ..rules.constraints import compiled_pattern
from ..support.libraries import real_type
from . import invalid
from .core import LITERALS, SchemaPart

_IN_FORMAT = gettext_noop("must be a date in the format %(format)s")
_CONTAINS = gettext_noop("must contain %(values)s")
_SOME_MOMENT = datetime(2024, 11, 22, 10, 30, tzinfo=UTC)


class _Constraining(SchemaPart):
    _error_class: type[invalid.Invalid] | None = None

    def __init__(self, constraint: Constraint, msg: UserText | None) -> None:
        reason = replace(constraint.reason.worded(msg), error_class=self._error_class)
        self._constraint = replace(constraint, reason=reason)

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
    """The value must lie within bounds.

    Args:
        min: The lower bound, or None for none.
        max: The upper bound, or None for none.
        min_included: Whether `min` itself passes.
        max_included: Whether `max` itself passes.
        msg: The message, in place of the default.

    Raises:
        SchemaError: There is no bound, or `min` is above `max`.
    """

    _error_class = invalid.RangeInvalid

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
    """The value's length must lie within bounds, which are inclusive.

    Args:
        min: The least length, or None for any.
        max: The greatest length, or None for any.
        msg: The message, in place of the default.

    Raises:
        SchemaError: There is no bound, a bound is not an integer, or `min` is above `max`.
    """

    _error_class = invalid.LengthInvalid

    def __init__(
        self, min: int | None = None, max: int | None = None, msg: UserText | None = None
    ) -> None:
        _require_order("Length", min, max)
        if not all(bound is None or type(bound) is int for bound in (min, max)):
            raise SchemaError("The min and max of Length must be integers.")
        super().__init__(nodes.Length.of(min, max), msg)


class In(_Constraining):
    """The value must be in a container.

    Args:
        container: The values that are allowed.
        msg: The message, in place of the default.

    Raises:
        SchemaError: `container` does not support `in`.
    """

    _is_negated = False
    _error_class: type[invalid.Invalid] = invalid.InInvalid

    def __init__(self, container: Container[Any], msg: UserText | None = None) -> None:
        if not hasattr(container, "__contains__"):
            raise SchemaError(f"{type(self).__name__} takes a container, such as a list or a set.")
        super().__init__(nodes.OneOf.of(container, self._is_negated), msg)


class NotIn(In):
    """The value must not be in a container.

    Args:
        container: The values that are refused.
        msg: The message, in place of the default.

    Raises:
        SchemaError: `container` does not support `in`.
    """

    _is_negated = True
    _error_class = invalid.NotInInvalid


class _OnText(_Constraining):
    def node(self, tr: Translator) -> Node:
        message = self._constraint.reason.own_message
        return Scalar(kinds.TEXT, (self._constraint,), True, (), message, self._error_class)


class Match(_OnText):
    """The value must be text whose start matches a pattern, as with `re.match`.

    Args:
        pattern: A regular expression, as text or compiled.
        msg: The message, in place of the default.

    Raises:
        SchemaError: The pattern is not valid.
    """

    _error_class = invalid.MatchInvalid

    def __init__(self, pattern: str | re.Pattern[str], msg: UserText | None = None) -> None:
        compiled = compiled_pattern(pattern, Translator(LITERALS))
        super().__init__(nodes.Matches.of(compiled, is_whole=False), msg)


class Datetime(_OnText):
    """The value must be text that `strptime` reads as a date and time. It stays text.

    Args:
        format: The format. The default is `%Y-%m-%dT%H:%M:%S.%fZ`.
        msg: The message, in place of the default.

    Raises:
        SchemaError: `strptime` cannot read the format.
    """

    _error_class: type[invalid.Invalid] = invalid.DatetimeInvalid
    DEFAULT_FORMAT = "%Y-%m-%dT%H:%M:%S.%fZ"

    def __init__(self, format: str | None = None, msg: UserText | None = None) -> None:
        self.format = format or self.DEFAULT_FORMAT
        if not self._reads(_SOME_MOMENT.strftime(self.format)):
            raise SchemaError(f"strptime cannot read the format {self.format!r}. Check each %.")
        reason = because("date", _IN_FORMAT, format=self.format)
        schema = {"format": "date"} if self.format == Date.DEFAULT_FORMAT else None
        super().__init__(nodes.Predicate(reason, self._reads, schema), msg)

    def _reads(self, text: str) -> bool:
        try:
            return bool(datetime.strptime(text, self.format))
        except (ValueError, re.error):
            return False


class Date(Datetime):
    """The value must be text that `strptime` reads as a date. It stays text.

    Args:
        format: The format. The default is `%Y-%m-%d`.
        msg: The message, in place of the default.

    Raises:
        SchemaError: `strptime` cannot read the format.
    """

    _error_class = invalid.DateInvalid
    DEFAULT_FORMAT = "%Y-%m-%d"


class Contains(_Constraining):
    """The value must contain an item.

    Args:
        item: What must be `in` the value.
        msg: The message, in place of the default.
    """

    _error_class = invalid.ContainsInvalid

    def __init__(self, item: Any, msg: UserText | None = None) -> None:
        reason = because("contains", _CONTAINS, values=kinds.listed([item]))
        super().__init__(nodes.Predicate(reason, lambda values: item in values), msg)


class Clamp(SchemaPart):
    """Replace a value that lies beyond a bound with that bound.

    Args:
        min: The lower bound, or None for none.
        max: The upper bound, or None for none.
        msg: The message for a value that cannot be compared with the bounds.

    Raises:
        SchemaError: There is no bound, or `min` is above `max`.
    """

    def __init__(self, min: Any = None, max: Any = None, msg: UserText | None = None) -> None:
        _require_order("Clamp", min, max)
        self.min, self.max, self.msg = min, max, msg

    def node(self, tr: Translator) -> Node:
        reason = replace(UNCHECKABLE.worded(self.msg), error_class=invalid.RangeInvalid)
        return Call(self._clamped, reason)

    def _clamped(self, value: Any) -> Any:
        if isinstance(value, bool) or value != value:  # NaN would pass both bounds.
            raise TypeError
        if self.min is not None and value < self.min:
            return self.min
        return self.max if self.max is not None and value > self.max else value


class Replace(SchemaPart):
    """Replace every match of a pattern in text.

    Args:
        pattern: A regular expression, as text or compiled.
        substitution: The text or the function that `re.sub` takes.
        msg: The message for a value that is not text.

    Raises:
        SchemaError: The pattern or the substitution is not valid.
    """

    def __init__(
        self, pattern: str | re.Pattern[str], substitution: Any, msg: UserText | None = None
    ) -> None:
        self.pattern = compiled_pattern(pattern, Translator(LITERALS))
        self.substitution, self.msg = substitution, msg
        try:
            self.pattern.sub(substitution, "")
        except (re.error, IndexError, TypeError) as error:
            raise SchemaError(f"The substitution of Replace is not valid: {error}.") from None

    def node(self, tr: Translator) -> Node:
        edit = partial(self.pattern.sub, self.substitution)
        return Scalar(kinds.TEXT, edits=(edit,), message=self.msg)


class Unique(_Constraining):
    """The value must have no repeated items.

    Args:
        msg: The message, in place of the default.
    """

    def __init__(self, msg: UserText | None = None) -> None:
        super().__init__(nodes.Unique(), msg)


class _OfKind(SchemaPart):
    _kind: kinds.Kind
    _error_class: type[invalid.Invalid]

    def __init__(self, msg: UserText | None = None) -> None:
        self.msg = msg

    def node(self, tr: Translator) -> Node:
        return Scalar(self._kind, message=self.msg, error_class=self._error_class)


class Email(_OfKind):
    """The value must be an email address.

    Args:
        msg: The message, in place of the default.
    """

    _kind, _error_class = kinds.EMAIL, invalid.EmailInvalid


class Url(_OfKind):
    """The value must be an http, https, ftp or ftps URL.

    Args:
        msg: The message, in place of the default.
    """

    _kind, _error_class = kinds.URL, invalid.UrlInvalid


class Boolean(_OfKind):
    """Convert a value such as "true" or "0" to a bool. A value that means neither fails.

    Args:
        msg: The message, in place of the default.
    """

    _kind, _error_class = kinds.TO_BOOL, invalid.BooleanInvalid


class _OfFunction(SchemaPart):
    """Says what a function is. It can be compared, pickled and written into a migration."""

    _function: Callable[..., Any]
    msg: UserText | None

    def deconstruct(self) -> tuple[str, tuple[Any, ...], dict[str, Any]]:
        cls = type(self)
        module = "mindoff_validation.schema" if cls.__module__ == __name__ else cls.__module__
        options = {} if self.msg is None else {"msg": self.msg}
        return f"{module}.{cls.__name__}", (self._function,), options

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_runner"}

    def __eq__(self, other: object) -> bool:
        is_ours = type(self).__module__ == __name__  # A subclass may hold more than we compare.
        if is_ours and isinstance(other, _OfFunction):
            return self.deconstruct() == other.deconstruct()
        return self is other

    def __hash__(self) -> int:
        return hash(type(self))  # Django's validators cannot be hashed.


class Check(_OfFunction):
    """Check a value with your own function, and keep the value as it is.

    Args:
        function: It takes the value, and fails it by returning False or raising a validation error.
        msg: The message, in place of the default.

    Raises:
        SchemaError: The function is async, or yields.

    Example:
        >>> from mindoff_validation import validate_schema
        >>> validate_schema({"sku": "tea"}, {"sku": Check(str.isupper, "must be in capitals")})
        Traceback (most recent call last):
        mindoff_validation.errors.MindoffValidationError: ... sku: must be in capitals
    """

    def __init__(self, function: Callable[[Any], object], msg: UserText | None = None) -> None:
        self._function, self.msg = Translator(LITERALS).synchronous(function), msg
        if inspect.isgeneratorfunction(function) or inspect.isasyncgenfunction(function):
            raise SchemaError("Check cannot run a function that yields. Raise, or return a bool.")

    def node(self, tr: Translator) -> Node:
        reason, rewords = INVALID.worded(self.msg), is_given(self.msg)
        return replace(call_of(self._function), reason=reason, written_as="check", rewords=rewords)


class Coerce(_OfFunction):
    """Convert the value to a type.

    Built-in types convert as rules do, so "false" is False and 1.5 is not an int. Any other class
    or function is called with the value.

    Args:
        type: The class or the function to convert with.
        msg: The message, in place of the default.
    """

    def __init__(self, type: Callable[[Any], Any], msg: UserText | None = None) -> None:
        self.type, self.msg = type, msg

    @property
    def _function(self) -> Callable[..., Any]:  # type: ignore[override]
        return self.type

    def node(self, tr: Translator) -> Node:
        target: Any = tr.synchronous(self.type)
        if target is str:
            kind = kinds.TO_TEXT
        elif isinstance(target, type) and real_type(target) in CONVERTING:
            kind = CONVERTING[real_type(target)]
        elif isinstance(target, type) and issubclass(target, Enum):
            kind = kinds.enum(target)
        else:
            reason = not_a_valid(getattr(target, "__name__", "value")).worded(self.msg)
            return Call(target, replace(reason, error_class=invalid.CoerceInvalid))
        return Scalar(kind, message=self.msg, error_class=invalid.CoerceInvalid)


class _Edit(SchemaPart):
    def __init__(self, edit: Callable[[str], str]) -> None:
        self._edit = edit

    def node(self, tr: Translator) -> Node:
        return Scalar(kinds.TEXT, edits=(self._edit,))

    def __call__(self, *value: Any) -> Any:
        """`Strip()` is `Strip`, as the other validators are written with brackets."""
        return super().__call__(*value) if value else self


Strip = _Edit(str.strip)
"""Removes the whitespace around text."""
Lower = _Edit(str.lower)
"""Puts text in lower case."""
Upper = _Edit(str.upper)
"""Puts text in upper case."""
