"""A form's state in JSON, as a serializer's fields see it."""

from typing import Any

from rest_framework.fields import FileField, ListField, empty
from rest_framework.serializers import ListSerializer, Serializer

from ...engine.form_data import read_form_state, shapes
from ...failures.paths import Path
from ..compiling import peek
from ..interface import AnyField
from ..schemas.fields import SchemaField


def with_form_blanks(field: Any, value: Any) -> Any:
    """Return a copy in which each `""` is what DRF makes of a form's empty input."""
    if not isinstance(value, dict | list) or hasattr(value, "getlist"):
        return value
    if (schema := _schema_of(field)) is not None:
        is_partial = getattr(field.root, "partial", False)
        reading = read_form_state(value, schema.tree, schema.options._replace(partial=is_partial))
        return value if reading.refusals else reading.data
    if isinstance(field, Serializer) and isinstance(value, dict):
        pairs = ((name, _member(field, name, item)) for name, item in value.items())
        return {name: item for name, item in pairs if item is not empty}
    if isinstance(field, ListSerializer | ListField) and isinstance(value, list):
        return [with_form_blanks(field.child, item) for item in value]
    return value


def _member(serializer: Any, name: str, value: object) -> object:
    if name not in serializer.fields:
        return value
    field = peek(serializer.fields, name)
    if isinstance(value, dict | list):
        return with_form_blanks(serializer.fields[name], value)
    is_blank = value == "" or (value is None and isinstance(field, FileField))
    if not is_blank or getattr(field, "allow_blank", False):
        return value
    if field.allow_null:
        return None
    return value if field.required else empty


def takes_files(field: AnyField, path: Path) -> bool:
    """Whether the value at this path is a file, or a list of them."""
    if (schema := _schema_of(field)) is not None:
        return shapes.takes_files(schema.tree, path)
    if isinstance(field, ListSerializer | ListField):
        return field.child is not None and takes_files(field.child, path[1:])
    if not path:
        return isinstance(field, FileField)
    if not isinstance(field, Serializer) or path[0] not in field.fields:
        return False
    return takes_files(peek(field.fields, str(path[0])), path[1:])


def _schema_of(field: object) -> Any:
    """That of a `SchemaSerializer` or a `SchemaField`."""
    return field.compiled if isinstance(field, SchemaField) else getattr(field, "_compiled", None)
