"""The labels and bounds that the fields of a serializer or a form declare, for their failures."""

from collections.abc import Mapping
from typing import Any

from .failure import Failure
from .paths import Path

_BOUNDS = {"min_value": "min", "max_value": "max", "min_length": "min", "max_length": "max"}


def found_by(owner: object, failure: Failure) -> Failure:
    """Note the serializer or form in which the failure's path starts."""
    failure.declared_in = failure.declared_in or (owner, failure.path)
    return failure


def with_declared(failure: Failure) -> Failure:
    """`failure`, with what its field declares. What it already knows is kept."""
    if failure.declared_in is None:
        return failure
    field, label = _field_at(*failure.declared_in)
    failure = failure.moved(failure.path)
    if failure.label is None:
        failure.label = label
    if failure.params is None and field is not None:
        failure.params = _params(field, failure.rule)
    return failure


def _field_at(field: Any, path: Path) -> tuple[Any, Any]:
    label = None
    for step in path:
        fields = getattr(field, "fields", None)
        if hasattr(field, "child"):
            field = field.child
        elif isinstance(fields, Mapping) and step in fields:
            field = fields[step]
            label = field.label
        else:
            return None, label if type(step) is int else None
    return field, label


def _params(field: Any, rule: str) -> dict[str, Any] | None:
    if rule == "invalid_choice":
        # The choices of a relation are stored rows, and those of a path are the server's files.
        is_found = any(hasattr(field, name) for name in ("queryset", "child_relation", "path"))
        choices = None if is_found else getattr(field, "choices", None)
        return {"choices": tuple(choices)} if isinstance(choices, Mapping) else None
    if rule not in _BOUNDS:
        return None
    validators = [
        each for each in getattr(field, "validators", ()) if getattr(each, "code", None) == rule
    ]
    limits = [getattr(each, "limit_value", None) for each in validators]
    limits = limits or [getattr(field, rule, None)]
    # Of two limits, either may have failed. A function may give what the client must not know.
    if len(limits) > 1 or limits[0] is None or callable(limits[0]):
        return None
    return {_BOUNDS[rule]: limits[0]}
