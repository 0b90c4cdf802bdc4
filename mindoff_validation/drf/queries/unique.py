"""Unique validators that let a value pass if a batch knows it to be free, and else ask DRF."""

from collections.abc import Callable
from typing import Any, TypeAlias

from django.db.models import Manager, Model, Q
from rest_framework.relations import PrimaryKeyRelatedField
from rest_framework.validators import UniqueTogetherValidator, UniqueValidator

from ...batching.answers import Candidate
from ...batching.columns import batchable_columns, has_stock_methods
from ...batching.free_values import FreeValues
from ...batching.querysets import BatchedQuery, can_batch, is_constant
from ...batching.writes import WriteDetector
from ...internals.fingerprints import changed_in
from ..interface import AnyField
from ..stock import overridden
from .forecast import Pair, can_convert_early, likely_values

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
    cls = type(validator)
    has_own_method = overridden(cls, _METHODS) or not vars(validator).keys().isdisjoint(_METHODS)
    return not (has_own_method or changed_in(cls, _METHODS))


def queryset_behind(source: object) -> object:
    """Return the queryset that DRF's `source.filter()` narrows. `all()` may give other rows."""
    if isinstance(source, Manager) and has_stock_methods(source, ("filter",)):
        return source.get_queryset()
    return source


class _ValidatorBatch:
    """Holds one validator's batch, which it makes when the first value of a list comes."""

    def __init__(self, pairs_now: PairsNow, writes: WriteDetector) -> None:
        self._pairs_now = pairs_now
        self._writes = writes
        self._pairs: list[Pair] | None = None
        self._names: list[str] = []
        self._asked: BatchedQuery | None = None
        self._free_values: FreeValues | None = None
        self._constant_source: object = None

    def is_free(
        self, validator: Any, fields: list[AnyField], values: list[object], row: object
    ) -> bool:
        """Whether no stored row but `row`, which may be None, surely has the fields' values."""
        if self._writes.is_stale or not (row is None or isinstance(row, Model)):
            return False
        names = [field.source_attrs[-1] for field in fields]
        if (pairs := self._pairs_now()) is not self._pairs:
            self._pairs, self._names, self._asked = pairs, names, None
            # If the project's own list has set the row, those of the other items are not known.
            if row is None or any(pair.row is not None for pair in pairs):
                self._start(validator, pairs, fields, values)
        if self._asked is None or self._free_values is None or self._names != names:
            return False
        source = validator.queryset
        if not (source is self._constant_source or self._asked.covers(queryset_behind(source))):
            return False
        return self._free_values.answer_for(Candidate(values, getattr(row, "pk", None))) is True

    def _start(
        self, validator: Any, pairs: list[Pair], fields: list[AnyField], values: list[object]
    ) -> None:
        queryset = queryset_behind(validator.queryset)
        if not can_batch(queryset):
            return
        if not (columns := batchable_columns(queryset.model, self._names)):
            return
        by_column = [
            likely_values(field, pairs, value, column.field.attname)
            for field, value, column in zip(fields, values, columns, strict=True)
        ]
        own_keys = [None if pair.row is None else pair.row.pk for pair in pairs]
        rows = map(Candidate, zip(*by_column, strict=True), own_keys)
        # With its condition, the query can use the constraint's partial index.
        condition = getattr(validator, "condition", None)
        self._free_values = FreeValues(queryset.filter(condition or Q()), columns, rows)
        self._asked = BatchedQuery(queryset)
        self._constant_source = validator.queryset if is_constant(validator.queryset) else None
        self._writes.watch(queryset.model, queryset.db)


class _BatchedUnique(UniqueValidator):
    __slots__ = ("batch", "original")
    batch: _ValidatorBatch
    original: object

    def __call__(self, value: Any, field: AnyField) -> None:
        row = getattr(field.parent, "instance", None)
        is_usual = self.lookup == "exact" and field.source_attrs
        if not (is_usual and self.batch.is_free(self, [field], [value], row)):
            super().__call__(value, field)


class _BatchedTogether(UniqueTogetherValidator):
    __slots__ = ("batch", "original")
    batch: _ValidatorBatch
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
        if any(len(field.source_attrs) != 1 for field in fields):
            return False
        names = [field.source for field in fields]
        values = [attrs[name] if name in attrs else row.serializable_value(name) for name in names]
        return self.batch.is_free(self, fields, values, row)


def _has_only_ours(serializer: AnyField) -> bool:
    return all(isinstance(each, _BatchedTogether) for each in serializer.validators)


def with_batch(validator: Any, pairs_now: PairsNow, writes: WriteDetector) -> Any:
    """Return a validator to use in this one's place while a payload is validated."""
    cls = _BatchedUnique if isinstance(validator, UniqueValidator) else _BatchedTogether
    batched: Any = object.__new__(cls)
    batched.__dict__ = vars(validator)  # Shared, so that a hook may change either of them.
    batched.original, batched.batch = validator, _ValidatorBatch(pairs_now, writes)
    return batched


def without_batch(validator: Any) -> Any:
    """Undo `with_batch`. Any other validator is returned as it is."""
    is_batched = isinstance(validator, _BatchedUnique | _BatchedTogether)
    return validator.original if is_batched else validator
