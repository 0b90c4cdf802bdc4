"""The columns that a schema or a serializer can take."""

from collections.abc import Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, NamedTuple, TypeAlias

from django.utils import translation
from django.utils.formats import get_format
from rest_framework import fields as drf
from rest_framework.relations import ManyRelatedField
from rest_framework.serializers import ListSerializer, Serializer

from ..engine.form_data import shape_of
from ..engine.nodes import Anything, Fixed, Node, Record, Scalar, Sequence, Union
from ..failures.paths import Path, field_text

Holds: TypeAlias = Literal[
    "text", "integer", "number", "day", "moment", "list", "object", "anything", "other"
]

_DEEPEST = 4  # Of nested objects whose fields get columns, such as `address.city`.
_BY_TYPE: dict[type, Holds] = {
    str: "text",
    int: "integer",
    float: "number",
    Decimal: "number",
    date: "day",
    datetime: "moment",
}
_BY_FIELD: tuple[tuple[Any, Holds], ...] = (
    (drf.CharField, "text"),
    (drf.IntegerField, "integer"),
    (drf.FloatField | drf.DecimalField, "number"),
    (drf.DateField, "day"),
    (drf.DateTimeField, "moment"),
    (drf.ListField | drf.MultipleChoiceField | ManyRelatedField | ListSerializer, "list"),
    (drf.DictField | drf.JSONField | Serializer, "object"),
)


class Column(NamedTuple):
    path: Path  # Of keys, as the schema takes them.
    other_names: tuple[str, ...]
    holds: Holds
    is_required: bool
    point: str = "."  # The decimal mark that its field reads.

    @property
    def name(self) -> str:
        return field_text(self.path) or ""


class Layout(NamedTuple):
    columns: tuple[Column, ...]
    unknown: Literal["drop", "keep", "reject"]  # What becomes of any other column.


def columns_of_record(record: Record, above: Column | None = None) -> Iterator[Column]:
    for field in record.fields:
        keys = [key for key, each in record.by_key.items() if each is field]
        is_required = field.required and field.dependency is None
        column = _below(above, field.key, [field.name, *keys], _held_by(field.node), is_required)
        yield column
        shape = shape_of(field.node)
        if isinstance(shape, Record) and len(column.path) < _DEEPEST:
            yield from columns_of_record(shape, column)


def _held_by(node: Node) -> Holds:
    shape = shape_of(node)
    if isinstance(shape, Sequence | Fixed):
        return "text" if isinstance(shape, Sequence) and shape.splits else "list"
    if isinstance(shape, Union):
        held = {_held_by(branch) for branch in shape.branches}
        return "number" if held <= {"integer", "number"} else "other"
    if isinstance(shape, Scalar):
        return _BY_TYPE.get(shape.kind.gives, "other")
    if isinstance(shape, Record):
        return "object"
    return "anything" if isinstance(shape, Anything) else "other"


def columns_of_serializer(
    serializer: Serializer[Any], above: Column | None = None
) -> Iterator[Column]:
    for name, field in serializer.fields.items():
        if field.read_only or isinstance(field, drf.HiddenField):
            continue
        holds: Holds = next((held for cls, held in _BY_FIELD if isinstance(field, cls)), "other")
        with translation.override(None):
            untranslated = str(field.label)
        column = _below(above, name, [field.label, untranslated], holds, field.required)
        if getattr(field, "localize", False):
            column = column._replace(point=get_format("DECIMAL_SEPARATOR"))
        yield column
        if isinstance(field, Serializer) and len(column.path) < _DEEPEST:
            yield from columns_of_serializer(field, column)


def _below(
    above: Column | None, key: Any, names: list[object], holds: Holds, is_required: bool
) -> Column:
    if above is None:
        return Column((key,), tuple(map(str, names)), holds, is_required)
    own = tuple(f"{above.name}.{name}" for name in names)
    return Column((*above.path, key), own, holds, is_required and above.is_required)
