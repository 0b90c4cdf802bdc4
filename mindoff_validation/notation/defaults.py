"""A constraint that stands where a field's default would, as in `qty: int = Rule("int|min:1")`."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

from ..engine.values import MISSING
from .metadata import is_pydantic_field
from .translator import Embedded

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
