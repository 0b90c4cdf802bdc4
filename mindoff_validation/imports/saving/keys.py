"""`match_by`: the values that name a file's row among the stored ones."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from django.core.exceptions import ValidationError as DjangoValidationError
from django.db.models import Model, Q
from rest_framework.exceptions import ValidationError
from rest_framework.fields import HiddenField, ModelField, ReadOnlyField
from rest_framework.relations import PrimaryKeyRelatedField

from ...batching.columns import UNSURE, ModelColumn, column_for
from ...batching.querysets import in_chunks, most_parameters
from ...drafts.draft import fields_by_name
from ...engine.values import MISSING
from ...errors import SchemaError
from ...failures.text import suggest
from .target import Target

Key: TypeAlias = tuple[Hashable, ...]

_UNREADABLE = (ValidationError, DjangoValidationError, ArithmeticError, TypeError, ValueError)


class KeyPart(NamedTuple):
    """One field of the key."""

    name: str
    column: ModelColumn
    given: object = MISSING  # Its value in `values=`.


class RowKeys:
    """Reads the keys of a batch, and fetches their rows."""

    def __init__(self, target: Target, fields: Mapping[str, Any]) -> None:
        self._target = target
        self.parts = [_part(target, fields, name) for name in target.key]
        self.sent_names = [
            part.name
            for part in self.parts
            if part.given is MISSING and not isinstance(fields[part.name], HiddenField)
        ]

    def key_in(self, child: Any, sent: Mapping[str, object]) -> Key | None:
        """Return the key as the fields read it. None if the row has none, or a wrong one."""
        if not any(name in sent for name in self.sent_names):
            return None
        try:
            key = tuple(part.column.key(_sent_value(part, child, sent)) for part in self.parts)
        except _UNREADABLE:
            return None
        return None if UNSURE in key else key

    def key_after_hooks(self, key: Key, values: Mapping[str, object]) -> Key:
        """Return the key as it would be stored: a hook may have put it in capitals."""
        final = tuple(
            part.column.key(values[name]) if (name := part.column.field.name) in values else before
            for part, before in zip(self.parts, key, strict=True)
        )
        return key if UNSURE in final else final

    def key_of_row(self, row: Model) -> Key:
        return tuple(
            each.column.key(getattr(row, each.column.field.attname)) for each in self.parts
        )

    def rows_of(self, keys: Iterable[Key | None]) -> dict[Key, list[Model]]:
        """A key names a row only as it is spelt there, whatever the database's collation."""
        wanted = [*{key: None for key in keys if key is not None}]
        queryset, columns = self._target.queryset, [part.column for part in self.parts]
        found: dict[Key, dict[object, Model]] = defaultdict(dict)
        size = max(most_parameters(queryset.db) // max(len(columns), 1), 1)
        for chunk in in_chunks(wanted, size):
            among = map(_among, columns, zip(*chunk, strict=True))
            for row in queryset.filter(*among).order_by():
                found[self.key_of_row(row)][row.pk] = row
        return {key: [*rows.values()] for key, rows in found.items()}


def _part(target: Target, fields: Mapping[str, Any], name: str) -> KeyPart:
    columns = fields_by_name(target.model)
    column = columns.get(fields[name].source if name in fields else name)
    given = MISSING
    if column is not None:
        given = target.values.get(column.name, target.values.get(column.attname, MISSING))
    if name not in fields and given is MISSING:
        raise SchemaError(
            f"match_by names {name!r}, which is not a field of {target.serializer.__name__}. "
            + (suggest(name, fields) or "Add it to its fields.")
        )
    if column is None:
        raise SchemaError(
            f"match_by names {name!r}, which is no column of {target.model.__name__}."
        )
    return KeyPart(name, column_for(column), given)


def _sent_value(part: KeyPart, child: Any, sent: Mapping[str, object]) -> object:
    if part.given is not MISSING:
        return part.given
    field, value = child.fields[part.name], sent.get(part.name)
    if isinstance(field, HiddenField):
        return field.get_default()
    if value is None:  # An empty part of a longer key.
        column = part.column.field
        return None if column.null and not column.has_default() else column.get_default()
    if isinstance(field, PrimaryKeyRelatedField) and field.pk_field is None:
        return value if field.read_only else field.to_internal_value(value)
    return (
        value if isinstance(field, ReadOnlyField | ModelField) else field.to_internal_value(value)
    )


def _among(column: ModelColumn, keys: Iterable[Hashable]) -> Q:
    values = set(keys)
    among = Q(**{f"{column.name}__in": [*values - {None}]})
    return among | Q(**{f"{column.name}__isnull": True}) if None in values else among
