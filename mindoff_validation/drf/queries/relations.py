"""A related field that takes its rows from a batch, and asks DRF about any other key."""

from typing import Any, TypeAlias, TypeGuard

from rest_framework.relations import PrimaryKeyRelatedField, SlugRelatedField

from ...batching.querysets import is_constant
from ...batching.rows import RowBatch
from ...batching.writes import WriteDetector
from ...internals.fingerprints import changed_in
from ..stock import overridden

KeyField: TypeAlias = "PrimaryKeyRelatedField[Any] | SlugRelatedField[Any]"


def is_stock_relation(field: object) -> TypeGuard[KeyField]:
    """Whether DRF's own code turns this field's key into a row."""
    return (
        isinstance(field, PrimaryKeyRelatedField | SlugRelatedField)
        and "to_internal_value" not in vars(field)
        and not overridden(type(field), ("to_internal_value",))
        and not changed_in(type(field), ("to_internal_value", "get_queryset"))
    )


def column_name(field: KeyField) -> str | None:
    """Return the name that the field looks its key up by, or None if it converts the key first."""
    if isinstance(field, SlugRelatedField):
        return field.slug_field
    return "pk" if field.pk_field is None else None


class BatchedRelation:
    """Takes the place of one field's `to_internal_value` while a payload is validated."""

    def __init__(self, field: KeyField, keys: list[object], writes: WriteDetector) -> None:
        self._field, self._keys, self._writes = field, keys, writes
        self._attributes = vars(field)
        self._has_started = False
        self._rows: RowBatch | None = None
        self._constant_source: object = None  # The manager or queryset, if it alone decides.

    def __call__(self, data: object) -> object:
        field, rows = self._field, self._rows
        name = column_name(field)
        is_useless = self._has_started and (rows is None or rows.column.name != name)
        if is_useless or name is None or self._writes.is_stale:
            return self._ask_drf(data)
        source = self._constant_source
        is_unchanged = source is not None and field.queryset is source
        queryset = None
        if not (rows and is_unchanged and "get_queryset" not in self._attributes):
            queryset = field.get_queryset()
            rows = rows if self._has_started else self._start(queryset)
            if not (rows and rows.covers(queryset)):
                return self._ask_drf_with(queryset, data)
        if (row := rows.take(data)) is not None:
            return row
        if rows.is_absent(data):  # DRF words the failure, and `none()` makes no query.
            return self._ask_drf_with(rows.queryset.none(), data)
        return self._ask_drf(data) if queryset is None else self._ask_drf_with(queryset, data)

    def likely_row(self, data: object, otherwise: object) -> object:
        """Return the row that this key will probably get, or its primary key."""
        if data is None or column_name(self._field) == "pk":
            return data
        row = self._rows.peek(data) if self._rows else None
        return otherwise if row is None else row

    def _start(self, queryset: object) -> RowBatch | None:
        """Make the batch. That waits for the first key, as a hook may set the queryset before."""
        self._has_started = True
        self._rows = RowBatch.of(queryset, column_name(self._field), self._keys)
        if self._rows:
            self._writes.watch(self._rows.queryset.model, self._rows.queryset.db)
            source, names = self._attributes.get("queryset"), ("get_queryset",)
            is_own = "get_queryset" in self._attributes or overridden(type(self._field), names)
            self._constant_source = source if not is_own and is_constant(source) else None
        return self._rows

    def _ask_drf(self, data: object) -> object:
        field_class: Any = type(self._field)
        return field_class.to_internal_value(self._field, data)

    def _ask_drf_with(self, queryset: object, data: object) -> object:
        """Hand DRF the queryset, so that the project's `get_queryset` runs once for each key."""
        own_method = self._attributes.get("get_queryset")
        self._attributes["get_queryset"] = lambda: queryset
        try:
            return self._ask_drf(data)
        finally:
            del self._attributes["get_queryset"]
            if own_method is not None:
                self._attributes["get_queryset"] = own_method
