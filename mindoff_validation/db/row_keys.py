"""Finds, among some rows, the ones that a client's keys name."""

from collections.abc import Hashable, Iterable
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model, QuerySet

from ..engine.converters import basic
from .batches import most_parameters
from .columns import ModelField, column_of

_UNREADABLE = (ValidationError, ArithmeticError, AttributeError, TypeError, ValueError)


class RowsByKey:
    """A key names a row only as it is spelt there, whatever the database's collation."""

    def __init__(self, rows: Iterable[Model], field: ModelField, values: Iterable[object]) -> None:
        self._field, self._column = field, column_of(field.model, field.name)
        self._found: dict[Hashable, dict[object, Model]] = {}  # By key, then by primary key.
        self._queryset = rows if isinstance(rows, QuerySet) and _can_filter(rows) else None
        if self._queryset is None:
            self._keep(rows)
        else:
            self._fetch(values)

    def rows_of(self, value: object) -> list[Model]:
        """Return the rows that have this key. One that was not foreseen takes a query."""
        key = self._key(value)
        if key not in self._found:
            self._fetch([value])
        return [*self._found.get(key, {}).values()]

    def _fetch(self, values: Iterable[object]) -> None:
        if self._queryset is None:
            return
        by_key = {key: value for value in values if (key := self._key(value)) is not None}
        self._found.update({key: {} for key in by_key})
        wanted = [*by_key] if self._column else [*map(self._field.to_python, by_key.values())]
        size = most_parameters(self._queryset.db)
        for start in range(0, len(wanted), size):
            lookup = {f"{self._field.name}__in": wanted[start : start + size]}
            self._keep(self._queryset.filter(**lookup))

    def _keep(self, rows: Iterable[Model]) -> None:
        for row in rows:
            if (key := self._key(getattr(row, self._field.attname))) is not None:
                self._found.setdefault(key, {}).setdefault(row.pk, row)

    def _key(self, value: object) -> Hashable:
        """What the column would hold for this value, or None if it could hold no such thing."""
        if value is None or isinstance(value, bool | list | dict):
            return None
        if self._column:
            return self._column.key(value)
        try:
            key: Hashable = self._field.get_prep_value(self._field.to_python(value))
            hash(key)
        except _UNREADABLE:
            return None
        is_too_large = isinstance(key, int) and not -(2**63) <= key < 2**63
        is_unsendable = isinstance(key, str) and basic.as_text(key) is not key
        return None if is_too_large or is_unsendable else key


def _can_filter(queryset: QuerySet[Any]) -> bool:
    """A filter is refused after a slice or a union, and changes what DISTINCT ON picks."""
    query = queryset.query
    return not (query.is_sliced or query.combinator or query.distinct_fields)
