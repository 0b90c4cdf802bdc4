"""A column that rows are looked up by, and the values that are safe to ask it for."""

from datetime import date, datetime, time
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple
from uuid import UUID

from django.core.exceptions import FieldDoesNotExist
from django.db import connections, models

from ..engine.converters import basic, formats

_TYPES: tuple[tuple[Any, type], ...] = (
    (models.IntegerField, int),
    (models.UUIDField, UUID),
    (models.CharField | models.TextField, str),
    (models.BooleanField, bool),
    (models.DateTimeField, datetime),
    (models.DateField, date),
    (models.TimeField, time),
    (models.DecimalField, Decimal),
)
_CONVERTING = ("get_prep_value", "get_db_prep_value", "from_db_value", "get_lookup", "db_type")
_MOST_PARAMETERS = 10_000
_KEPT_FOR_THE_QUERYSET = 100


class Column(NamedTuple):
    name: str
    field: Any  # For a foreign key, the field that it points to.
    gives: type
    points_to: Any = None

    def key(self, value: Any) -> Any:
        """`value` as the column would give it back, or None if that is not certain."""
        cls = type(value)
        if cls is int and self.gives is int:
            return value if -(2**63) <= value < 2**63 else None
        if self.points_to and isinstance(value, self.points_to):
            return self._replace(points_to=None).key(getattr(value, self.field.attname))
        if cls is str and self.gives is int:
            return int(value) if len(value) < 19 and value.isascii() and value.isdigit() else None
        if cls is str and self.gives is UUID:
            return None if "{" in value or ":" in value else formats.uuid(value)
        if cls is str and self.gives is str:
            return value if value and basic.as_text(value) is value else None
        if cls is datetime and not 1 < value.year < 9999:
            return None
        return value if cls is self.gives else None


def target_of(field: Any) -> Any:
    while field.is_relation:
        field = field.target_field
    return field


@lru_cache(maxsize=1024)
def column_of(model: Any, name: str) -> Column | None:
    """None unless it is a column whose values compare as Django's own fields make them."""
    try:
        own = model._meta.pk if name == "pk" else model._meta.get_field(name)
    except FieldDoesNotExist:
        return None
    if not own.concrete or own.many_to_many:
        return None
    field = target_of(own)
    gives = next((gives for cls, gives in _TYPES if isinstance(field, cls)), None)
    steps = [getattr(type(each), step, None) for each in (own, field) for step in _CONVERTING]
    steps += [each.get_lookup(lookup) for each in (own, field) for lookup in ("exact", "in")]
    if gives is None or not all(step.__module__.startswith("django.db") for step in steps if step):
        return None
    return Column(name, field, gives, field.model if own.is_relation else None)


def chunk_size(alias: str) -> int:
    connection = connections[alias]
    most = min(
        connection.features.max_query_params or _MOST_PARAMETERS,
        connection.ops.max_in_list_size() or _MOST_PARAMETERS,
        _MOST_PARAMETERS,
    )
    return max(most - _KEPT_FOR_THE_QUERYSET, 1)
