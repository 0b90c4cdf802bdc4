"""`depends_on`, once the siblings are known."""

from collections.abc import Hashable, Mapping
from dataclasses import replace

from ..engine.nodes import Field
from ..engine.values import MISSING
from ..errors import SchemaError
from ..failures.paths import Path
from ..failures.text import shown, suggest
from .awaited import Awaited, as_awaited


def by_sibling_key(field: Field, siblings: Mapping[Hashable, Field]) -> Field:
    """A sibling that has an alias may be named by either."""
    if field.dependency is None or field.dependency.key in siblings:
        return field
    keys = {sibling.name: key for key, sibling in siblings.items()}
    key = keys.get(field.dependency.key, field.dependency.key)
    return replace(field, dependency=field.dependency._replace(key=key))


def linked(field: Field, siblings: Mapping[Hashable, Field], path: Path) -> Field:
    """`field`, with the value that it waits for cleaned as the sibling's input is."""
    assert field.dependency is not None
    _check_links(field, siblings, path)
    value, sibling = field.dependency.value, siblings[field.dependency.key]
    if value is MISSING or value is None:
        return field
    cleaned, errors = as_awaited(sibling.node, value)
    if not errors:
        condition = Awaited([value, cleaned]).is_met_by
        return replace(field, dependency=field.dependency._replace(condition=condition))
    if sibling.default and not sibling.default.is_checked and sibling.default.value is not None:
        return field  # A class's default need not pass the rule.
    raise SchemaError(
        f"depends_on waits for {shown(value)}, which {sibling.key!r} never is: {errors[0]}. "
        "Give a value that passes its rule, or a 'condition'.",
        path,
    )


def _check_links(field: Field, siblings: Mapping[Hashable, Field], path: Path) -> None:
    seen = [field.key]
    while field.dependency:
        key = field.dependency.key
        if key not in siblings:
            hint = suggest(key, siblings)
            raise SchemaError(f"depends_on names {key!r}, which is not a sibling. {hint}", path)
        if key in seen:
            raise SchemaError(
                f"depends_on goes in a circle through {key!r}. Remove one link.", path
            )
        seen.append(key)
        field = siblings[key]
