"""`@validatable`: the configuration that belongs to one class."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, overload

from .config import checked
from .members import SETTINGS, ClassSettings

T = TypeVar("T", bound=Callable[..., Any])


@overload
def validatable(target: T, /) -> T: ...
@overload
def validatable(**settings: Any) -> Callable[[T], T]: ...


def validatable(target: Any = None, /, **settings: Any) -> Any:
    """Give a class its own configuration, which also reaches the classes inside it.

    Args:
        target: The class. If it is a decorator, each class that it decorates is configured.
        **settings: Attributes of `ValidationConfiguration`, such as `strict_builtin=True`.

    Raises:
        SchemaError: A setting is unknown.
    """
    member = ClassSettings(checked(settings))

    def mark(target: Any) -> Any:
        if isinstance(target, type):
            setattr(target, SETTINGS, member)
            return target
        return functools.wraps(target)(lambda *args, **kwargs: mark(target(*args, **kwargs)))

    return mark if target is None else mark(target)
