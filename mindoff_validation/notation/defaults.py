"""A constraint that stands where a field's default would, as in `qty: int = Rule("int|min:1")`."""

from collections.abc import Callable
from types import UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from ..engine.advice import warn_developer
from ..engine.values import MISSING
from ..failures.text import shown
from ..kit.cross_checks import CrossCheck
from .metadata import is_pydantic_field
from .translator import Embedded, Translator

_CONSTRAINT_MODULES = ("annotated_types", "django.core.validators")


class Declaration(NamedTuple):
    annotation: Any
    default: Any = MISSING
    factory: Callable[[], Any] | None = None


def moved_into_annotation(annotation: Any, assigned: Any) -> Declaration | None:
    """The field as if its constraint were in `Annotated`. None if `assigned` is a plain default."""
    is_foreign_constraint = type(assigned).__module__.startswith(_CONSTRAINT_MODULES)
    if isinstance(assigned, Embedded) or is_foreign_constraint:
        return Declaration(Annotated[annotation, assigned])
    if not is_pydantic_field(assigned):
        return None
    has_value = not (assigned.is_required() or assigned.default_factory)
    default = assigned.default if has_value else MISSING
    return Declaration(Annotated[annotation, assigned], default, assigned.default_factory)


def warn_if_check(annotation: object, default: object, name: str) -> None:
    """Tell the developer of a default that reads as a check, but is only a default."""
    if isinstance(default, str):
        is_check = Translator.rule_in_text(default, None) is not None
    else:
        is_function = callable(default) and not isinstance(default, type | CrossCheck)
        is_check = is_function and not _may_hold(annotation, default)
    if is_check:
        warn_developer(
            f"The default of {name!r}, {shown(default)}, looks like a check, but will not run. "
            "Write Annotated[type, check], or give a default through a default_factory."
        )


def _may_hold(annotation: object, value: object) -> bool:
    """False only if the value is surely not of that type."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        return _may_hold(arguments[0], value)
    if origin in (Union, UnionType):
        return any(_may_hold(branch, value) for branch in arguments)
    cls = origin or annotation
    try:
        return not isinstance(cls, type) or cls is type or isinstance(value, cls)
    except TypeError:  # Any, a protocol or a TypedDict.
        return True
