"""Which of the values in a refused INSERT or UPDATE its column could not hold."""

import math
import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import (
    DecimalValidator,
    MaxLengthValidator,
    MaxValueValidator,
    MinValueValidator,
)
from django.db import models

from ..batching.columns import ModelField, target_of
from .constraints import is_expression

_LIMITS = (DecimalValidator, MaxLengthValidator, MaxValueValidator, MinValueValidator)
_UNSTORABLE_CHARACTER = re.compile("[\0\ud800-\udfff]")
_SURELY_FITS_AN_INDEX = 600  # Characters. PostgreSQL's limit is about 2,700 bytes.
_WITHOUT_NUMBERS = (
    *(models.CharField, models.TextField, models.FileField, models.UUIDField),
    *(models.BooleanField, models.DateField, models.TimeField),
)


def fits(field: ModelField, value: Any) -> bool:
    """False if the value is surely over one of the field's limits."""
    try:
        for validator in target_of(field).validators if value is not None else ():
            if isinstance(validator, _LIMITS):
                validator(value)
        if isinstance(value, datetime) and value.tzinfo:
            value.astimezone(UTC)
    except (ValidationError, OverflowError):
        return False
    except (TypeError, AttributeError):  # An expression, or text for a number.
        return True
    return not isinstance(value, timedelta) or abs(value) < timedelta(microseconds=2**63)


def may_overflow_a_number(field: ModelField, value: object) -> bool:
    """False if the value is surely not the number that was out of range."""
    target = target_of(field)
    if is_expression(value):
        return True
    if value is None or isinstance(target, _WITHOUT_NUMBERS):
        return False
    is_integer = isinstance(target, models.IntegerField) and isinstance(value, int)
    is_decimal = isinstance(target, models.DecimalField) and isinstance(value, Decimal)
    return not ((is_integer or is_decimal) and fits(field, value))


def may_overflow_an_index(field: ModelField, value: object) -> bool:
    """Whether this is a long value in a column that the model indexes."""
    if not isinstance(value, str | bytes | dict | list) or len(str(value)) <= _SURELY_FITS_AN_INDEX:
        return False
    options = field.model._meta
    names = {name for together in options.unique_together for name in together}
    for each in (*options.indexes, *options.constraints):
        names.update(name.lstrip("-") for name in getattr(each, "fields", ()))
        names.update(models.Q(*getattr(each, "expressions", ())).referenced_base_fields)
    return field.unique or getattr(field, "db_index", False) or field.name in names


def is_unstorable(value: object, *, only_text: bool = False) -> bool:
    """Whether it holds a null character, half of a surrogate pair, NaN or an infinity."""
    pending, seen = [value], set()
    while pending:
        part = pending.pop()
        if isinstance(part, str) and _UNSTORABLE_CHARACTER.search(part):
            return True
        if isinstance(part, float) and not (only_text or math.isfinite(part)):
            return True
        if isinstance(part, dict | list | tuple) and id(part) not in seen:
            seen.add(id(part))
            pending += [*part, *part.values()] if isinstance(part, dict) else part
    return False
