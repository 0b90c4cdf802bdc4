"""A form's nested keys, respelt for DRF's fields.

DRF reads `lines[0]qty`, `address.city` and `tags`. A schema also reads `lines[0].qty`,
`lines[0][qty]`, `address[city]` and `tags[]`. Where both are sent, DRF's spelling counts.
"""

from collections.abc import Mapping

from django.utils.datastructures import MultiValueDict
from rest_framework.fields import DictField, ListField, MultipleChoiceField
from rest_framework.relations import ManyRelatedField
from rest_framework.serializers import ListSerializer, Serializer

from ...engine.form_data.keys import OWN_KEYS, Entries, by_index, first_step
from ..interface import AnyField, AnySerializer
from ..stock import overridden

_OBJECTS = (Serializer, DictField)
_INDEXED_LISTS = (ListSerializer, ListField)
_PLAIN_LISTS = (ManyRelatedField, MultipleChoiceField)  # These read only a repeated key.
_LISTS = (*_INDEXED_LISTS, *_PLAIN_LISTS)


def in_drf_spelling(serializer: AnyField, data: object) -> object:
    """Return a respelt copy of a form, or `data` itself if there is nothing to respell."""
    if not isinstance(data, MultiValueDict):
        return data
    sent = dict(data.lists())
    respelt = _respelt(serializer, sent)
    return data if respelt == sent else MultiValueDict(respelt)


def _respelt(field: AnyField, sent: Entries) -> Entries:
    """The entries below a field, as its `to_internal_value` reads them."""
    if isinstance(field, Serializer):
        return _for_serializer(field, _without_first_marks(sent))
    if isinstance(field, DictField):
        return _for_dict(field.child, _without_first_marks(sent))
    if isinstance(field, _LISTS):
        return _for_list(field, sent)
    return sent


def _without_first_marks(sent: Entries) -> Entries:
    """`.city` and `[city]` both become `city`."""
    entries: Entries = {}
    for key, values in sent.items():
        if key.startswith("[") and key not in OWN_KEYS:
            plain = "".join(first_step(key))
        else:
            plain = key.removeprefix(".")
        entries[plain] = sent.get(plain) or sent.get(f".{plain}") or values
    return entries


def _for_serializer(serializer: AnySerializer, sent: Entries) -> Entries:
    if hasattr(getattr(serializer, "Meta", None), "schema"):
        return sent  # A SchemaSerializer reads every spelling.
    entries: Entries = {}
    parts_by_name: dict[str, Entries] = {}
    for key, values in sent.items():
        name, rest = first_step(key)
        if rest and key not in serializer.fields and _has_parts(serializer.fields.get(name)):
            parts_by_name.setdefault(name, {})[rest] = values
        else:
            entries[key] = values
    for name, parts in parts_by_name.items():
        field = serializer.fields[name]
        own = {"": sent[name]} if name in sent else {}
        dot = "." if isinstance(field, _OBJECTS) else ""
        for rest, values in _respelt(field, own | parts).items():
            entries[name + rest if rest in OWN_KEYS else name + dot + rest] = values
    return entries


def _has_parts(field: AnyField | None) -> bool:
    """A field with its own `get_value` may read any key, so its keys stay as they are."""
    if not isinstance(field, (*_OBJECTS, *_LISTS)) or field.read_only:
        return False
    return not overridden(type(field), ["get_value"])


def _for_dict(child: AnyField, sent: Entries) -> Entries:
    if not isinstance(child, (*_OBJECTS, *_LISTS)):
        return sent
    parts_by_key: dict[str, Entries] = {}
    for key, values in sent.items():
        # A key may hold dots, as `example.com` does, unless an object's fields follow it.
        step = first_step(key)[0] if isinstance(child, _OBJECTS) else key.partition("[")[0]
        parts_by_key.setdefault(step, {})[key.removeprefix(step)] = values
    return {key: _as_item(child, _respelt(child, parts)) for key, parts in parts_by_key.items()}


def _for_list(field: AnyField, sent: Entries) -> Entries:
    takes_repeated_key = not isinstance(field, ListSerializer)
    if takes_repeated_key and "" in sent:
        return sent
    items, entries = _items_and_others(sent)
    if isinstance(field, _INDEXED_LISTS) and not (takes_repeated_key and "[]" in sent):
        for index, parts in items.items():
            entries |= _for_item(field.child, index, parts)  # type: ignore[arg-type]
        return entries
    if any(parts.keys() != {""} for parts in items.values()):
        return sent  # These are not single values.
    values = entries.pop("[]", []) + [items[index][""][-1] for index in sorted(items)]
    return entries | {"": values} if values else entries


def _items_and_others(sent: Entries) -> tuple[dict[int, Entries], Entries]:
    """The entries of each item by its index, and those that have no index."""
    items: dict[int, Entries] = {}
    others: Entries = {}
    for key, values in sent.items():
        indexed = by_index({key: values})
        if not (indexed and values):
            others[key] = values
            continue
        [(index, parts)] = indexed.items()
        items.setdefault(index, {}).update(parts)
    return items, others


def _for_item(child: AnyField, index: int, sent: Entries) -> Entries:
    respelt = _respelt(child, sent)
    if respelt == sent:
        return {f"[{index}]{rest}": values for rest, values in sent.items()}
    # Given whole, as DRF would keep only the last value of each of an item's keys.
    return {f"[{index}]": _as_item(child, respelt)}


def _as_item(child: AnyField, entries: Entries) -> list[object]:
    """The values of an item's own key. DRF gives the last of them to `child`."""
    if entries.keys() != {""}:
        return [MultiValueDict(entries)]
    values = entries[""]
    is_whole = any(isinstance(value, list | Mapping) for value in values)
    return [values] if isinstance(child, _LISTS) and not is_whole else values
