"""Nested objects as a cross-check gets them: what was sent, over what is stored."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db.models import Manager, Model, prefetch_related_objects
from rest_framework.fields import SkipField, get_attribute
from rest_framework.serializers import BaseSerializer, ListSerializer, Serializer

from ...drafts.draft import constant_default, fields_by_name
from ...engine.values import MISSING
from ..compiling import peek
from ..interface import AnyField
from .items import ItemRecord, as_left_by_hooks
from .relations import model_of, save_mode_of


def instance_of(serializer: BaseSerializer[Any]) -> Any:
    """Return what a serializer updates: its instance, or its part of its parent's. Or None."""
    parent = serializer.parent
    if isinstance(parent, ListSerializer):
        # DRF hands the list's queryset to its child too. A list of the user's may set a row.
        return None if serializer.instance is parent.instance else serializer.instance
    if serializer.instance is not None or not isinstance(parent, Serializer):
        return serializer.instance
    part = _attribute(instance_of(parent), serializer)
    return None if part is MISSING else part


def whole_value(field: Any, sent: Any, record: ItemRecord | None, outer: object) -> Any:
    """Return the value of a nested serializer as it will be saved. `outer` is its parent's row."""
    record, mode = record or ItemRecord(), save_mode_of(field)
    if isinstance(field, Serializer) and isinstance(sent, Mapping):
        own = _attribute(outer, field)
        is_updated = own is not MISSING and own is not None
        if not (mode or (is_updated and getattr(field.root, "partial", False))):
            return sent
        item = record.items.get(None)
        return _whole_object(field, own if is_updated else None, sent, item.nested if item else {})
    child = getattr(field, "child", None)
    if not (isinstance(sent, list) and getattr(child, "_match_by", None)):
        return sent
    items = [item for _, item in as_left_by_hooks(record, child, sent, mode is not None)]
    if len(items) < len(sent):  # A hook has made objects of them.
        return sent
    matched = [item.instance for item in items if isinstance(item.instance, Model)]
    named = {row.pk for row in matched}
    kept = [row for row in record.stored_rows or () if row.pk not in named and mode == "merge"]
    _prefetch_for(child, [*matched, *kept])
    whole = [_whole_object(child, each.instance, each.values, each.nested) for each in items]
    return whole + [_whole_object(child, row, {}, {}) for row in kept]


def stored_value(field: AnyField, instance: Any) -> Any:
    """Return the instance's value for a field, in the shape that `validated_data` would give it."""
    value = _attribute(instance, field)
    if isinstance(value, Manager):
        value = list(value.all())
    if value is None or value is MISSING or field.read_only:
        return value
    if isinstance(field, ListSerializer) and isinstance(field.child, Serializer):
        rows = list(value)
        _prefetch_for(field.child, rows)
        return [_whole_object(field.child, row, {}, {}) for row in rows]
    return _whole_object(field, value, {}, {}) if isinstance(field, Serializer) else value


def column_default(serializer: object, field: AnyField) -> Any:
    """Return what a new row has for a field that was not sent, or MISSING if the model has none."""
    column = _column_of(serializer, field)
    if column is None or column.is_relation:
        return MISSING
    return column.get_default() if column.has_default() else constant_default(column)


def value_at(values: object, keys: Sequence[str]) -> Any:
    """Return the value under a field's source, or MISSING."""
    for key in keys:
        values = values.get(key, MISSING) if isinstance(values, Mapping) else MISSING
    return values


def with_value(values: Mapping[str, Any], keys: Sequence[str], value: Any) -> Mapping[str, Any]:
    """Return a copy of `values` with one more, so that nothing reaches `validated_data`."""
    if not keys:
        return {**value, **values} if isinstance(value, Mapping) else values
    first, *rest = keys
    return {**values, first: with_value(values.get(first) or {}, rest, value) if rest else value}


def _whole_object(
    serializer: Any, instance: object, sent: Mapping[str, Any], records: Mapping[str, ItemRecord]
) -> dict[str, Any]:
    whole = sent
    for name, field in _fields_with_values(serializer).items():
        value = value_at(sent, field.source_attrs) if sent else MISSING
        if value is MISSING and instance is not None:
            value = stored_value(field, instance)
        elif value is MISSING:
            value = _value_of_new_row(serializer, field)
        elif isinstance(field, BaseSerializer):
            value = whole_value(serializer.fields[name], value, records.get(name), instance)
        else:
            continue
        if value is not MISSING:
            whole = with_value(whole, field.source_attrs, value)
    return dict(whole)


def _value_of_new_row(serializer: object, field: AnyField) -> Any:
    if isinstance(field, ListSerializer):
        return []
    column = _column_of(serializer, field)
    if column is None or column.primary_key:
        return MISSING
    if callable(column.default) and column.has_default():
        return MISSING  # It may count its calls.
    default = constant_default(column)
    if default is not MISSING or field.read_only or column.has_db_default():
        return default
    return column.get_default() if column.null or column.blank else MISSING


def _fields_with_values(serializer: Any) -> dict[str, AnyField]:
    """The writable fields, and the read-only ones that show a column, as a price may."""
    fields = {name: peek(serializer.fields, name) for name in serializer.fields}
    return {n: f for n, f in fields.items() if not f.read_only or _column_of(serializer, f)}


def _column_of(serializer: object, field: AnyField) -> Any:
    model = model_of(serializer)
    return model and fields_by_name(model).get(str(field.source))


def _prefetch_for(serializer: Any, rows: list[Any]) -> None:
    """Fetch at once the related rows that the serializer's fields read of these rows."""
    model = model_of(serializer)
    if len(rows) < 2 or model is None or not all(isinstance(row, model) for row in rows):
        return
    relations = [each for each in model._meta.get_fields() if each.is_relation]
    names = {getattr(each, "accessor_name", each.name) for each in relations}
    sources = [str(field.source) for field in _fields_with_values(serializer).values()]
    prefetch_related_objects(rows, *(source for source in sources if source in names))


def _attribute(instance: Any, field: AnyField) -> Any:
    if instance is None:
        return MISSING
    try:
        return get_attribute(instance, field.source_attrs)
    except (AttributeError, KeyError, SkipField):  # Such as a password's confirmation.
        return MISSING
