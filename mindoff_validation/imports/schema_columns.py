"""The columns of a compiled schema, in any notation."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

from ..engine.converters.kinds import Kind
from ..engine.form_data import shape_of
from ..engine.form_data.shapes import allows_null, boolean_choices
from ..engine.nodes import Anything, Fixed, Node, Predicate, Record, Scalar, Sequence, Union
from ..engine.values import MISSING
from ..errors import SchemaError
from ..notation.foreign import FormNode
from ..notation.foreign.described import PlainText
from ..payload import CompiledSchema
from .columns import DEEPEST, Column, ExpectedColumns, Holds, Takes, column_below
from .field_columns import columns_of_form

_NUMBERS = frozenset({"integer", "number"})
_BY_TYPE: dict[type, Holds] = {
    str: "text",
    int: "integer",
    float: "number",
    Decimal: "number",
    bool: "boolean",
    date: "day",
    datetime: "moment",
    time: "time",
    timedelta: "duration",
}
_BY_FORMAT: dict[object, Holds] = {
    "date": "day",
    "date-time": "moment",
    "time": "time",
    "duration": "duration",
}


def columns_expected_by(schema: CompiledSchema[Any]) -> ExpectedColumns:
    record = shape_of(schema.tree)
    if not isinstance(record, Record):
        raise SchemaError(
            "An import takes the schema of one row, which is an object, or a serializer."
        )
    unknown = "keep" if record.patterns else record.unknown or schema.options.unknown
    tree = schema.tree
    columns = columns_of_form(tree.cls) if isinstance(tree, FormNode) else _columns_of(record)
    if schema.options.partial:
        columns = (replace(column, is_required=False) for column in columns)
    return ExpectedColumns(tuple(columns), unknown)


def _columns_of(record: Record, above: Column | None = None) -> Iterator[Column]:
    for field in record.fields:
        keys = [key for key, each in record.by_key.items() if each is field]
        shape = shape_of(field.node)
        column = column_below(
            above,
            field.key,
            [field.name, *keys],
            _taken_by(field.node),
            is_required=field.required and field.dependency is None,
            cleared=None if allows_null(field.node) else MISSING,
            is_secret=isinstance(shape, Scalar) and bool(shape.kind.schema.get("writeOnly")),
        )
        yield column
        if isinstance(shape, Record) and len(column.path) < DEEPEST:
            yield from _columns_of(shape, column)


def _taken_by(node: Node, is_item: bool = False) -> Takes:
    shape = shape_of(node)
    if isinstance(shape, Sequence) and shape.splits:
        return Takes("text")
    if isinstance(shape, Sequence) and not is_item:
        return Takes("list", item=_taken_by(shape.item, is_item=True))
    if isinstance(shape, Sequence | Fixed):
        return Takes("list", item=Takes("other"))
    if isinstance(shape, Union):
        # pydantic describes a decimal as a number, or its text.
        own = {_taken_by(each).holds for each in shape.branches if isinstance(each.core, Scalar)}
        return Takes("number" if own and own <= _NUMBERS else "other")
    if isinstance(shape, Scalar):
        return Takes("boolean") if boolean_choices(shape) else _taken_by_scalar(shape)
    if isinstance(shape, PlainText):
        return Takes("text")
    if isinstance(shape, Record):
        return Takes("object")
    return Takes("anything" if isinstance(shape, Anything) else "other")


def _taken_by_scalar(scalar: Scalar) -> Takes:
    kind = scalar.kind
    counts = (each.places for each in scalar.constraints if isinstance(each, Predicate))
    return Takes(
        "day or moment" if kind.keeps_time else _BY_TYPE.get(kind.gives) or _described(kind),
        places=min((count for count in counts if count is not None), default=None),
        date_order=kind.date_order,
        choices=_choices_of(kind),
    )


def _described(kind: Kind) -> Holds:
    """For a choice, or a field of another library, which only its JSON Schema tells of."""
    given = kind.schema.get("type", ())
    types = [given] if isinstance(given, str) else given
    if "number" in types or "integer" in types:
        return "number" if "number" in types else "integer"
    return "other" if kind.name == "period" else _BY_FORMAT.get(kind.schema.get("format"), "other")


def _choices_of(kind: Kind) -> Mapping[str, tuple[str, ...]]:
    values = (each for each in kind.schema.get("enum", ()) if type(each) in (str, int, float))
    return {str(each): (str(kind.choice_labels.get(str(each)) or each),) for each in values}
