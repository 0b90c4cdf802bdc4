"""What validation leaves of each object in a payload, until the whole payload is judged.

A line cannot be judged by itself: its order's later fields and `validate()` are yet to come. So a
nested serializer hands its item to its parent, and the outermost one judges them all.
"""

from collections.abc import Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Model
from rest_framework.serializers import ListSerializer

from ...batching.columns import comparison_key
from ...drafts.draft import Draft
from ..interface import AnyField, AnySerializer

_LIST_RECORD = "_mindoff_validation_record"


@dataclass(eq=False, slots=True)
class Item:
    """One object of the payload."""

    serializer: AnySerializer
    instance: object  # What it updates, or None.
    values: Mapping[str, object]  # By source, as the hooks and `validate()` left them.
    field_values: Mapping[str, object] = field(default_factory=dict)  # Before `validate()`.
    failed: frozenset[Hashable] = frozenset()  # The names of fields.
    is_partial: bool = False
    is_refused_as_taken: bool = False  # By one of DRF's validators of several fields.
    nested: Mapping[str, "ItemRecord"] = field(default_factory=dict)


@dataclass(eq=False, slots=True)
class ItemRecord:
    """The items of one list by their index, or a single object under None."""

    items: dict[int | None, Item] = field(default_factory=dict)
    stored_rows: list[Model] | None = None  # All the parent's, if it saves this list.
    index: int | None = None  # Of the item that is being validated.
    outer_draft: Draft | None = None  # Of a parent that does not judge these items.

    def keep_result(self, values: object) -> None:
        """Note what the current item has come to, as a subclass may have changed its values."""
        if isinstance(values, Mapping) and self.index is not None and self.index in self.items:
            self.items[self.index].values = values


@contextmanager
def recording(items: ListSerializer[Any]) -> Iterator[ItemRecord]:
    """While this is open, the record receives the item at its `index`."""
    before, record = record_of(items), ItemRecord()
    setattr(items, _LIST_RECORD, record)
    try:
        yield record
    finally:
        setattr(items, _LIST_RECORD, before)


def record_of(items: AnyField) -> ItemRecord | None:
    """Return the record of a list that is being validated."""
    return vars(items).get(_LIST_RECORD)


def hand_to_parent(nested: AnyField, record: ItemRecord) -> bool:
    """Leave the items of a serializer or a list to its parent. False if that cannot judge them."""
    parent = nested.parent
    if isinstance(parent, ListSerializer):
        outer = record_of(parent)
        if outer is None or outer.index is None or None not in record.items:
            return False
        outer.items[outer.index] = record.items[None]
        return True
    receive = getattr(type(parent), "_receive_nested", None)  # The mixin has it.
    return bool(receive and receive(parent, nested.field_name, record))


def as_left_by_hooks(
    record: ItemRecord, child: Any, values: list[Any], keeps_keys: bool
) -> Iterator[tuple[int | None, Item]]:
    """Yield an item for each of a list's final values, with the index that it was sent at.

    A hook may have dropped, added, copied or reordered them. With `keeps_keys`, a value that has
    lost its key is a new row.
    """
    unclaimed = dict(record.items)
    by_identity = {id(item.values): index for index, item in unclaimed.items()}
    indexes = [by_identity.get(id(each)) for each in values]
    claimed = [unclaimed.pop(index, None) for index in indexes]
    source = _key_source(child) if None in claimed else None
    by_key = {
        comparison_key(item.values.get(source)): index
        for index, item in unclaimed.items()
        if source and item.instance is not None
    }
    for place, (each, index, item) in enumerate(zip(values, indexes, claimed, strict=True)):
        if not isinstance(each, Mapping):
            continue
        if item is None:
            index = by_key.get(comparison_key(each.get(source))) if source else None
            in_its_place = unclaimed.get(place) if len(values) == len(record.items) else None
            if index is None and in_its_place and not (keeps_keys and in_its_place.instance):
                index = place
            item = unclaimed.pop(index, None)
        if item is None:
            index = place if not record.items else None
            item = Item(child, _stored_row(record, source, each), each)
        item.values = each
        yield index, item


def _key_source(child: Any) -> str | None:
    name = getattr(child, "_match_by", None)
    return str(child.fields[name].source) if name and name in child.fields else name


def _stored_row(record: ItemRecord, source: str | None, values: Mapping[str, Any]) -> Model | None:
    if source is None or values.get(source) is None:
        return None
    rows = (row for row in record.stored_rows or () if getattr(row, source) == values[source])
    return next(rows, None)
