"""`v` and `@validate()`: what makes a class a schema."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from ..engine.values import MISSING
from ..errors import SchemaError
from .members import Method, Specifier

F = TypeVar("F", bound=Callable[..., Any])


def v(
    converter: Any = ...,
    *verifiers: Any,
    alias: str | None = None,
    default: Any = MISSING,
    default_factory: Callable[[], Any] | None = None,
) -> Any:
    """Declare an attribute. `...` as the converter stands for the annotation."""
    if default is not MISSING and default_factory is not None:
        raise SchemaError("v takes a default or a default_factory, not both.")
    return Specifier(converter, verifiers, alias, default, default_factory)


def validate(*misplaced: object, **dependencies: bool) -> Callable[[F], F]:
    """Mark a method that verifies the whole object.

    It runs unless one of the named attributes failed. With no names, it needs them all to pass.
    """
    if misplaced:
        raise SchemaError("Write @validate() with brackets, or @validate(name=True).")

    def mark(function: F) -> F:
        return cast(F, Method(function, tuple(dependencies)))

    return mark
