"""The fields of a validated record, as a check of several of them sees them."""

from collections.abc import Container, Hashable, Mapping
from typing import Any
from uuid import UUID

from django.core.exceptions import ObjectDoesNotExist
from django.core.files import File
from django.db.models import Manager

from ..engine.form_data.shapes import allows_null
from ..engine.nodes import Field, Instance, Node, Record, Sequence, features_of
from ..engine.nodes.record_output import attribute_for, item_for
from ..engine.values import MISSING
from ..failures.paths import Path
from ..failures.wording import UserText
from ..kit.readiness import FieldState, Host, Origin
from .constants import as_input


class RecordFields(Host):
    """`values` has the fields that have a value, by name. `sent` and `failed` go by key."""

    def __init__(
        self,
        record: Record,
        values: Mapping[Any, Any],
        sent: Mapping[Hashable, object],
        failed: Container[Hashable],
        *,
        is_partial: bool,
        instance: object,
    ) -> None:
        self.values = values
        self.is_partial = is_partial
        self.failed = failed
        self._record = record
        self._fields = {field.name: field for field in record.fields}
        self.sent = sent
        self._instance = instance

    def key_of(self, name: Hashable) -> Hashable:
        return self._fields[name].key if name in self._fields else name

    def declared_label(self, name: Hashable) -> UserText | None:
        return self._fields[name].label if name in self._fields else None

    def state_of(self, name: Hashable) -> FieldState:
        field = self._fields[name]
        if field.key in self.failed:
            return FieldState(Origin.FAILED)
        if name in self.values:
            origin = Origin.SENT if field.key in self.sent else Origin.DEFAULT
            return FieldState(origin, self.values[name])
        stored = self.stored_value(field)
        if stored is not MISSING:
            return FieldState(Origin.INSTANCE, stored)
        may_have_value = self.is_partial and (self._instance is None or field.required)
        return FieldState(Origin.UNKNOWN if may_have_value else Origin.ABSENT)

    def is_empty_only_if_absent(self, name: Hashable) -> bool:
        field = self._fields[name]
        always_has_value = field.required or (field.default and field.default.value is not None)
        is_cleared_by_blank = any(blank.clears for blank in field.blanks)
        return not (always_has_value or is_cleared_by_blank or allows_null(field.node))

    def stored_value(self, field: Field) -> Any:
        return _stored(self._instance, field, self._record)


class ClassFields(RecordFields):
    """A partial update gives dicts, but the methods of a class expect its objects whole."""

    def state_of(self, name: Hashable) -> FieldState:
        state = super().state_of(name)
        if not self.is_partial or state.origin is not Origin.SENT:
            return state
        field = self._fields[name]
        unknown: list[Path] = []
        whole = _completed(field.node, state.value, self.stored_value(field), (), unknown)
        return FieldState(Origin.SENT, whole, tuple(unknown))


def stored_at(instance: object, path: Path) -> object:
    """The part of an instance at a path of attribute names. An item of a list has none."""
    for step in path:
        if instance is None or not isinstance(step, str):
            return None
        is_mapping = isinstance(instance, Mapping)
        instance = instance.get(step) if is_mapping else getattr(instance, step, None)  # type: ignore[attr-defined]
    return instance


def _stored(instance: object, field: Field, record: Record) -> Any:
    """The instance's value, of the type that the field gives; or MISSING."""
    if instance is None or instance is MISSING:
        return MISSING
    if isinstance(instance, Mapping):
        value = item_for(instance, field, record.names)
    else:
        gives_rows = "lookups" in features_of(field.node)
        try:
            if gives_rows:
                value = getattr(instance, str(field.name), MISSING)
            else:
                value = attribute_for(instance, field)
        except ObjectDoesNotExist:
            return None
    if isinstance(value, Manager):
        rows = list(value.all())
        return rows if "lookups" in features_of(field.node) else _keys_or_rows(rows, field.node)
    if isinstance(value, File) and not value:  # A FileField that holds no file.
        return None
    if isinstance(value, str | dict | list | UUID):  # The rule may give it in another form.
        cleaned, failures = as_input(field.node, value)
        return value if failures else cleaned
    return value


def _keys_or_rows(rows: list[Any], node: Node) -> list[Any]:
    shape = node.core
    has_keys = isinstance(shape, Sequence) and not isinstance(shape.item.core, Record)
    return [row.pk for row in rows] if has_keys else rows


def _completed(node: Node, value: Any, stored: Any, path: Path, unknown: list[Path]) -> Any:
    """`value` with what was left out of it. The paths of what nobody knows go to `unknown`."""
    shape = node.core
    if isinstance(shape, Sequence) and isinstance(value, list):
        return [
            _completed(shape.item, item, MISSING, (*path, index), unknown)
            for index, item in enumerate(value)
        ]
    if not (isinstance(shape, Record) and isinstance(value, dict)):
        return value
    whole = dict(value)
    is_replaced = any(type(step) is int for step in path)
    for field in shape.fields:
        own = _stored(stored, field, shape)
        if field.name in value:
            inside = (*path, field.key)
            whole[field.name] = _completed(field.node, value[field.name], own, inside, unknown)
        elif own is not MISSING:
            whole[field.name] = own
        elif field.required or (field.default and not is_replaced):
            unknown.append((*path, field.key))
    maker = _instance_node(node)
    return object_with(maker, whole) if maker else whole


def _instance_node(node: Node | None) -> Instance | None:
    while node is not None and not isinstance(node, Instance):
        node = node.wrapped()
    return node


def object_with(node: Instance, values: Mapping[Any, Any]) -> Any:
    """An object of the class for its checks to read. A field without a value has its default."""
    whole = {
        field.name: values[field.name] if field.name in values else field.stand_in()
        for field in node.record.fields
    }
    if node.salvage:
        return node.salvage(whole)
    made: object = object.__new__(node.cls)
    for name, value in whole.items():
        object.__setattr__(made, str(name), value)
    return made
