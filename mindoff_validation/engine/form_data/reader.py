"""Walks a schema and a form's keys together."""

from collections.abc import Collection, Hashable
from typing import NamedTuple

from ...conf import conf
from ...failures.paths import Path
from ...failures.wording import gettext_noop
from ...reading.camel_case import as_parsed, renames_keys
from ...reading.current import current_request
from ...reading.outlines import in_sent_order
from ..converters.basic import to_bool
from ..nodes import Anything, Field, Fixed, Node, Record, Sequence
from ..nodes.named_tuples import TupleRecord
from ..nodes.records import Pattern
from ..nodes.sequences import NOT_A_LIST, split_text
from ..reasons import REQUIRED, Reason, because
from ..values import LEFT_BLANK, MISSING
from . import json_text
from .keys import OWN_KEYS, Entries, FromJson, by_dotted_key, by_first_step, by_index, flat
from .reading import FormReading
from .shapes import (
    allows_null,
    boolean_choices,
    is_boolean,
    is_nested,
    is_text,
    list_among,
    shape_of,
)

_SENT_TWICE = because("unique", gettext_noop("must be sent once, and not also in another form"))
_NO_ORDER = because(
    "form", gettext_noop("must have an index on each file, as the form's order is not known")
)
_ANYTHING = Anything()
_ANY_LIST = Sequence(_ANYTHING)
_ANY_OBJECT = Record(patterns=(Pattern(_ANYTHING, _ANYTHING),))


