"""What the items of a list will probably come to. A wrong guess costs only a query."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from django.db.models import Model
from rest_framework import fields as drf

from ...batching.columns import ModelField
from ..interface import AnyField
from ..stock import own_step
from .relations import BatchedRelation

_SIMPLE_FIELDS = (
    *(drf.CharField, drf.IntegerField, drf.DecimalField, drf.BooleanField, drf.ChoiceField),
    *(drf.UUIDField, drf.DateTimeField, drf.DateField, drf.TimeField),
    *(drf.FloatField, drf.DurationField),
)


class Pair(NamedTuple):
    """An item of a payload, and the stored row that it updates."""

    item: Mapping[str, object]
    row: Model | None = None


def can_convert_early(field: AnyField) -> bool:
    """Whether converting a value runs none of the project's code, and no query."""
    return isinstance(field, _SIMPLE_FIELDS) and not own_step(type(field))


def likely_values(
    field: AnyField | None, pairs: Sequence[Pair], usual: object, attname: str = ""
) -> list[object]:
    """Each item's value for a field. Without one it has its row's `attname`, or else `usual`."""
    if isinstance(field, drf.HiddenField):
        return [usual] * len(pairs)
    name = None if field is None or field.read_only else field.field_name
    converts = field is not None and can_convert_early(field)
    relation = None if field is None else vars(field).get("to_internal_value")

    def likely_value(pair: Pair) -> object:
        if field is None or name is None or name not in pair.item:
            return usual if pair.row is None else vars(pair.row).get(attname, usual)
        sent = pair.item[name]
        if isinstance(relation, BatchedRelation):
            return relation.likely_row(sent, usual)
        try:
            return type(field).to_internal_value(field, sent) if converts else sent
        except Exception:  # The field will say so in its turn.
            return None

    return [likely_value(pair) for pair in pairs]


class RowForecast:
    """The rows that a model's serializer will make of these items."""

    def __init__(self, pairs: Sequence[Pair], fields: Mapping[str, AnyField]) -> None:
        self._pairs = pairs
        self._fields = fields  # The writable ones, by the names of their columns.

    def values_of(self, column: ModelField, trial: Model) -> list[object]:
        """Each row's value. `trial` is the row that is being judged."""
        field = self._fields.get(column.name)
        usual = getattr(trial, column.attname)
        is_the_same_for_all = trial._state.adding if field is None else _is_hidden(field)
        if not (is_the_same_for_all or column.is_relation):
            usual = _default_of(field, column, usual)
        elif field is not None and field.allow_null and not _is_hidden(field):
            usual = None
        return likely_values(field, self._pairs, usual, column.attname)

    def own_keys(self, model: type[Model]) -> list[object]:
        """The primary key of the stored row that each item updates, or None."""
        key = model._meta.pk
        return likely_values(self._fields.get(key.name), self._pairs, None, key.attname)


def _is_hidden(field: AnyField) -> bool:
    return isinstance(field, drf.HiddenField)


def _default_of(field: AnyField | None, column: ModelField, otherwise: object) -> object:
    """The value of a new row whose item lacks one. No function of the project is called for it."""
    if field is not None and field.default is not drf.empty:
        return otherwise if callable(field.default) else field.default
    return otherwise if column.has_default() and callable(column.default) else column.get_default()
