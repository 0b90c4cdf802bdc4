"""The one place that decides whether a function's result is a new value or a verdict on the old."""

import inspect
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from decimal import Decimal
from functools import cached_property, lru_cache, partial
from types import FunctionType, MethodType, NoneType
from typing import Any, Literal, TypeAlias

from django.core.validators import validate_image_file_extension
from django.db.models import QuerySet

from ..kit import MindoffValidator
from .advice import warn_developer
from .bytecode import has_no_result, may_return_true, named_callables, returned_callee

# What a function was written as:
#   "converter"  `Coerce(f)`, or one of our own: its result is the value.
#   "check"      `Check(f)`: it fails by returning False.
#   "verifier"   one of `v()`, or a registered type: it fails by returning anything falsy.
#   "bare"       the user did not say, so a declared type or the result decides.
Role: TypeAlias = Literal["converter", "check", "verifier", "bare"]

REFUSED = object()
# A result of one of these types is never a verdict, so generated code takes it without asking.
PLAIN_VALUES = frozenset({str, int, float, Decimal, date, datetime, bytes, list, tuple, set, dict})

_MOST_LAYERS = 50
_DJANGOS_VALIDATORS = (
    "django.core.validators",
    "django.contrib.auth.password_validation",
    "django.contrib.postgres.validators",
)
_SEARCHES = ("match", "fullmatch", "search")
_RETURN_A_BOOL = "Return True or False, as with bool(...), or raise ValidationError."
_SAY_WHICH = (
    "Write Check(function) to keep the value and fail on False, "
    "or Coerce(function) to make the result the value."
)


@dataclass(frozen=True)
class Declared:
    """The classes that a schema says a value has. `object` is any class but bool and NoneType."""

    classes: tuple[type, ...]
    is_stale: bool = False  # A function has had the value since, and may have changed its class.

    def rules_out(self, result: bool | None, value: object) -> bool:
        """Whether `result` cannot stand in the place of `value`."""
        if self.is_stale and not isinstance(value, self.classes):
            return False
        return type(result) not in self.classes


@dataclass
class ResultHistory:
    """What a function has returned so far. False is left out, as it fails the value anyway."""

    has_none: bool = False
    has_result: bool = False


