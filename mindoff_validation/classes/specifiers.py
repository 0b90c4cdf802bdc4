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
    """Declare an attribute of a class that is read from the input. `+v(...)` makes it required.

    Args:
        converter: A type, a function or a schema that converts the value. `...` stands for the
            attribute's annotation.
        *verifiers: Functions or `x` expressions that the converted value must pass, in order.
        alias: The key in the input, if it is not the attribute's name.
        default: The value for an attribute that is missing, None or empty.
        default_factory: A function that makes that value.

    Raises:
        SchemaError: Both `default` and `default_factory` are given.
    """
    if default is not MISSING and default_factory is not None:
        raise SchemaError("v takes a default or a default_factory, not both.")
    return Specifier(converter, verifiers, alias, default, default_factory)


def validate(*misplaced: object, **dependencies: bool) -> Callable[[F], F]:
    """Mark a method that verifies the whole object, after its attributes.

    Args:
        *misplaced: Nothing. It is there to refuse `@validate` without brackets.
        **dependencies: The attributes that must have passed, as in `guests=True`. If you name
            none, the method runs only if every attribute has passed.

    Raises:
        SchemaError: It is written without brackets, or with a positional argument.
    """
    if misplaced:
        raise SchemaError("Write @validate() with brackets, or @validate(name=True).")

    def mark(function: F) -> F:
        return cast(F, Method(function, tuple(dependencies)))

    return mark
