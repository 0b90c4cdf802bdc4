"""A query string or a form, as the dicts and lists that a schema expects."""

import re
from typing import Any

from django.utils.datastructures import MultiValueDict

from ..conf import conf
from ..json_text import JsonError, read_json
from .converters.kinds import TEXT
from .nodes import Fixed, Node, Record, Scalar, Sequence, Union
from .values import MISSING

Entries = dict[str, list[Any]]

# The first step of `customer.name`, `customer[name]`, `lines[0].qty` or DRF's `lines[0]qty`.
_FIRST_STEP = re.compile(r"(?:\[([^\[\]]*)\]|\.?([^.\[]+))(.*)", re.DOTALL)


def read_form(form: MultiValueDict[str, Any], node: Node) -> Any:
    core = node.core
    entries = dict(form.lists())
    return _record(entries, core, 0) if isinstance(core, Record) else _flat(entries)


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


def _record(entries: Entries, record: Record, depth: int) -> dict[str, Any]:
    result = {}
    for key, group in _by_first_step(entries, record.by_key).items():
        field = record.by_key.get(key)
        if field and ("" in group or _is_nested(field.node.core)):
            value = _value(group, field.node.core, depth + 1)
            if value is not MISSING:
                result[key] = value
            if _is_nested(field.node.core):
                continue
            group.pop("")
        for rest, values in group.items():
            if len(record.patterns) == 1:
                value = _value({"": values}, record.patterns[0].value.core, depth + 1)
            else:
                value = _flat({key: values})[key]
            if value is not MISSING:
                result[key + rest] = value
    return result


def _is_nested(core: Node) -> bool:
    return isinstance(core, Record | Sequence | Fixed)


def _is_text(core: Node) -> bool:
    if isinstance(core, Union):
        return any(_is_text(branch.core) for branch in core.branches)
    return core.kind is TEXT if isinstance(core, Scalar) else not _is_nested(core)


def _value(group: Entries, core: Node, depth: int) -> Any:
    """`group` holds the field's own values under "", and the values of its parts."""
    values = group.get("", [])
    if depth > conf.max_depth:
        return ""  # No record or list accepts it.
    if isinstance(core, Sequence | Fixed):
        return _items(group, core, depth)
    if isinstance(core, Record):
        parts = {rest: values for rest, values in group.items() if rest}
        if parts:
            return _record(parts, core, depth)
    branches = core.branches if isinstance(core, Union) else ()
    if len(values) > 1 and any(isinstance(branch.core, Sequence) for branch in branches):
        return values
    if not values or (values[-1] == "" and not _is_text(core)):
        return MISSING
    return _from_json(values[-1]) if isinstance(core, Record) else values[-1]


def _items(group: Entries, core: Sequence | Fixed, depth: int) -> Any:
    item = core.item.core if isinstance(core, Sequence) else Scalar(TEXT)
    values = group.get("", []) + group.get("[]", [])
    if len(values) == 1 and not _is_text(item) and isinstance(whole := _from_json(values[0]), list):
        return whole
    indexed = _by_first_step({rest: v for rest, v in group.items() if rest not in ("", "[]")})
    if not all(step.isascii() and step.isdigit() and len(step) < 10 for step in indexed):
        return ""  # Such as `lines.qty`: not a list.
    groups = [{"": [value]} for value in values] + [indexed[i] for i in sorted(indexed, key=int)]
    items = [_value(each, item, depth + 1) for each in groups]
    return [each for each in items if each is not MISSING] or MISSING


def _from_json(value: Any) -> Any:
    """A form can carry a nested value as JSON text. Anything else is left to fail as text."""
    if not isinstance(value, str) or not value.lstrip().startswith(("[", "{", "null")):
        return value
    try:
        return read_json(value, conf.max_depth)
    except JsonError:
        return value