class ResultReader:
    """Says what the results of one function mean, at one place in a schema."""

    def __init__(self, function: Callable[..., Any], role: Role, declared: Declared | None) -> None:
        self._function, self._role, self._declared = function, role, declared
        self._has_warned = False
        called, wrapped = _layers(function)
        self.gives_nothing = any(map(_returns_nothing, called))
        self._is_lambda = _is_lambda((called + wrapped)[-1])
        self._called, self._wrapped = called, wrapped

    @cached_property
    def _sources(self) -> list[object]:
        """The function's layers, and for a lambda those of what it calls."""
        callees = _callees(self._function) if self._is_lambda else []
        return [*self._called, *self._wrapped, *callees]

    @cached_property
    def _is_ensure(self) -> bool:
        return any(map(_is_kit_method, self._sources))

    @cached_property
    def is_built_on_check(self) -> bool:
        """A wrapper or a subclass may add a result of its own, so this speaks only for None."""
        return self._is_ensure or any(map(_is_check, self._sources))

    @cached_property
    def _calls_only_checks(self) -> bool:
        """As in `lambda text: validate_email(text) if text else None`."""
        function = (self._called + self._wrapped)[-1]
        if not (self._is_lambda and isinstance(function, FunctionType)):
            return False
        named = named_callables(function)
        # Of a class such as `MinValueValidator`, it is the instance that is called with the value.
        callees = [each.__call__ if isinstance(each, type) else each for each in named]
        readers = [ResultReader(each, "bare", None) for each in callees]
        return bool(readers) and all(reader.is_built_on_check for reader in readers)

    @cached_property
    def is_search(self) -> bool:
        """Whether its result is that of a pattern's search, where None is a mismatch."""
        return any(map(_is_search, [*self._called, *_callees(self._function)]))

    @cached_property
    def history(self) -> ResultHistory | None:
        """None if the meaning of None does not depend on the function's other results."""
        if self._role in ("converter", "verifier") or self._is_lambda or self.gives_nothing:
            return None
        function = self._called[-1]
        return _history_of(function) if inspect.isroutine(function) else ResultHistory()

    def refuses(self, result: object, value: object) -> bool:
        """Whether a check or a verifier has failed."""
        if self._is_unfinished(result):
            return True
        if result is None:
            return self._none_refuses(value)
        if self._role == "verifier":
            return not result
        if _is_bool(result):
            return not result
        self._mind_match(result)
        if isinstance(result, int | str | list | set | QuerySet) and not result:
            self._warn("gave a false value that is not False, which passes. Return bool(...).")
        return False

    def value_after(self, result: object, value: object) -> object:
        """The value to go on with after a converter or a bare function, or REFUSED."""
        if result is value:
            return value
        if self._is_unfinished(result):
            return REFUSED
        if result is None:
            return self._after_none(value)
        if _is_bool(result):
            return self._after_bool(result, value)
        if isinstance(result, re.Match) and self._role == "bare":
            self._mind_match(result)
            return value
        return result

    def mind_none(self) -> None:
        """Warn if a None that passes may have been meant to fail the value."""
        if self.is_built_on_check or self._calls_only_checks:
            return
        is_lookup = inspect.isbuiltin(self._function) and self._function.__name__ == "get"
        if self._is_lambda or self.is_search or is_lookup:
            self._warn(f"gave None, which refuses nothing. {self._fix}")
        elif self.history:
            self.history.has_none = True
            self._mind_history(self.history)

    def mind_result(self, result: object) -> None:
        """Warn if the function gave None before, as that None may have been meant to fail."""
        is_false = _is_bool(result) and not result
        if self.history and not is_false:
            self.history.has_result = True
            self._mind_history(self.history)

    def _mind_history(self, history: ResultHistory) -> None:
        if history.has_none and history.has_result:
            self._warn(
                "gave None for one value and a result for another, but None refuses nothing. "
                f"{self._fix}"
            )

    @property
    def _fix(self) -> str:
        if self._role == "check":
            return _RETURN_A_BOOL
        return "Write Check(function) with a bool result, or raise ValidationError."

    def _none_refuses(self, value: object) -> bool:
        if self.is_search:
            return True
        if self._role == "verifier":
            return not self.is_built_on_check
        if value is not None:
            self.mind_none()
        return False

    def _after_none(self, value: object) -> object:
        if self._role == "bare" and self.is_search:
            return REFUSED
        if self.is_built_on_check:
            return value
        if self._declared and self._declared.rules_out(None, value):
            self.mind_none()
            return value
        if self._role == "bare" and not _is_empty(value):
            self._warn(f"gave None, which replaces the value. {_SAY_WHICH}")
        return None

    def _after_bool(self, result: object, value: object) -> object:
        if self._is_ensure or (self._declared and self._declared.rules_out(bool(result), value)):
            return value if result else REFUSED
        if self._role == "bare" and not _is_bool(value):
            self._warn(f"gave a bool, which replaces the value and refuses nothing. {_SAY_WHICH}")
        return result

    def _is_unfinished(self, result: object) -> bool:
        """Whether the result only stands for code that has not run."""
        if inspect.isgenerator(result):
            if self._role == "converter":
                return False
            fix = "Raise or return instead of yielding, or write Coerce(function) to keep it."
            self._warn(f"gave a generator, whose code has not run, so the value is refused. {fix}")
            return True
        if not (inspect.isawaitable(result) or inspect.isasyncgen(result)):
            return False
        if inspect.iscoroutine(result):
            result.close()
        self._warn("is async, and has not run, so the value is refused. Await it in the view.")
        return True

    def _mind_match(self, result: object) -> None:
        if isinstance(result, re.Match) and not self.is_search:
            self._warn(
                "gave a re.Match, but its None for a mismatch passes. Write Match(pattern), "
                "Check(function) with a bool result, or Coerce(function) to keep the match."
            )

    def _warn(self, what_happened: str) -> None:
        if not self._has_warned:
            warn_developer(f"{described(self._function)} {what_happened}")
            self._has_warned = True  # Not reached if warnings are errors, so no call gets past.


