"""A column that rows are looked up by, and the values that are safe to ask it for."""

from collections.abc import Hashable
from datetime import UTC, date, datetime, time
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias
from uuid import UUID

from django.conf import settings
from django.core.exceptions import FieldDoesNotExist
from django.db import models

from ..engine.converters import basic, formats
from ..support.libraries import is_library_code

ModelField: TypeAlias = "models.Field[Any, Any]"

_VALUE_TYPES = (
    (models.IntegerField, int),
    (models.UUIDField, UUID),
    (models.CharField | models.TextField, str),
    (models.BooleanField, bool),
    (models.DateTimeField, datetime),
    (models.DateField, date),
    (models.TimeField, time),
    (models.DecimalField, Decimal),
)
_MOST_DIGITS = 1001
_PREPARING_METHODS = ("get_prep_value", "get_db_prep_value")
_WRITING_METHODS = ("to_python", *_PREPARING_METHODS, "get_lookup", "db_type")
_READING_METHODS = ("from_db_value", "get_db_converters", "select_format", "get_col")


class Column(NamedTuple):
    """A model's field, under the name that a filter gives it."""

    name: str
    field: ModelField
    value_type: type

    def key(self, value: Any) -> Hashable:
        """Return `value` as the column would give it back, or None if that is not certain."""
        given, wanted = type(value), self.value_type
        if given is wanted:
            if given is int:
                return value if -(2**63) <= value < 2**63 else None
            if given is str:
                return value if value and basic.as_text(value) is value else None
            if given is datetime:
                return _instant(value)
            is_odd = (given is time and value.tzinfo) or (
                given is Decimal and not is_ordinary(value)
            )
            return None if is_odd else value
        if given is str and wanted is int:
            return int(value) if len(value) < 19 and value.isascii() and value.isdigit() else None
        if given is str and wanted is UUID:
            return None if "{" in value or ":" in value else formats.uuid(value)
        field = self.field
        if isinstance(field, models.ForeignKey) and isinstance(value, field.related_model):
            return self.key(getattr(value, field.target_field.attname))
        return None


def is_ordinary(number: Decimal) -> bool:
    """Whether every database can read this number."""
    exponent = number.as_tuple().exponent
    return (
        isinstance(exponent, int) and exponent > -_MOST_DIGITS and number.adjusted() < _MOST_DIGITS
    )


def _instant(value: datetime) -> datetime | None:
    """In UTC, as Python holds a time of the repeated hour unequal to any in another zone."""
    is_aware = value.utcoffset() is not None
    if is_aware != settings.USE_TZ or not 1 < value.year < 9999:
        return None
    return value.astimezone(UTC) if is_aware else value


def target_of(field: ModelField) -> ModelField:
    """Return the field that a foreign key ends at. Any other field is its own target."""
    while isinstance(field, models.ForeignKey):
        field = field.target_field
    return field


def has_stock_methods(thing: object, names: tuple[str, ...]) -> bool:
    """Whether each of these methods that a class or an instance has is Django's own."""
    methods = (getattr(thing, name, None) for name in names)
    return all(method is None or is_library_code(method) for method in methods)


def reads_keys_itself(field: ModelField) -> bool:
    """Whether a filter on this field passes its value through code that is not Django's."""
    has_stock_lookup = is_library_code(field.get_lookup("exact"))
    return not (has_stock_lookup and has_stock_methods(field, _PREPARING_METHODS))


def column_of(model: type[models.Model], name: str) -> Column | None:
    """Return the column, unless it has none of this name or the project converts its values."""
    try:
        field = model._meta.pk if name == "pk" else model._meta.get_field(name)
    except FieldDoesNotExist:
        return None
    if not isinstance(field, models.Field) or not field.concrete:
        return None
    target = target_of(field)
    for each in {field, target}:
        has_stock_lookups = all(is_library_code(each.get_lookup(kind)) for kind in ("exact", "in"))
        if not (has_stock_lookups and has_stock_methods(each, _WRITING_METHODS + _READING_METHODS)):
            return None
    value_type = next((kind for cls, kind in _VALUE_TYPES if isinstance(target, cls)), None)
    return Column(name, field, value_type) if value_type else None


def holds_immutable_values(field: ModelField) -> bool:
    """Whether two rows can share what this field reads from the database."""
    target = target_of(field)
    others = models.FloatField | models.DurationField | models.FileField
    is_simple = isinstance(target, (others, *(cls for cls, _ in _VALUE_TYPES)))
    return is_simple and all(has_stock_methods(each, _READING_METHODS) for each in {field, target})
