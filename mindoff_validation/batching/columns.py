"""A model's column, and a value as that column holds it."""

import math
from collections.abc import Callable, Hashable, Iterable
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any, NamedTuple, TypeAlias
from uuid import UUID

from django.conf import settings
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.db import models

from ..engine.converters import basic, formats
from ..engine.values import MISSING, identity
from ..support.libraries import is_library_code

ModelField: TypeAlias = "models.Field[Any, Any]"

UNSURE: Hashable = (
    MISSING  # In place of a key: only the database can say what it makes of the value.
)

_VALUE_TYPES = (
    (models.IntegerField, int),
    (models.UUIDField, UUID),
    (models.CharField | models.TextField, str),
    (models.BooleanField, bool),
    (models.DateTimeField, datetime),
    (models.DateField, date),
    (models.TimeField, time),
    (models.DecimalField, Decimal),
    (models.FloatField, float),
    (models.DurationField, timedelta),
)
_MOST_DIGITS = 1001
_MOST_DAYS = 1_000_000
_EPOCH = datetime(1970, 1, 1)
_PREPARING_METHODS = ("get_prep_value", "get_db_prep_value")
_WRITING_METHODS = ("to_python", *_PREPARING_METHODS, "get_lookup", "db_type")
_READING_METHODS = ("from_db_value", "get_db_converters", "select_format", "get_col")
_UNREADABLE = (ValidationError, ArithmeticError, AttributeError, TypeError, ValueError)


class ModelColumn(NamedTuple):
    """A model's field, under the name that a filter gives it."""

    name: str
    field: ModelField
    value_type: type | None  # None if the project's own code converts its values.

    def key(self, value: Any) -> Hashable:
        """Return the value as the column would give it back, or UNSURE."""
        given, wanted = type(value), self.value_type
        if given is wanted:
            return _SENDABLE.get(given, _as_it_is)(value)
        if value is None:
            return None
        if wanted is None:
            return self._key_by_field(value)
        if (given, wanted) in _CONVERSIONS:
            return _CONVERSIONS[given, wanted](value)
        if isinstance(value, models.Choices):
            return self.key(value.value)
        field = self.field
        if isinstance(field, models.ForeignKey) and isinstance(value, field.related_model):
            return self.key(getattr(value, field.target_field.attname))
        return UNSURE

    def _key_by_field(self, value: object) -> Hashable:
        if isinstance(value, bool | list | dict):
            return UNSURE
        try:
            key: Hashable = self.field.get_prep_value(self.field.to_python(value))
            hash(key)
        except _UNREADABLE:
            return UNSURE
        return _SENDABLE[type(key)](key) if type(key) in (int, str) else key


def comparison_key(value: object) -> Hashable:
    """Return what is equal for two values only if every database holds them equal."""
    if isinstance(value, datetime) and (offset := value.utcoffset()) is not None:
        # Within one zone, Python holds the two instants of a repeated hour equal.
        return value.replace(tzinfo=None) - _EPOCH - offset
    return identity(value.value if isinstance(value, models.Choices) else value)


def is_ordinary(number: Decimal) -> bool:
    """Whether every database can read this number."""
    exponent = number.as_tuple().exponent
    if not isinstance(exponent, int):  # NaN or an infinity.
        return False
    return exponent > -_MOST_DIGITS and number.adjusted() < _MOST_DIGITS


def _as_it_is(value: Hashable) -> Hashable:
    return value


def _in_utc(moment: datetime) -> Hashable:
    """Python holds a time of the repeated hour unequal to any time in another zone."""
    is_aware = moment.utcoffset() is not None
    if is_aware != settings.USE_TZ or not 1 < moment.year < 9999:
        return UNSURE
    return moment.astimezone(UTC) if is_aware else moment


def _integer_in(text: str) -> Hashable:
    is_plain_number = len(text) < 19 and text.isascii() and text.isdigit()
    return int(text) if is_plain_number else UNSURE


def _uuid_in(text: str) -> Hashable:
    is_decorated = "{" in text or ":" in text
    return (None if is_decorated else formats.uuid(text)) or UNSURE


# For a value of the column's own type: the value, unless a driver or a server may refuse it.
_SENDABLE: dict[type, Callable[[Any], Hashable]] = {
    int: lambda number: number if -(2**63) <= number < 2**63 else UNSURE,
    str: lambda text: text if basic.as_text(text) is text else UNSURE,
    float: lambda number: number if math.isfinite(number) else UNSURE,
    Decimal: lambda number: number if is_ordinary(number) else UNSURE,
    datetime: _in_utc,
    time: lambda clock: UNSURE if clock.tzinfo else clock,
    timedelta: lambda span: span if abs(span.days) <= _MOST_DAYS else UNSURE,
}
# By the value's type and the column's: the conversions that Django surely makes too.
_CONVERSIONS: dict[tuple[type, type], Callable[[Any], Hashable]] = {
    (str, int): _integer_in,
    (str, UUID): _uuid_in,
    (int, float): lambda number: float(number) if abs(number) < 2**53 else UNSURE,
    (int, Decimal): lambda number: Decimal(number) if abs(number) < 2**63 else UNSURE,
}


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


def column_for(field: ModelField, name: str = "") -> ModelColumn:
    """Return the column of any field."""
    target = target_of(field)
    is_stock = _is_stock_field(field) and _is_stock_field(target)
    value_types = (kind for cls, kind in _VALUE_TYPES if is_stock and isinstance(target, cls))
    return ModelColumn(name or field.name, field, next(value_types, None))


def _is_stock_field(field: ModelField) -> bool:
    has_stock_lookups = all(is_library_code(field.get_lookup(kind)) for kind in ("exact", "in"))
    return has_stock_lookups and has_stock_methods(field, _WRITING_METHODS + _READING_METHODS)


def batchable_columns(model: type[models.Model], names: Iterable[str]) -> list[ModelColumn] | None:
    """Return the columns of these names, or None unless a batch can ask about them all."""
    columns = []
    for name in names:
        try:
            field = model._meta.pk if name == "pk" else model._meta.get_field(name)
        except FieldDoesNotExist:
            return None
        if not (isinstance(field, models.Field) and field.concrete):
            return None
        columns.append(column_for(field, name))
    return columns if all(column.value_type for column in columns) else None


def holds_immutable_values(field: ModelField) -> bool:
    """Whether two rows can share what this field reads from the database."""
    target = target_of(field)
    is_simple = isinstance(target, (models.FileField, *(cls for cls, _ in _VALUE_TYPES)))
    return is_simple and all(has_stock_methods(each, _READING_METHODS) for each in {field, target})
