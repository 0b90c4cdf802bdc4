"""Where a field's value is found for output: in a mapping, or on an object."""

from collections.abc import Container, Hashable, Mapping
from typing import Any

from ..values import MISSING
from .fields import Field


def item_for(value: Mapping[Any, Any], field: Field, names: Container[Hashable]) -> Any:
    """By its name; or by its alias, as a value that was stored in its JSON form has that."""
    if field.name in value or field.key in names:
        return value.get(field.name, MISSING)
    return value.get(field.key, MISSING)


def attribute_for(instance: Any, field: Field) -> Any:
    name = str(field.name)
    # A model's foreign key, without a query for its row.
    column = getattr(getattr(getattr(type(instance), name, None), "field", None), "attname", name)
    if (
        column != name
        and getattr(field.node.core, "shows_primary_key", False)
        and column in vars(instance)
    ):
        return getattr(instance, column)
    return getattr(instance, name, MISSING)
