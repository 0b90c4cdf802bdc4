"""Related fields and unique validators that ask a batch first, and the database if it is unsure."""

import copy
from typing import Any, Protocol

from django.db import router
from django.db.models import Manager, QuerySet
from rest_framework import relations, serializers
from rest_framework.validators import UniqueTogetherValidator, UniqueValidator

from ...db.batches import ABSENT, Rows, Vacancies, can_batch
from ...db.columns import Column, column_of
from ...internals import django
from ..stock import overridden, own_step

RELATIONS = (relations.PrimaryKeyRelatedField, relations.SlugRelatedField)
_UNIQUE_STEPS = (
    "__call__",
    "filter_queryset",
    "exclude_current_instance",
    "enforce_required_fields",
)


class Hints(Protocol):
    """What a batch needs of the payload."""

    was_written: bool

    def given_to(self, field: Any) -> list[Any]: ...
    def watch(self, queryset: Any) -> None: ...


def innermost(field: Any) -> Any:
    while not isinstance(field, serializers.BaseSerializer):
        inner = getattr(field, "child_relation", None) or getattr(field, "child", None)
        if not isinstance(inner, serializers.Field):
            break
        field = inner
    return field


def is_batched(field: Any) -> bool:
    field = innermost(field)
    is_stock = isinstance(field, RELATIONS) and not own_step(type(field))
    return (
        is_stock and "get_queryset" not in vars(field) and getattr(field, "pk_field", None) is None
    )


class _Source:
    """A field's or validator's queryset, which may select other rows from one item to the next."""

    def __init__(self, given: Any, payload: Hints) -> None:
        self._given, self._payload = given, payload
        self.queryset: Any = given.all() if isinstance(given, Manager | QuerySet) else None
        self.is_usable = can_batch(self.queryset)
        is_custom = isinstance(given, Manager) and (
            type(given).get_queryset is not Manager.get_queryset
            or type(given).all is not Manager.all
        )
        self.may_change = is_custom or bool(router.routers)
        if isinstance(given, Manager) and type(given).filter is not Manager.filter:
            self.is_usable = False
        if self.is_usable:
            self._conditions = django.conditions_of(self.queryset)
            payload.watch(self.queryset)

    def is_still(self, given: Any) -> bool:
        if given is not self._given or self._payload.was_written:
            return False
        return not self.may_change or django.conditions_of(given.all()) == self._conditions


class Relation:
    def __init__(self, field: Any, payload: Hints) -> None:
        self._field, self.payload = field, payload
        self.cloners: dict[Any, Any] = {}  # By key, for as long as the field stays as it is.
        self._slug_field, self._first_queryset = getattr(field, "slug_field", None), field.queryset
        self._is_by_key = isinstance(field, relations.PrimaryKeyRelatedField)
        self._rows: Rows | None = None
        self._is_prepared = False

    def _prepare(self) -> None:
        """At the first value, as a hook that runs before that may narrow the queryset."""
        self._is_prepared = True
        self._source = source = _Source(self._field.queryset, self.payload)
        name = "pk" if self._is_by_key else str(self._slug_field)
        if source.is_usable and (column := column_of(source.queryset.model, name)):
            self._key = column.key
            keys = map(column.key, self.payload.given_to(self._field))
            self._rows = Rows(source.queryset, column, keys)
            if not source.may_change and self._field.queryset is self._first_queryset:
                self.cloners = self._rows.cloners

    def __call__(self, given: Any) -> Any:
        field = self._field
        if not self._is_prepared:
            self._prepare()
        if self._rows is not None and self._source.is_still(field.queryset):
            is_same = (
                field.pk_field is None if self._is_by_key else field.slug_field == self._slug_field
            )
            row = self._rows.get(self._key(given)) if is_same else None
            if row is ABSENT and self._is_by_key:
                field.fail("does_not_exist", pk_value=given)
            if row is ABSENT:
                field.fail("does_not_exist", slug_name=field.slug_field, value=str(given))
            if row is not None:
                return row
        return type(field).to_internal_value(field, given)


