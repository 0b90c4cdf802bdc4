"""A query string or a form, as the dicts and lists that a schema expects."""

import re
from typing import Any, NamedTuple

from django.utils.datastructures import MultiValueDict

from ..conf import conf
from ..reading.json_text import JsonError, read_json
from .converters.kinds import TEXT
from .nodes import Field, Fixed, Node, Nullable, Record, Scalar, Sequence, Union, union
from .nodes.named_tuples import TupleRecord
from .nodes.sequences import split_text
from .values import LEFT_BLANK, MISSING
from .writer import Options

Entries = dict[str, list[Any]]

# The first step of `customer.name`, `customer[name]`, `lines[0].qty` or DRF's `lines[0]qty`.
_FIRST_STEP = re.compile(r"(?:\[([^\[\]]*)\]|\.?([^.\[]+))(.*)", re.DOTALL)


def read_form(
    form: MultiValueDict[str, Any], node: Node, options: Options, is_body: bool | None
) -> Any:
    """`is_body` is None where a query cannot be told from a form. Only a form is partial."""
    if node.reads_forms:
        return form
    shape, entries = shape_of(node), dict(form.lists())
    if not isinstance(shape, Record):
        return _flat(entries)
    is_body = True if options.partial and is_body is None else is_body
    return _Reader(options.partial, options.whole_items, is_body).record(entries, shape, 0)


def _flat(entries: Entries) -> dict[str, Any]:
    """With no schema to say what is a list, a repeated key is one."""
    return {key: values[0] if len(values) == 1 else values for key, values in entries.items()}


def _by_first_step(entries: Entries, whole: Any = ()) -> dict[str, Entries]:
    groups: dict[str, Entries] = {}
    for key, values in entries.items():
        match = None if key in whole else _FIRST_STEP.fullmatch(key)
        step, rest = (match[1] or match[2] or "", match[3]) if match else (key, "")
        groups.setdefault(step, {}).setdefault(rest, []).extend(values)
    return groups


def shape_of(node: Node) -> Node:
    """What to read a value as. A union of objects is read as one with all their fields."""
    core = node.core
    shapes = [shape_of(branch) for branch in core.branches] if isinstance(core, Union) else []
    records = [shape for shape in shapes if isinstance(shape, Record)]
    if not records:
        return shapes[0] if shapes and all(isinstance(s, Sequence) for s in shapes) else core
    fields: dict[Any, list[Field]] = {}
    for field in (field for record in records for field in record.fields):
        fields.setdefault(field.key, []).append(field)
    merged = [
        Field(key, union(*(f.node for f in same)), sum(f.required for f in same) == len(records))
        for key, same in fields.items()
    ]
    return Record(tuple(merged))


def is_nested(shape: Node) -> bool:
    return isinstance(shape, Record | Sequence | Fixed)


def _is_text(core: Node) -> bool:
    if isinstance(core, Union):
        return any(_is_text(branch.core) for branch in core.branches)
    return core.kind is TEXT if isinstance(core, Scalar) else not is_nested(core)


def _is_checkbox(field: Field) -> bool:
    core = field.node.core
    return field.required and isinstance(core, Scalar) and core.kind.gives is bool


def _allows_null(node: Node | None) -> bool:
    while node is not None and not isinstance(node, Nullable):
        if isinstance(node, Union):
            return any(map(_allows_null, node.branches))
        if isinstance(node, Scalar):
            return None in (node.kind.choices or ())
        node = node.wrapped()
    return node is not None


class _Reader(NamedTuple):
    partial: bool
    whole_items: bool
    is_body: bool | None

    def record(self, entries: Entries, record: Record, depth: int) -> dict[str, Any]:
        result = {}
        for key, group in _by_first_step(entries, record.by_key).items():
            field = record.by_key.get(key)
            has_parts = field is not None and is_nested(shape_of(field.node))
            if field and ("" in group or has_parts):
                result[key] = self._value(group, field.node, depth + 1, field)
                if has_parts:
                    continue
                group.pop("")
            for rest, values in group.items():
                if len(record.patterns) == 1:
                    value = self._value({"": values}, record.patterns[0].value, depth + 1)
                else:
                    value = _flat({key: values})[key]
                result[key + rest] = value
        given: dict[Any, Any] = {key: item for key, item in result.items() if item is not MISSING}
        if self.is_body and not self.partial:
            for field in filter(_is_checkbox, record.fields):
                given.setdefault(field.key, False)  # A browser sends nothing for a clear checkbox.
        return given

    def _value(self, group: Entries, node: Node, depth: int, field: Field | None = None) -> Any:
        """`group` holds the field's own values under "", and the values of its parts."""
        values, shape = group.get("", []), shape_of(node)
        if depth > conf.max_depth:
            return ""  # No record or list accepts it.
        if [*group.values()] == [[""]] and group.keys() <= {"", "[]"}:
            return self._blank(node, field)
        if isinstance(shape, Sequence | Fixed):
            return self._items(group, shape, depth)
        parts = {rest: values for rest, values in group.items() if rest}
        if isinstance(shape, TupleRecord) and (len(values) > 1 or parts.keys() & {"[]", "[0]"}):
            return self._replace(partial=False)._items(group, shape.as_list, depth)
        if parts and isinstance(shape, Record):
            return self.record(parts, shape, depth)
        core = node.core
        branches = core.branches if isinstance(core, Union) else ()
        if len(values) > 1 and any(isinstance(branch.core, Sequence) for branch in branches):
            return values
        if not values or values[-1] == "":
            return self._blank(node, field) if values else MISSING
        is_json = isinstance(shape, Record) and not _is_text(core)
        return _from_json(values[-1]) if is_json else values[-1]

    def _blank(self, node: Node, field: Field | None) -> Any:
        is_required = field is not None and field.required
        has_default = field is not None and field.default is not None and not self.partial
        if _allows_null(node) and (self.is_body or (self.is_body is None and is_required)):
            return MISSING if has_default else None
        if isinstance(shape_of(node), Sequence):
            return MISSING if has_default and self.is_body else []
        if _is_text(node.core):
            return ""
        return LEFT_BLANK if is_required and self.partial else MISSING

    def _items(self, group: Entries, shape: Sequence | Fixed, depth: int) -> Any:
        item = shape.item if isinstance(shape, Sequence) else Scalar(TEXT)
        values = group.get("", []) + group.get("[]", [])
        is_alone = len(values) == 1 and not _is_text(item.core)
        if is_alone and isinstance(whole := _from_json(values[0]), list):
            return whole
        if isinstance(shape, Sequence) and shape.splits and values:
            values = [v for it in values for v in (split_text(it) if type(it) is str else [it])]
            if not values:
                return []
        indexed = _by_first_step({rest: v for rest, v in group.items() if rest not in ("", "[]")})
        if not all(step.isascii() and step.isdigit() and len(step) < 10 for step in indexed):
            return ""  # Such as `lines.qty`: not a list.
        groups = [{"": [value]} for value in values]
        groups += [indexed[step] for step in sorted(indexed, key=int)]
        reader = self._replace(partial=False) if self.whole_items else self
        items = [reader._value(each, item, depth + 1) for each in groups]
        return [each for each in items if each is not MISSING] if groups else MISSING


def _from_json(value: Any) -> Any:
    """A form can carry a nested value as JSON text. Anything else is left to fail as text."""
    if not isinstance(value, str) or not value.lstrip().startswith(("[", "{", "null")):
        return value
    try:
        return read_json(value, conf.max_depth)
    except JsonError:
        return value
