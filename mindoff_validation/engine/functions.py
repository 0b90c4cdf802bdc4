"""Whether a user's function gives a new value, or only passes judgement on the old one."""

import dis
import inspect
from collections.abc import Callable
from functools import lru_cache, partial
from types import CodeType, FunctionType, MethodType
from typing import Any

_LIBRARIES = ("django.", "rest_framework.")
_KIT = "mindoff_validation.kit."
_LAZY = inspect.CO_GENERATOR | inspect.CO_COROUTINE | inspect.CO_ASYNC_GENERATOR


def only_checks(function: Any) -> bool:
    """True for Django's and DRF's validators, `ensure_*`, and a `def` that returns no value."""
    for layer in _layers(function):
        if _is_stock(layer) or (getattr(layer, "__module__", None) or "").startswith(_KIT):
            return True
        if isinstance(layer, FunctionType) and _returns_nothing(layer.__code__):
            return True
    return False


def for_any_value(function: Callable[..., Any]) -> Callable[..., Any]:
    """Django's validators trust a field to have checked the type, and crash on another."""
    if not any(map(_is_stock, _layers(function))):
        return function

    def call(*arguments: Any) -> Any:
        try:
            return function(*arguments)
        except AttributeError as error:
            if error.obj is not arguments[0]:
                raise
            raise TypeError from None

    return call


def _layers(function: Any) -> list[Any]:
    """The callable, and whatever it hands its call on to. A class gives its instance."""
    layers: list[Any] = []
    while callable(function) and not isinstance(function, type) and len(layers) < 50:
        layers.append(function)
        if isinstance(function, partial):
            function = function.func
        elif isinstance(function, MethodType):
            function = function.__func__
        elif inspect.isroutine(function) or hasattr(function, "__wrapped__"):
            function = getattr(function, "__wrapped__", None)
        else:
            function = type(function).__call__
    return layers


def _is_stock(layer: Any) -> bool:
    owners = [layer] if isinstance(layer, FunctionType) else type(layer).__mro__
    modules = [owner.__module__ or "" for owner in owners]
    return any(module.startswith(_LIBRARIES) and "validat" in module for module in modules)


@lru_cache(maxsize=1024)
def _returns_nothing(code: CodeType) -> bool:
    """Read from the bytecode, as there may be no source."""
    if code.co_name == "<lambda>" or code.co_flags & _LAZY:
        return False
    has_none = False
    for step in dis.get_instructions(code):
        is_none = "CONST" in step.opname and step.argval is None
        if step.opname == "RETURN_CONST" and not is_none:
            return False
        # In `return value or None`, the jump that skips the None lands here.
        if step.opname == "RETURN_VALUE" and (step.is_jump_target or not has_none):
            return False
        has_none = is_none
    return True