class Reader(NamedTuple):
    reading: FormReading
    partial: bool
    whole_items: bool
    is_body: bool | None
    omit_blank: bool

    def record(
        self, entries: Entries, record: Record, path: Path, whole: dict[str, object] | None = None
    ) -> dict[Hashable, object]:
        """`whole` is what JSON text gave for the same object."""
        groups = by_first_step(entries, record.by_key)
        for key, value in (whole or {}).items():
            groups.setdefault(key, {}).setdefault("", []).append(FromJson(value))
        rows = _rows_of_parallel_lists(groups, record)
        result: dict[Hashable, object] = {}
        for key, group in groups.items():
            field = record.by_key.get(key)
            if field and _has_parts(field.node):
                result[key] = self._value(group, field.node, (*path, key), field, rows)
                continue
            if field and "" in group:
                result[key] = self._value({"": group.pop("")}, field.node, (*path, key), field)
            result |= self._other_keys(key, group, record, path)
        given = {key: item for key, item in result.items() if item is not MISSING}
        if self.is_body and not self.partial and whole is None:
            for field in record.fields:
                if field.required and is_boolean(field.node):
                    given.setdefault(field.key, False)  # A clear checkbox is not sent.
        return given

    def _other_keys(
        self, key: str, group: Entries, record: Record, path: Path
    ) -> dict[Hashable, object]:
        """The entries of a mapping, or keys that the schema does not know."""
        if not record.patterns or not group:
            return {key + rest: flat(values) for rest, values in group.items()}
        node = record.patterns[0].value if len(record.patterns) == 1 else _ANYTHING
        if key in record.by_key or not (path or _has_parts(node)):
            groups = {key + rest: {"": values} for rest, values in group.items()}
        elif isinstance(shape_of(node), Record):
            groups = {key: group}
        else:
            groups = by_dotted_key(key, group)
        if len(record.patterns) > 1:
            return {name: self._loose(each, (*path, name)) for name, each in groups.items()}
        return {name: self._value(each, node, (*path, name)) for name, each in groups.items()}

    def _value(
        self,
        group: Entries,
        node: Node,
        path: Path,
        field: Field | None = None,
        rows: Collection[int] = (),
    ) -> object:
        if len(path) > conf.max_depth:
            return ""  # No record or list accepts it.
        if [*group.values()] == [[""]] and group.keys() <= {*OWN_KEYS}:
            return self.blank(node, field)
        values, shape = group.get("", []), shape_of(node)
        has_parts = group.keys() != {""}
        if values and isinstance(values[-1], FromJson):
            return self._beside_json(values[-1].value, {**group, "": values[:-1]}, node, path)
        if isinstance(shape, Sequence | Fixed):
            return self._list(group, shape, path, rows)
        if isinstance(shape, TupleRecord) and (len(values) > 1 or group.keys() & {"[]", "[0]"}):
            return self._replace(partial=False)._list(group, shape.as_list, path)
        is_by_index = has_parts and by_index(group) is not None
        if (among := list_among(node)) and (len(values) > 1 or is_by_index):
            return self._list(group, among, path)
        last = values[-1] if values else ""
        takes_json = isinstance(shape, Record) and (has_parts or not is_text(node))
        if takes_json and isinstance(last, str) and json_text.is_json_object(last):
            return self._beside_json(self._parsed(last), {**group, "": []}, node, path)
        if not has_parts:
            return self.blank(node, field) if last == "" else _single_value(last, shape)
        if last != "":
            return self.reading.refuse(path, _SENT_TWICE)
        parts = {rest: sent for rest, sent in group.items() if rest}
        if isinstance(shape, Record):
            return self.record(parts, shape, path)
        return self._loose(parts, path)

    def _parsed(self, text: str) -> object:
        """The keys in JSON text are renamed as the view's parser has renamed the others."""
        value = json_text.parsed(text)
        is_renamed = self.is_body and renames_keys(current_request())
        return as_parsed(value) if is_renamed and not isinstance(value, Reason) else value

    def _loose(self, group: Entries, path: Path) -> object:
        """Where the schema gives no shape, the keys do."""
        if group.keys() == {""}:
            return flat(group[""])
        return self._value(group, _ANY_OBJECT if by_index(group) is None else _ANY_LIST, path)

    def _beside_json(self, whole: object, group: Entries, node: Node, path: Path) -> object:
        """What JSON text gave, with whatever else was sent for the same place."""
        if isinstance(whole, Reason):
            return self.reading.refuse(path, whole)
        others = {rest: sent for rest, sent in group.items() if any(each != "" for each in sent)}
        parts = {rest: sent for rest, sent in group.items() if rest not in OWN_KEYS}
        if not (others or (parts and isinstance(whole, dict | list))):
            return whole
        if whole is None or whole == {}:  # What JavaScript writes in the place of a file.
            return self._value(others | parts, node, path)
        shape = shape_of(node)
        if others.keys().isdisjoint(OWN_KEYS) and isinstance(whole, dict):
            record = shape if isinstance(shape, Record) else _ANY_OBJECT
            return self.record(parts, record, path, whole)
        if others.keys().isdisjoint(OWN_KEYS) and isinstance(whole, list):
            indexed = by_index(parts)
            if indexed is None:
                return self.reading.refuse(path, NOT_A_LIST)
            for index, item in enumerate(whole):
                indexed.setdefault(index, {}).setdefault("", []).append(FromJson(item))
            listed = shape if isinstance(shape, Sequence | Fixed) else _ANY_LIST
            return self._items(indexed, listed, path)
        return self.reading.refuse(path, _SENT_TWICE)

    def blank(self, node: Node, field: Field | None) -> object:
        """What an empty input stands for."""
        if field is not None and (field.omits_blank or self.omit_blank):
            return MISSING
        is_required = field is not None and field.required
        has_default = field is not None and field.default is not None and not self.partial
        if allows_null(node) and (self.is_body or (self.is_body is None and is_required)):
            return MISSING if has_default else None
        if isinstance(shape := shape_of(node), Sequence):
            keeps_place = self.is_body and allows_null(shape.item)  # It is a form's only row.
            return MISSING if has_default and self.is_body else [None] if keeps_place else []
        if is_text(node):
            return ""
        return LEFT_BLANK if is_required and self.partial else MISSING

    def _list(
        self, group: Entries, shape: Sequence | Fixed, path: Path, rows: Collection[int] = ()
    ) -> object:
        """`rows` are the indexes that the lists beside this one were sent with."""
        item = shape.item if isinstance(shape, Sequence) else _ANYTHING
        bare, bracketed = in_sent_order(group.get("", [])), in_sent_order(group.get("[]", []))
        if bare is None or bracketed is None:
            return self.reading.refuse(path, _NO_ORDER)
        values = bare + bracketed
        # `tags[]=` is the way to send one item of text that looks like JSON.
        only = values[0] if len(values) == 1 and (bare or not is_text(item)) else None
        if isinstance(only, str) and json_text.is_json_list(only, item):
            parts = {rest: sent for rest, sent in group.items() if rest not in OWN_KEYS}
            return self._beside_json(self._parsed(only), parts, shape, path)
        indexed = by_index(group)
        if indexed is None:
            return self.reading.refuse(path, NOT_A_LIST)
        if indexed and values == [""]:  # A hidden input, which clears the list if it is alone.
            values = []
        if isinstance(shape, Sequence) and shape.splits:
            values = [v for it in values for v in (split_text(it) if type(it) is str else [it])]
        if any(index < len(values) for index in indexed):
            return self.reading.refuse(path, _SENT_TWICE)
        if indexed and not is_nested(shape_of(item)):
            last = max(indexed)
            indexed = {index: {} for index in rows if index < last} | indexed
        indexed |= {index: {"": [value]} for index, value in enumerate(values)}
        return self._items(indexed, shape, path)

    def _items(self, indexed: dict[int, Entries], shape: Sequence | Fixed, path: Path) -> object:
        indexes = sorted(indexed)
        if indexes and indexes[-1] != len(indexes) - 1:
            self.reading.sent_indexes[path] = indexes
        if isinstance(shape, Fixed):
            nodes = shape.nodes_for(len(indexes)) + [_ANYTHING] * len(indexes)
        else:
            nodes = [shape.by_index.get(place, shape.item) for place in range(len(indexes))]
        reader = self._replace(partial=False) if self.whole_items else self
        return [
            reader._item(indexed[index], nodes[place], (*path, place))
            for place, index in enumerate(indexes)
        ]

    def _item(self, group: Entries, node: Node, path: Path) -> object:
        """An item is never left out, as that would move those after it."""
        value = self._value(group, node, path) if group else MISSING
        if value is not MISSING:
            return value
        if allows_null(node):
            return None
        if not group and is_boolean(node) and self.is_body:
            return False  # A clear checkbox is not sent.
        return self.reading.refuse(path, REQUIRED)


def _single_value(value: object, shape: Node) -> object:
    """A pydantic model reads no text as `Literal[True]`, so it is given the boolean."""
    if not boolean_choices(shape):
        return value
    truth = to_bool(value)
    return value if isinstance(truth, Reason) else truth


def _has_parts(node: Node) -> bool:
    shape = shape_of(node)
    return is_nested(shape) or isinstance(shape, Anything) or list_among(node) is not None


def _rows_of_parallel_lists(groups: dict[str, Entries], record: Record) -> set[int]:
    """The indexes in an object's lists of single values, as in `sku[2]` and `qty[2]`."""
    rows: set[int] = set()
    for key, group in groups.items():
        if group.keys() != {""} and key in record.by_key:
            shape = shape_of(record.by_key[key].node)
            if isinstance(shape, Sequence) and not is_nested(shape_of(shape.item)):
                rows.update(by_index(group) or ())
    return rows
