"""Unique validators that let a value pass if a batch knows it to be free, and else ask DRF."""

from collections.abc import Callable
from typing import Any, TypeAlias

from django.db.models import Manager, Model
from rest_framework import fields as drf
from rest_framework.relations import PrimaryKeyRelatedField
from rest_framework.validators import UniqueTogetherValidator, UniqueValidator

from ...db.batches import Batch, FreeValues, WriteDetector, can_batch, is_constant
from ...db.columns import has_stock_methods
from ...db.verdicts import UniqueVerdicts, columns_of
from ..stock import overridden
from .forecast import Pair, can_convert_early, likely_values

AnyField: TypeAlias = "drf.Field[Any, Any, Any, Any]"
PairsNow: TypeAlias = Callable[[], list[Pair]]

_METHODS = ("__call__", "filter_queryset", "exclude_current_instance", "enforce_required_fields")


def can_batch_validator(validator: object, owner: AnyField) -> bool:
    """Whether it is DRF's own unique validator, of values that the payload lets us foresee."""
    if type(validator) is UniqueValidator:
        is_foreseeable = can_convert_early(owner) or isinstance(owner, PrimaryKeyRelatedField)
        if validator.lookup != "exact" or not is_foreseeable:
            return False
    elif type(validator) is not UniqueTogetherValidator:
        return False
    return vars(validator).keys().isdisjoint(_METHODS) and not overridden(type(validator), _METHODS)


def queryset_behind(source: object) -> object:
    """Return the queryset that DRF's `source.filter()` narrows. `all()` may give other rows."""
    if isinstance(source, Manager) and has_stock_methods(source, ("filter",)):
        return source.get_queryset()
    return source


class _Checker:
    """Holds one validator's batch, which it makes when the first value of a list comes."""

    def __init__(self, pairs_now: PairsNow, writes: WriteDetector) -> None:
        self._pairs_now, self._writes = pairs_now, writes
        self._pairs: list[Pair] | None = None
        self._names: list[str] = []
        self._batch: Batch | None = None
        self._of_updates: UniqueVerdicts | None = None
        self._constant_source: object = None

    def is_free(
        self,
        source: object,
        fields: list[AnyField],
        names: list[str],
        values: list[object],
        row: object,
    ) -> bool:
        """Whether no stored row but `row`, which may be None, has these values."""
        if self._writes.is_stale or not (row is None or isinstance(row, Model)):
            return False
        if (pairs := self._pairs_now()) is not self._pairs:
            if row is not None and all(pair.row is None for pair in pairs):
                self._batch, self._pairs = None, pairs  # The project's own list has set the row.
            else:
                self._start(source, pairs, fields, names, values)
        batch = self._batch
        if batch is None or self._names != names:
            return False
        if not (source is self._constant_source or batch.covers(queryset_behind(source))):
            return False
        if self._of_updates is not None:
            return self._of_updates.answer_for([*values, getattr(row, "pk", None)]) is True
        return isinstance(batch, FreeValues) and batch.is_free(values)

    def _start(
        self,
        source: object,
        pairs: list[Pair],
        fields: list[AnyField],
        names: list[str],
        values: list[object],
    ) -> None:
        self._pairs, self._names, self._batch, self._of_updates = pairs, names, None, None
        queryset = queryset_behind(source)
        if not can_batch(queryset) or not (columns := columns_of(queryset.model, names)):
            return
        likely = [
            likely_values(field, pairs, value, column.field.attname)
            for field, value, column in zip(fields, values, columns, strict=True)
        ]
        own_keys = [None if pair.row is None else pair.row.pk for pair in pairs]
        if all(key is None for key in own_keys):
            self._batch = FreeValues.of(queryset, names, zip(*likely, strict=True))
        elif key_column := columns_of(queryset.model, ["pk"]):
            rows = zip(*likely, own_keys, strict=True)
            self._of_updates = UniqueVerdicts(queryset, [*columns, *key_column], rows)
            self._batch = Batch(queryset)
        if self._batch:
            self._constant_source = source if is_constant(source) else None
            self._writes.include(queryset)


class _BatchedUnique(UniqueValidator):
    __slots__ = ("checker", "original")
    checker: _Checker
    original: object

    def __call__(self, value: Any, field: AnyField) -> None:
        names, row = field.source_attrs[-1:], getattr(field.parent, "instance", None)
        is_usual = self.lookup == "exact" and names
        if not (is_usual and self.checker.is_free(self.queryset, [field], names, [value], row)):
            super().__call__(value, field)


class _BatchedTogether(UniqueTogetherValidator):
    __slots__ = ("checker", "original")
    checker: _Checker
    original: object

    def __call__(self, attrs: Any, serializer: Any) -> None:
        if not (self.fields and self._is_free(attrs, serializer)):
            super().__call__(attrs, serializer)

    def _is_free(self, attrs: Any, serializer: Any) -> bool:
        row = serializer.instance
        required = (*self.fields, *getattr(self, "condition_fields", ()))
        is_complete = all(serializer.fields[name].source in attrs for name in required)
        # DRF copies what an update lacks into `attrs`, where a validator of the user's may read it.
        if not is_complete and not (isinstance(row, Model) and _has_only_ours(serializer)):
            return False
        fields = [serializer.fields[name] for name in self.fields]
        names = [field.source for field in fields]
        values = [attrs[name] if name in attrs else row.serializable_value(name) for name in names]
        return self.checker.is_free(self.queryset, fields, names, values, row)


def _has_only_ours(serializer: AnyField) -> bool:
    return all(isinstance(each, _BatchedTogether) for each in serializer.validators)


def with_batch(validator: Any, pairs_now: PairsNow, writes: WriteDetector) -> Any:
    """Return a validator to use in this one's place while a payload is validated."""
    cls = _BatchedUnique if isinstance(validator, UniqueValidator) else _BatchedTogether
    batched: Any = object.__new__(cls)
    batched.__dict__ = vars(validator)  # Shared, so that a hook may change either of them.
    batched.original, batched.checker = validator, _Checker(pairs_now, writes)
    return batched


def without_batch(validator: Any) -> Any:
    """Undo `with_batch`. Any other validator is returned as it is."""
    is_batched = isinstance(validator, _BatchedUnique | _BatchedTogether)
    return validator.original if is_batched else validator
