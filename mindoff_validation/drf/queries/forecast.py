"""What the items of a list will probably come to. A wrong guess costs only a query."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from django.db.models import Model
from rest_framework import fields as drf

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
