"""JSON that holds a form's state, in which an input that was left empty is ""."""

from typing import Any

from ...failures.paths import Path
from ..nodes import Node, Record, Sequence
from ..reasons import REQUIRED
from ..values import LEFT_BLANK, MISSING
from .reader import Reader
from .shapes import is_file, shape_of


def with_form_blanks(reader: Reader, value: Any, node: Node, path: Path) -> object:
    """Return a copy in which each blank is what it would be in a form's body."""
    shape = shape_of(node) if isinstance(value, dict | list) else None
    if isinstance(shape, Record) and isinstance(value, dict):
        pairs = ((key, _member(reader, item, shape, (*path, key))) for key, item in value.items())
        return {key: item for key, item in pairs if item is not MISSING}
    if isinstance(shape, Sequence) and isinstance(value, list):
        reader = reader._replace(partial=False) if reader.whole_items else reader
        return [
            _item(reader, item, shape.by_index.get(index, shape.item), (*path, index))
            for index, item in enumerate(value)
        ]
    return value


def _member(reader: Reader, value: object, record: Record, path: Path) -> object:
    field = record.by_key.get(path[-1])
    if field is None and len(record.patterns) != 1:
        return value
    node = field.node if field else record.patterns[0].value
    if value == "" or (value is None and is_file(node)):  # No file was chosen.
        blank = reader.blank(node, field)
        return reader.reading.refuse(path, REQUIRED) if blank is LEFT_BLANK else blank
    return with_form_blanks(reader, value, node, path)


def _item(reader: Reader, value: object, node: Node, path: Path) -> object:
    if value != "":
        return with_form_blanks(reader, value, node, path)
    blank = reader.blank(node, None)
    return reader.reading.refuse(path, REQUIRED) if blank is MISSING else blank
