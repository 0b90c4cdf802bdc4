"""What an empty cell does to a new row, and to a stored one."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from django.db.models import Manager, Model
from rest_framework.fields import empty

from ...drafts.draft import constant_default, fields_by_name
from ...drf.rows.relations import model_of
from ...engine.values import MISSING
from ...failures import Failure
from ..columns import Column
from ..sources import Entry
from .target import Target

_COMPUTED = object()  # A default that is not the same each time.


class _Cell(NamedTuple):
    """What is known of the field behind a column."""

    field: Any
    sources: list[str]  # From the row to its value.
    is_required: bool
    default: object
    is_stored: bool


class EmptyCells:
    """Gives the serializer a value for each empty cell that has one."""

    def __init__(self, target: Target, serializer: Any, columns: Sequence[Column]) -> None:
        self._clears = target.empty == "clear"
        self._has_key = bool(target.key)
        self._cells = {
            column: _cell(serializer, column) for column in columns if column.name not in target.key
        }

    def filled(self, entry: Entry, stored: Model | None) -> tuple[dict[Any, Any], list[Failure]]:
        """Return the row's data, and a failure for each value that cannot be cleared.

        A line that ends early clears nothing, as it may have been cut off.
        """
        data: dict[Any, Any] = entry.data
        failures = []
        for index, column in enumerate(entry.columns):
            if column is None or column not in self._cells:
                continue
            if _has(data, column.path):
                if stored is not None and not self._clears and _is_empty(entry, index):
                    data = _without(data, column.path)  # Beside crosses, it was read as no.
                continue
            cell = self._cells[column]
            if stored is None:
                if self._is_cleared_when_new(column, cell) and _has(data, column.path[:-1]):
                    data = _with(data, column.path, column.cleared)
            elif index < len(entry.cells) and self._must_clear(column, cell, stored):
                if column.cleared is MISSING:
                    message = str(cell.field.error_messages["required"])
                    failures.append(Failure(column.path, "required", message))
                else:
                    data = _with(data, column.path, column.cleared)
        return data, failures

    def _is_cleared_when_new(self, column: Column, cell: _Cell) -> bool:
        if column.cleared is MISSING:
            return False
        if cell.is_required:
            return column.cleared in (None, "")
        # With its default, the row would change when the file is imported again.
        return self._clears and self._has_key and cell.default is not MISSING

    def _must_clear(self, column: Column, cell: _Cell, stored: Model) -> bool:
        if not self._clears or column.is_secret or not cell.is_stored:
            return False
        value: Any = stored
        for name in cell.sources:
            value = getattr(value, name, None)  # A missing related row raises AttributeError.
        if isinstance(value, Manager):
            return bool(value.all())
        if value is None or value == "":
            return False
        is_as_created = cell.default is _COMPUTED or cell.default == value
        return column.cleared is not MISSING or not is_as_created


def _cell(serializer: Any, column: Column) -> _Cell:
    field, sources = serializer, []
    for name in column.path:
        field = field.fields[name]
        sources += field.source_attrs
    model = model_of(field.parent)
    own = model and fields_by_name(model).get(field.source)
    is_plain_relation = own and own.is_relation and not hasattr(field, "fields")
    if own and is_plain_relation:
        sources[-1] = own.attname  # So that it takes no query.
    is_stored = len(field.source_attrs) > 1 or hasattr(model, field.source)
    return _Cell(field, sources, field.required, _default(field, own), is_stored)


def _default(field: Any, column: Any) -> object:
    if field.default is not empty and field.default is not None:
        return _COMPUTED if callable(field.default) else field.default
    if not column or not (column.has_default() or column.has_db_default()):
        return MISSING
    default = column.default() if column.default in (dict, list) else constant_default(column)
    return _COMPUTED if default is MISSING else default


def _is_empty(entry: Entry, index: int) -> bool:
    return index >= len(entry.cells) or entry.cells[index] == ""


def _without(data: Mapping[Any, Any], path: Sequence[object]) -> dict[Any, Any]:
    first, *rest = path
    others = {key: value for key, value in data.items() if key != first}
    return others | {first: _without(data[first], rest)} if rest else others


def _has(data: Any, path: Sequence[object]) -> bool:
    for key in path:
        if not isinstance(data, Mapping) or key not in data:
            return False
        data = data[key]
    return True


def _with(data: Mapping[Any, Any], path: Sequence[object], value: object) -> dict[Any, Any]:
    first, *rest = path
    own = [] if value == () else value
    return {**data, first: _with(data.get(first) or {}, rest, value) if rest else own}