class Batched:
    """A unique validator that asks the database only about what may be taken."""

    original: Any
    payload: Hints
    queryset: Any
    _vacancies: Vacancies | None = None
    _columns: list[Column] | None = None
    _source: _Source

    def _is_free(self, serializer: Any, fields: list[Any], values: list[Any]) -> bool:
        if getattr(serializer, "instance", None) is not None:
            return False
        if self._columns is None:
            self._prepare(serializer, fields, values)
        if self._vacancies is None or not self._source.is_still(self.queryset):
            return False
        return self._vacancies.is_free(tuple(map(Column.key, self._columns or (), values)))

    def _prepare(self, serializer: Any, fields: list[Any], values: list[Any]) -> None:
        self._columns, self._source = [], _Source(self.queryset, self.payload)
        if not (self._source.is_usable and all(field.source_attrs for field in fields)):
            return
        queryset = self._source.queryset
        found = [column_of(queryset.model, field.source_attrs[-1]) for field in fields]
        if None not in found:
            self._columns = [*filter(None, found)]
            rows = [row for row in self.payload.given_to(serializer) if isinstance(row, dict)]
            guesses = [
                _guesses(*each, rows) for each in zip(fields, self._columns, values, strict=True)
            ]
            self._vacancies = Vacancies(queryset, self._columns, zip(*guesses, strict=True))


def _guesses(field: Any, column: Column, usual: Any, rows: list[Any]) -> list[Any]:
    """What each item's value will probably be. A field that is not sent has one for them all."""
    is_relation = isinstance(field, relations.RelatedField)
    converts = not (is_relation or own_step(type(field)) or hasattr(field, "child"))

    def guess(row: dict[str, Any]) -> Any:
        if (
            field.read_only
            or field.field_name not in row
            or isinstance(field, serializers.HiddenField)
        ):
            return usual
        try:
            given = row[field.field_name]
            return type(field).to_internal_value(field, given) if converts else given
        except Exception:  # The field will say so, in its turn.
            return None

    return [column.key(guess(row)) for row in rows]


class BatchedUnique(Batched, UniqueValidator):
    def is_known_to_be_free(self, value: Any, serializer: Any) -> bool:
        """Without a query."""
        if self._vacancies is None or self._source.may_change or self.lookup != "exact":
            return False
        is_alike = type(value) in (str, int) and (value,) in self._vacancies.free
        return is_alike and serializer.instance is None and self._source.is_still(self.queryset)

    def __call__(self, value: Any, field: Any) -> None:
        if self.lookup != "exact" or not self._is_free(field.parent, [field], [value]):
            super().__call__(value, field)


class _BatchedTogether(Batched, UniqueTogetherValidator):
    fields: Any
    condition_fields: Any

    def __call__(self, attrs: Any, serializer: Any) -> None:
        names = (*self.fields, *self.condition_fields)
        fields = [serializer.fields[name] for name in names if name in serializer.fields]
        if len(fields) == len(names) and all(field.source in attrs for field in fields):
            fields = fields[: len(self.fields)]
            if self._is_free(serializer, fields, [attrs[field.source] for field in fields]):
                return
        super().__call__(attrs, serializer)


_BATCHED: dict[type, type] = {
    UniqueValidator: BatchedUnique,
    UniqueTogetherValidator: _BatchedTogether,
}


def can_be_batched(validator: Any) -> bool:
    return type(validator) in _BATCHED and not overridden(type(validator), _UNIQUE_STEPS)


def batched_copy(validator: Any, payload: Hints) -> Any:
    batched = copy.copy(validator)
    batched.__class__, batched.original, batched.payload = (
        _BATCHED[type(validator)],
        validator,
        payload,
    )
    return batched


def batching_of(field: Any) -> str | None:
    """What the field asks the database only once for in a list. None if that is not certain."""
    if is_batched(field):
        return "one query for all its keys"
    unique = (each for each in field.validators if isinstance(each, UniqueValidator))
    if any(can_be_batched(each) and each.lookup == "exact" for each in unique):
        return "one query for all its unique values"
    return None
