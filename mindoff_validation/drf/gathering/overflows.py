"""A value that one of DRF's own fields takes, and that its arithmetic or a database cannot."""

import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from django.db import DataError
from rest_framework.exceptions import ValidationError
from rest_framework.fields import (
    DateTimeField,
    DecimalField,
    DictField,
    Field,
    JSONField,
    ListField,
    ModelField,
)
from rest_framework.relations import RelatedField
from rest_framework.serializers import Serializer
from rest_framework.validators import UniqueValidator

from ...db.capacity import is_unstorable
from ...db.drivers import is_refused_by_driver
from ...db.errors import OVERFLOW, unstorable_failure
from ...failures import Failure
from ...internals.failed_queries import is_of_a_parameter
from ...support.libraries import is_library_code
from ..details import with_failures
from ..interface import AnyField, Step
from ..stock import is_pure, own_step

_ANY_CHILD = type(ListField().child)
_OPTIONS = (
    *("input_formats", "timezone"),
    *("max_digits", "max_whole_digits", "decimal_places", "localize", "rounding"),
)


def refuse_unstorable_text(field: AnyField) -> None:
    """Make a field that takes any JSON refuse the characters that `CharField` refuses."""
    if _takes_any_text(field) and "to_internal_value" not in vars(field):
        setattr(field, "to_internal_value", partial(_if_storable, field.to_internal_value))  # noqa: B010


def _takes_any_text(field: object) -> bool:
    if isinstance(field, ListField):
        return type(field.child) is _ANY_CHILD
    return isinstance(field, JSONField | DictField | ModelField)


def _if_storable(convert: Step, data: object) -> object:
    value = convert(data)
    if is_unstorable(value, only_text=True):
        raise ValidationError(with_failures([], [unstorable_failure()]))
    return value


def error_for_field(error: ArithmeticError | DataError, field: object, value: object) -> Exception:
    """The field's failure if `value` is too much for DRF's own code, and otherwise `error`."""
    if isinstance(error, DataError):  # The driver has refused a key, and sent nothing.
        is_of_a_key = is_refused_by_driver(error) and is_unstorable(value, only_text=True)
        return ValidationError(with_failures([], [unstorable_failure()])) if is_of_a_key else error
    if not (_holds_overflow(error, field, value) or _runs_only_library_code(field)):
        return error
    return ValidationError(with_failures([], [Failure((), "overflow", OVERFLOW)]))


def _holds_overflow(error: ArithmeticError, field: object, value: object) -> bool:
    """Whether the value, or one inside it, makes DRF's own code raise such an error."""
    if isinstance(field, Serializer) and isinstance(value, Mapping):
        sent = [(each, value[name]) for name, each in field.fields.items() if name in value]
        return any(_holds_overflow(error, each, inner) for each, inner in sent)
    if (child := _child_of(field)) and isinstance(value, Iterable):
        items = value.values() if isinstance(value, Mapping) else value
        return any(_holds_overflow(error, child, each) for each in items)
    if isinstance(field, RelatedField):
        is_infinite = isinstance(error, OverflowError) and value in (math.inf, -math.inf)
        key_field = getattr(field, "pk_field", None)
        return is_infinite or is_of_a_parameter(error) or _holds_overflow(error, key_field, value)
    return _overflows_again(error, field, value)


def _child_of(field: object) -> object:
    return getattr(field, "child_relation", None) or getattr(field, "child", None)


def _runs_only_library_code(field: object) -> bool:
    if not isinstance(field, Field) or isinstance(field, Serializer | RelatedField):
        return False
    model_field = getattr(field, "model_field", field)
    if _child_of(field) or callable(field.default) or own_step(type(field)):
        return False
    if model_field is not field and not is_library_code(type(model_field)):
        return False
    return all(is_pure(each) or type(each) is UniqueValidator for each in field.validators)


def _overflows_again(error: ArithmeticError, field: object, value: Any) -> bool:
    """Whether DRF's own field, with the same options and no code of the user's, does the same."""
    plain: AnyField
    if isinstance(field, DateTimeField):
        plain = DateTimeField()
    elif isinstance(field, DecimalField):
        plain = DecimalField(None, None)
    else:
        return False
    vars(plain).update({name: getattr(field, name) for name in _OPTIONS if hasattr(field, name)})
    try:
        plain.to_internal_value(value)
    except (ArithmeticError, ValidationError) as again:
        return type(again) is type(error)
    return False
