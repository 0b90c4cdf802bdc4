"""A constraint that stands where a field's default would, as in `qty: int = Rule("int|min:1")`."""

import dataclasses
import inspect
from collections.abc import Callable
from types import UnionType
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin

from ..engine.advice import warn_developer
from ..engine.values import MISSING
from ..failures.text import shown
from ..kit.cross_checks import CrossCheck
from .metadata import is_pydantic_field
from .qualifiers import without_qualifiers
from .rule_text import says_required
from .translator import Embedded, Translator

_CONSTRAINT_MODULES = ("annotated_types", "django.core.validators")
_NO_DEFAULT = (MISSING, dataclasses.MISSING, inspect.Parameter.empty)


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
    if not any(default is each for each in _NO_DEFAULT):
        warn_if_required(annotation, name)
    if isinstance(default, str):
        # A type's name alone, such as "email", is an ordinary value.
        is_check = "|" in default and Translator.rule_language.rule_in(default, Any) is not None
    else:
        is_function = callable(default) and not isinstance(default, type | CrossCheck)
        is_check = is_function and not _may_hold(annotation, default)
    if is_check:
        warn_developer(
            f"The default of {name!r}, {shown(default)}, looks like a check, but will not run. "
            "Write Annotated[type, check], or give a default through a default_factory."
        )


def warn_if_required(annotation: object, name: str) -> None:
    """For a key that may be left out: tell the developer if its rule says otherwise."""
    annotation = without_qualifiers(annotation)
    items = get_args(annotation)[1:] if get_origin(annotation) is Annotated else ()
    if any(isinstance(item, str) and says_required(item) for item in items):
        warn_developer(
            f"The rule of {name!r} says required, but its class or default lets the key be left "
            "out. Remove one of the two."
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
