"""Lists that stop at MAX_FAILURES. DRF would go through a million wrong items, and keep them."""

import inspect
import sys
from collections.abc import Callable, Hashable
from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.fields import DictField, ListField
from rest_framework.serializers import BaseSerializer, ListSerializer

from ..conf import conf
from ..engine.validator_results import observe_results
from ..failures import Failure
from ..failures.interop import detail_failures
from ..internals.drf import is_recognised, warn_of_list_errors
from ..kit.buffer import capped
from .details import is_list_shape_deprecated, with_failures
from .overflows import as_field_error
from .repeats import forget_items

Validate = Callable[[Any], Any]

_STEP = "run_child_validation"


class _TooMany(Exception):
    """Not a ValidationError, which DRF's loop would catch."""


class _Tally(list[Failure]):
    def count_in(self, key: Hashable, detail: Any) -> None:
        self.extend(detail_failures(detail, (key,)))
        if len(self) > conf.max_failures:
            raise _TooMany from None

    def as_error(self) -> ValidationError:
        return ValidationError(with_failures({}, capped(self)))


def through_items(
    serializer: Any,
    data: Any,
    loop: Callable[[Any, Any], Any],
    steps: list[Validate],
    is_bounded: bool,
) -> Any:
    """DRF's `loop` over a list, with the last of `steps`, which may grow, for each item."""
    tally, index, is_deprecated = _Tally(), -1, is_list_shape_deprecated()
    failed: dict[int, Any] = {}

    def counted(item: Any) -> Any:
        nonlocal index
        index += 1
        try:
            return steps[-1](item)
        except ValidationError as error:
            if is_bounded:
                tally.count_in(index, error.detail)
            if not is_deprecated:
                raise
            failed[index] = error.detail
            return None

    own = vars(serializer)
    before, own[_STEP] = own.get(_STEP), counted
    try:
        values = loop(serializer, data)
    except _TooMany:
        raise tally.as_error() from None
    finally:
        forget_items(serializer)
        own[_STEP] = before
        if before is None:
            del own[_STEP]
    if failed:
        warn_of_list_errors(inspect.unwrap(loop), _frames_of_ours() + 3)
        raise ValidationError([failed.get(index, {}) for index in range(len(values))])
    return values


def _frames_of_ours() -> int:
    frame, count = sys._getframe(1), 0
    while frame.f_back and frame.f_globals["__name__"].startswith(__package__):
        frame, count = frame.f_back, count + 1
    return count


class BoundedListSerializer(ListSerializer[Any]):
    def to_internal_value(self, data: Any) -> Any:
        if _counts_for_itself(data):
            return super().to_internal_value(data)
        loop = ListSerializer.to_internal_value
        return through_items(self, data, loop, [self.run_child_validation], is_bounded=True)


def _counts_for_itself(data: Any) -> bool:
    """A compiled list does."""
    return type(data) is list and conf.compile_serializers != "none" and is_recognised()


def bound_failures(field: Any) -> None:
    """For a field of a serializer with the mixin, and the fields inside it."""
    if type(field) is ListSerializer:
        field.__class__ = BoundedListSerializer
    elif isinstance(field, ListField | DictField) and _STEP not in vars(field):
        stock = ListField if isinstance(field, ListField) else DictField
        if getattr(type(field), _STEP) is getattr(stock, _STEP):
            vars(field)[_STEP] = _bounded_children(field)
        bound_failures(field.child)


def observe_validators(field: Any) -> None:
    """Warn of a validator of this field, or of its items, that answers with a bool."""
    while field is not None and not isinstance(field, BaseSerializer):
        if isinstance(field.validators, list):
            observe_results(field.validators)
        field = getattr(field, "child", None)


def _bounded_children(field: Any) -> Validate:
    """DRF's own step, for one item at a time."""
    stock_step, is_list = field.run_child_validation, isinstance(field, ListField)

    def validate(one: Any) -> Any:
        try:
            return stock_step(one)
        except ArithmeticError as error:
            failing: Any = as_field_error(error)
            if failing is error:
                raise
            key: Any = 0 if is_list else str(*one)
            raise ValidationError({key: failing.detail}) from None

    def run_child_validation(data: Any) -> Any:
        values: Any = [] if is_list else {}
        errors: Any = {}
        tally = _Tally()
        for key, item in enumerate(data) if is_list else data.items():
            try:
                if is_list:
                    values += validate([item])
                else:
                    values |= validate({key: item})
            except ValidationError as error:
                [(step, detail)] = error.detail.items()  # type: ignore[union-attr]
                errors[key if is_list else step] = detail
                try:
                    tally.count_in(key if is_list else step, detail)
                except _TooMany:
                    raise tally.as_error() from None
        if errors:
            raise ValidationError(errors)
        return values

    return run_child_validation
