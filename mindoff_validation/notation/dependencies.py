"""`depends_on`, once the siblings are known."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

from ..engine.nodes import Field
from ..engine.values import MISSING, Members
from ..text import shown, suggest
from .constants import as_input

if TYPE_CHECKING:
    from .translator import Translator


def linked(field: Field, siblings: Mapping[Hashable, Field], tr: "Translator") -> Field:
    """`field`, with the value that it waits for cleaned as the sibling's input is."""
    assert field.dependency is not None
    _check_links(field, siblings, tr)
    value, sibling = field.dependency.value, siblings[field.dependency.key]
    if value is MISSING or value is None:
        return field
    cleaned, errors = as_input(sibling.node, value)
    if not errors:
        condition = Members([value, cleaned]).__contains__
        return replace(field, dependency=field.dependency._replace(condition=condition))
    if sibling.default and not sibling.default.is_checked and sibling.default.value is not None:
        return field  # A class's default need not pass the rule.
    raise tr.error(
        f"depends_on waits for {shown(value)}, which {sibling.key!r} never is: {errors[0]}. "
        "Give a value that passes its rule, or a 'condition'."
    )


def _check_links(field: Field, siblings: Mapping[Hashable, Field], tr: "Translator") -> None:
    seen = [field.key]
    while field.dependency:
        key = field.dependency.key
        if key not in siblings:
            hint = suggest(key, siblings)
            raise tr.error(f"depends_on names {key!r}, which is not a sibling. {hint}")
        if key in seen:
            raise tr.error(f"depends_on goes in a circle through {key!r}. Remove one link.")
        seen.append(key)
        field = siblings[key]
