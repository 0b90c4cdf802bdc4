"""The keys under which a pydantic class reads its fields."""

from typing import Any, TypeAlias

from ...engine.nodes import Node, Record, Sequence

KeyPath: TypeAlias = tuple[str | int, ...]


def paths_by_field(cls: Any) -> dict[str, list[KeyPath]]:
    """For each field of a model or a pydantic dataclass, where it is looked for, in order."""
    config = getattr(cls, "model_config", None) or getattr(cls, "__pydantic_config__", {})
    reads_names = config.get("validate_by_name") or config.get("populate_by_name")
    reads_aliases = config.get("validate_by_alias", True)
    found = {}
    for name, field in getattr(cls, "__pydantic_fields__", {}).items():
        alias = field.validation_alias if reads_aliases else None
        choices = [] if alias is None else getattr(alias, "choices", [alias])
        paths: list[KeyPath] = [tuple(getattr(each, "path", [each])) for each in choices]
        found[name] = [*paths, (name,)] if reads_names or not paths else paths
    return found


def drop_assumed_checkboxes(node: Node, data: object) -> None:
    """A form's absent checkbox is read as False, which must not hide it under another key."""
    shape = node.core
    if isinstance(shape, Sequence) and isinstance(data, list):
        for item in data:
            drop_assumed_checkboxes(shape.item, item)
    elif isinstance(shape, Record) and isinstance(data, dict):
        for key, field in shape.by_key.items():
            if key != field.key and key in data and data.get(field.key) is False:
                del data[field.key]
            drop_assumed_checkboxes(field.node, data.get(key))
