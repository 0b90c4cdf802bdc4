"""The columns that a schema can take."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, NamedTuple, TypeAlias

from django.utils.formats import get_format

from ..engine.form_data import shape_of
from ..engine.nodes import Anything, Fixed, Node, Record, Scalar, Sequence, Union
from ..failures.paths import Path, field_text

Holds: TypeAlias = Literal[
    "text", "integer", "number", "day", "moment", "list", "object", "anything", "other"
]

DEEPEST = 4  # Of nested objects whose fields get columns, such as `address.city`.
_NUMBERS = frozenset({"integer", "number"})
_BY_TYPE: dict[type, Holds] = {
    str: "text",
    int: "integer",
    float: "number",
    Decimal: "number",
    date: "day",
    datetime: "moment",
}


class Column(NamedTuple):
    path: Path  # Of keys, as the schema takes them.
    other_names: tuple[str, ...]
    holds: Holds
    is_required: bool
    point: str = "."  # The decimal mark that its field reads.
    items_hold: Holds = "other"  # For a list.

    @property
    def name(self) -> str:
        return field_text(self.path) or ""


class ExpectedColumns(NamedTuple):
    columns: tuple[Column, ...]
    unknown: Literal["drop", "keep", "reject"]  # What becomes of any other column.


def columns_of_record(record: Record, above: Column | None = None) -> Iterator[Column]:
    for field in record.fields:
        keys = [key for key, each in record.by_key.items() if each is field]
        is_required = field.required and field.dependency is None
        column = column_below(
            above, field.key, [field.name, *keys], _held_by(field.node), is_required
        )
        shape = shape_of(field.node)
        if isinstance(shape, Sequence):
            column = column._replace(items_hold=_held_by(shape.item))
        yield column
        if isinstance(shape, Record) and len(column.path) < DEEPEST:
            yield from columns_of_record(shape, column)


def _held_by(node: Node) -> Holds:
    shape = shape_of(node)
    if isinstance(shape, Sequence | Fixed):
        return "text" if isinstance(shape, Sequence) and shape.splits else "list"
    if isinstance(shape, Union):
        held = {_held_by(branch) for branch in shape.branches}
        # pydantic describes a decimal as a number, or its text.
        own = (_held_by(branch) for branch in shape.branches if isinstance(branch.core, Scalar))
        return "number" if held & _NUMBERS and _NUMBERS.issuperset(own) else "other"
    if isinstance(shape, Scalar):
        return _BY_TYPE.get(shape.kind.gives) or _described(shape.kind.schema)
    if isinstance(shape, Record):
        return "object"
    return "anything" if isinstance(shape, Anything) else "other"


def _described(schema: Mapping[str, Any]) -> Holds:
    """For a choice, or a field of another library, which only its JSON Schema tells of."""
    given = schema.get("type", ())
    types = [given] if isinstance(given, str) else given
    if "number" in types or "integer" in types:
        return "number" if "number" in types else "integer"
    by_format: dict[object, Holds] = {"date": "day", "date-time": "moment"}
    return by_format.get(schema.get("format"), "other")


def localized_for(field: object, column: Column) -> Column:
    """A field of Django's or DRF's may read numbers in the current language's format."""
    is_localized = getattr(field, "localize", False)
    return column._replace(point=get_format("DECIMAL_SEPARATOR")) if is_localized else column


def column_below(
    above: Column | None, key: Any, names: list[object], holds: Holds, is_required: bool
) -> Column:
    if above is None:
        return Column((key,), tuple(map(str, names)), holds, is_required)
    own = tuple(f"{above.name}.{name}" for name in names)
    return Column((*above.path, key), own, holds, is_required and above.is_required)