def for_any_value(function: Callable[..., Any]) -> Callable[..., Any]:
    """Django's validators trust a field to have checked the type, and crash on another."""
    called, wrapped = _layers(function)
    if not any(map(_is_djangos, called + wrapped)):
        return function

    def call(*arguments: Any) -> Any:
        try:
            return function(*arguments)
        except AttributeError as error:
            if error.obj is not arguments[0]:
                raise
            raise TypeError from None

    return call


def _layers(function: object) -> tuple[list[object], list[object]]:
    """The callables whose result is surely that of `function`, and those that it only wraps."""
    called: list[object] = []
    wrapped: list[object] = []
    layers = called
    while callable(function) and len(called) + len(wrapped) < _MOST_LAYERS:
        layers.append(function)
        if isinstance(function, type):
            break
        if isinstance(function, partial):
            function = function.func
        elif isinstance(function, MethodType):
            function = function.__func__
        elif inspect.isroutine(function) or hasattr(function, "__wrapped__"):
            function, layers = getattr(function, "__wrapped__", None), wrapped
        else:
            function = type(function).__call__
    return called, wrapped


def _callees(function: object) -> list[object]:
    """The layers of what `function` calls for its result, as in `lambda v: check(v)`."""
    callees: list[object] = []
    last = _layers(function)[0][-1]
    while isinstance(last, FunctionType) and len(callees) < _MOST_LAYERS:
        called, _ = _layers(returned_callee(last))
        if not called:
            break
        callees += called
        last = called[-1]
    return callees


@lru_cache(maxsize=1024)
def _history_of(function: Callable[..., Any]) -> ResultHistory:
    """Kept by function, as a schema that is written in a view is translated for each request."""
    has_result = isinstance(function, FunctionType) and may_return_true(function.__code__)
    return ResultHistory(has_result=has_result)


def _is_lambda(layer: object) -> bool:
    return isinstance(layer, FunctionType) and layer.__code__.co_name == "<lambda>"


def _is_search(layer: object) -> bool:
    name = getattr(layer, "__name__", None)
    if name not in _SEARCHES:
        return False
    is_bound = isinstance(getattr(layer, "__self__", None), re.Pattern)
    return is_bound or layer is getattr(re, name) or layer is getattr(re.Pattern, name)


def _is_kit_method(layer: object) -> bool:
    return isinstance(layer, MethodType) and isinstance(layer.__self__, MindoffValidator)


def _is_check(layer: object) -> bool:
    """Whether it returns nothing, or is of a class that extends one that does, as validators do."""
    if layer is validate_image_file_extension:  # It returns the None of another validator.
        return True
    owner = layer.__self__ if isinstance(layer, MethodType) and _is_call(layer) else layer
    inherited = (vars(base).get("__call__") for base in type(owner).__mro__)
    return _returns_nothing(layer) or any(map(_returns_nothing, inherited))


def _is_call(method: MethodType) -> bool:
    return method.__func__ is inspect.getattr_static(type(method.__self__), "__call__", None)


def _is_djangos(layer: object) -> bool:
    owners = [layer] if isinstance(layer, FunctionType) else type(layer).__mro__
    modules = [sys.modules[name] for name in _DJANGOS_VALIDATORS if name in sys.modules]
    names = [(owner, getattr(owner, "__name__", "")) for owner in owners]
    return any(getattr(module, name, None) is owner for module in modules for owner, name in names)


def _returns_nothing(layer: object) -> bool:
    return isinstance(layer, FunctionType) and has_no_result(layer.__code__)


def _is_bool(result: object) -> bool:
    numpy_bool = getattr(sys.modules.get("numpy"), "bool_", bool)
    return isinstance(result, (bool, numpy_bool))


def _is_empty(value: object) -> bool:
    if isinstance(value, str | bytes):
        return not value.strip()
    return isinstance(value, (NoneType, list, tuple, set, frozenset, dict)) and not value


def described(function: object) -> str:
    """The function's name, and where it is written, as that is all that tells lambdas apart."""
    called, wrapped = _layers(function)
    innermost = (called + wrapped)[-1]
    name = getattr(innermost, "__qualname__", type(innermost).__name__)
    if not isinstance(innermost, FunctionType):
        return f"The function {name}"
    code = innermost.__code__
    return f"The function {name} ({code.co_filename}:{code.co_firstlineno})"
