"""Unique validators that let a value pass if a batch knows it to be free, and else ask DRF."""

from collections.abc import Mapping
from typing import Any, TypeAlias

from django.db.models import Manager
from rest_framework import fields as drf
from rest_framework.relations import PrimaryKeyRelatedField
from rest_framework.validators import UniqueTogetherValidator, UniqueValidator

from ...db.batches import FreeValues, WriteDetector, is_constant
from ...db.columns import has_stock_methods
from ..stock import overridden, own_step

AnyField: TypeAlias = "drf.Field[Any, Any, Any, Any]"
Item = Mapping[str, object]

_METHODS = ("__call__", "filter_queryset", "exclude_current_instance", "enforce_required_fields")
_SIMPLE_FIELDS = (
    *(drf.CharField, drf.IntegerField, drf.DecimalField, drf.BooleanField, drf.ChoiceField),
    *(drf.UUIDField, drf.DateTimeField, drf.DateField, drf.TimeField),
)


def _can_convert_early(field: AnyField) -> bool:
    return isinstance(field, _SIMPLE_FIELDS) and not own_step(type(field))


def can_batch_validator(validator: object, owner: AnyField) -> bool:
    """Whether it is DRF's own unique validator, of values that the payload lets us foresee."""
    if type(validator) is UniqueValidator:
        is_foreseeable = _can_convert_early(owner) or isinstance(owner, PrimaryKeyRelatedField)
        if validator.lookup != "exact" or not is_foreseeable:
            return False
    elif type(validator) is not UniqueTogetherValidator:
        return False
    return vars(validator).keys().isdisjoint(_METHODS) and not overridden(type(validator), _METHODS)


def _likely_values(field: AnyField, first_value: object, items: list[Item]) -> list[object]:
    """What the field will probably make of each item. A wrong guess costs only a query."""
    name = field.field_name or ""
    if field.read_only or isinstance(field, drf.HiddenField):
        return [first_value] * len(items)
    converts = _can_convert_early(field)

    def likely_value(item: Item) -> object:
        if name not in item:
            return first_value
        try:
            return type(field).to_internal_value(field, item[name]) if converts else item[name]
        except Exception:  # The field will say so in its turn.
            return None

    return [likely_value(item) for item in items]


def queryset_behind(source: object) -> object:
    """Return the queryset that DRF's `source.filter()` narrows. `all()` may give other rows."""
    if isinstance(source, Manager) and has_stock_methods(source, ("filter",)):
        return source.get_queryset()
    return source


class _Checker:
    """Holds one validator's batch, which it makes when the first value comes."""

    def __init__(self, items: list[Item], writes: WriteDetector) -> None:
        self._items, self._writes = items, writes
        self._has_started = False
        self._batch: FreeValues | None = None
        self._constant_source: object = None

    def is_free(
        self, source: object, fields: list[AnyField], names: list[str], values: list[object]
    ) -> bool:
        if self._writes.is_stale:
            return False
        if not self._has_started:
            self._has_started = True
            likely = [
                _likely_values(*each, self._items) for each in zip(fields, values, strict=True)
            ]
            self._batch = FreeValues.of(queryset_behind(source), names, zip(*likely, strict=True))
            if self._batch:
                self._constant_source = source if is_constant(source) else None
                self._writes.include(self._batch.queryset)
        batch = self._batch
        if batch is None or batch.names != names:
            return False
        is_covered = source is self._constant_source or batch.covers(queryset_behind(source))
        return is_covered and batch.is_free(values)


class _BatchedUnique(UniqueValidator):
    __slots__ = ("checker", "original")
    checker: _Checker
    original: object

    def __call__(self, value: Any, field: AnyField) -> None:
        is_usual = self.lookup == "exact" and getattr(field.parent, "instance", None) is None
        names = field.source_attrs[-1:]
        if not (
            is_usual and names and self.checker.is_free(self.queryset, [field], names, [value])
        ):
            super().__call__(value, field)


class _BatchedTogether(UniqueTogetherValidator):
    __slots__ = ("checker", "original")
    checker: _Checker
    original: object

    def __call__(self, attrs: Any, serializer: Any) -> None:
        required = (*self.fields, *getattr(self, "condition_fields", ()))
        is_complete = all(serializer.fields[name].source in attrs for name in required)
        if self.fields and is_complete and serializer.instance is None:
            fields = [serializer.fields[name] for name in self.fields]
            names = [field.source for field in fields]
            if self.checker.is_free(self.queryset, fields, names, [attrs[name] for name in names]):
                return
        super().__call__(attrs, serializer)


def with_batch(validator: Any, items: list[Item], writes: WriteDetector) -> Any:
    """Return a validator to use in this one's place while these items are validated."""
    cls = _BatchedUnique if isinstance(validator, UniqueValidator) else _BatchedTogether
    batched: Any = object.__new__(cls)
    batched.__dict__ = vars(validator)  # Shared, so that a hook may change either of them.
    batched.original, batched.checker = validator, _Checker(items, writes)
    return batched


def without_batch(validator: Any) -> Any:
    """Undo `with_batch`. Any other validator is returned as it is."""
    is_batched = isinstance(validator, _BatchedUnique | _BatchedTogether)
    return validator.original if is_batched else validator
