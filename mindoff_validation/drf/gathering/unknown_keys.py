"""`Meta.unknown = "reject"` on a serializer with the mixin."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.utils.datastructures import MultiValueDict
from rest_framework.fields import DictField, JSONField, ListField
from rest_framework.serializers import BaseSerializer, ListSerializer, Serializer

from ...engine.advice import warn_developer
from ...engine.nodes import Anything, Field, Record
from ...errors import SchemaError
from ...failures import Failure
from ...failures.paths import Path, first_step
from ...failures.text import shown, suggest
from ..compiling import peek
from ..stock import overridden

_CSRF_TOKEN = "csrfmiddlewaretoken"


def rejects_unknown_keys(cls: type) -> bool:
    """Read the option of a class with the mixin. A wrong value is reported."""
    policy = getattr(getattr(cls, "Meta", None), "unknown", "drop")
    if policy == "keep":
        message = f"{cls.__name__} drops unknown keys. To keep them, use a SchemaSerializer."
        warn_developer(message)
    elif policy not in ("drop", "reject"):
        hint = suggest(policy, ["drop", "reject"])
        raise SchemaError(f"{cls.__name__}.Meta.unknown cannot be {shown(policy)}. {hint}")
    return bool(policy == "reject")


def unknown_key_failures(serializer: Serializer[Any], data: object) -> list[Failure]:
    """A failure for each key that is no field, also in nested serializers that set no policy."""
    failures: list[Failure] = []
    _add_unknown(serializer, data, failures, ())
    return failures


def _add_unknown(
    serializer: Serializer[Any], data: object, failures: list[Failure], path: Path
) -> None:
    if not isinstance(data, Mapping):
        return
    fields = serializer.fields
    keys = _form_keys(serializer, data) if isinstance(data, MultiValueDict) else data
    if unknown := [key for key in keys if key not in fields]:
        known = Record(tuple(Field(name, Anything()) for name in fields))
        known.reject(unknown, failures, *path)
    for name in map(str, fields):
        if _has_own_keys(peek(fields, name)):
            _add_nested(fields[name], fields[name].get_value(data), failures, (*path, name))


def _has_own_keys(field: Any) -> bool:
    """Whether it holds a serializer that leaves its unknown keys to the one around it."""
    if field.read_only:
        return False
    if isinstance(field, ListSerializer | ListField | DictField):
        return _has_own_keys(field.child)
    has_policy = hasattr(getattr(field, "Meta", None), "unknown")
    return isinstance(field, Serializer) and not has_policy and _reads_by_fields(type(field))


def _reads_by_fields(cls: type) -> bool:
    """One with its own `to_internal_value` may read any key."""
    return hasattr(getattr(cls, "Meta", None), "schema") or not overridden(
        cls, ["to_internal_value"]
    )


def _add_nested(field: Any, data: object, failures: list[Failure], path: Path) -> None:
    items: Iterable[tuple[Any, object]] = ()
    if isinstance(field, Serializer):
        _add_unknown(field, data, failures, path)
    elif isinstance(data, list):
        items = enumerate(data)
    elif isinstance(field, DictField) and isinstance(data, Mapping):
        items = data.items()
    for key, item in items:
        _add_nested(field.child, item, failures, (*path, key))


def _form_keys(serializer: Serializer[Any], form: Mapping[str, Any]) -> list[str]:
    """In a form, `address.zip` and `lines[0]qty` are parts of the fields that they start with."""
    reads_by_schema = hasattr(getattr(serializer, "Meta", None), "schema")
    keys = []
    for key in form:
        name = first_step(key)[0]
        field = peek(serializer.fields, name) if name in serializer.fields else None
        has_parts = isinstance(field, BaseSerializer | ListField | DictField)
        has_parts = has_parts or (reads_by_schema and isinstance(field, JSONField))
        if not (has_parts or key == _CSRF_TOKEN):
            keys.append(key)
    return keys
