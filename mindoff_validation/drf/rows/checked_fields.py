"""The fields of a serializer, as a cross-check sees them."""

from collections.abc import Collection, Hashable, Mapping
from typing import Any

from django.core.validators import EMPTY_VALUES
from rest_framework.fields import HiddenField, empty
from rest_framework.serializers import BaseSerializer, Serializer

from ...engine.advice import warn_developer
from ...engine.values import MISSING
from ...failures.wording import UserText
from ...kit.readiness import FieldState, Host, Origin
from ..compiling import peek
from ..interface import AnyField
from .items import ItemRecord
from .whole_values import (
    column_default,
    instance_of,
    stored_value,
    value_at,
    whole_value,
    with_value,
)


class SerializerFields(Host):
    """`values` are keyed by source, as in `validate()`. `failed` holds the names of fields."""

    def __init__(
        self,
        serializer: Serializer[Any],
        values: Mapping[str, Any],
        failed: Collection[Hashable],
        data: Any,
        nested: Mapping[str, ItemRecord],
    ) -> None:
        self.values = values
        self.is_partial = bool(getattr(serializer.root, "partial", False))
        self._serializer = serializer
        self._failed = failed
        self._data = data
        self._nested = nested
        self._instance = instance_of(serializer)

    def _field(self, name: str) -> AnyField:
        if name in self._serializer.fields:
            field: AnyField = peek(self._serializer.fields, name)
            return field
        removed = self._serializer.get_fields()[name]  # A view has taken it from this instance.
        removed.bind(name, self._serializer)
        removed.read_only, removed.required, removed.default = True, False, empty
        return removed

    def declared_label(self, name: str) -> UserText | None:
        label = self._field(name).label
        is_automatic = type(label) is str and label == name.replace("_", " ").capitalize()
        return None if is_automatic else label

    def state_of(self, name: str) -> FieldState:
        if name in self._failed:
            return FieldState(Origin.FAILED)
        field = self._field(name)
        value = self._passed_value(field)
        if value is not MISSING:
            if isinstance(field, BaseSerializer) and not field.read_only:
                record = self._nested.get(name)
                value = whole_value(self._serializer.fields[name], value, record, self._instance)
            return FieldState(Origin.SENT, value)
        if field.required and self._was_sent(field):
            if not self._failed:  # Or else a loop of the user's has stopped before it.
                self._warn_of_lost(name)
            return FieldState(Origin.FAILED)
        if (stored := stored_value(field, self._instance)) is not MISSING:
            return FieldState(Origin.INSTANCE, stored)
        is_sendable = not (field.read_only or isinstance(field, HiddenField))
        if self.is_partial and is_sendable and (self._instance is None or field.required):
            return FieldState(Origin.UNKNOWN)
        default = self._default(field)
        return FieldState(Origin.ABSENT if default is MISSING else Origin.DEFAULT, default)

    def is_empty_only_if_absent(self, name: str) -> bool:
        field = self._field(name)
        can_be_sent_empty = field.allow_null or getattr(field, "allow_blank", False)
        return not (field.required or can_be_sent_empty) and self._default(field) is MISSING

    def _passed_value(self, field: AnyField) -> Any:
        if field.read_only and field.source not in getattr(self._serializer, "_given_values", ()):
            return MISSING
        if not field.source_attrs:  # Its values are merged into the others.
            has_default = field.default is not empty and not self.is_partial
            return self.values if has_default or self._was_sent(field) else MISSING
        return value_at(self.values, field.source_attrs)

    def _warn_of_lost(self, name: str) -> None:
        message = (
            f"A @cross_check of {type(self._serializer).__name__} cannot find {name!r} "
            "in what to_internal_value returned. Keep the value under its source."
        )
        warn_developer(message)

    def _was_sent(self, field: AnyField) -> bool:
        if type(self._data) is dict:
            return field.field_name in self._data
        if not isinstance(self._data, Mapping):
            return False
        return self._serializer.fields[str(field.field_name)].get_value(self._data) is not empty

    def _default(self, field: AnyField) -> Any:
        """That of a field which DRF leaves out of the values, or else that of a new row."""
        default: Any = field.default
        if default is not empty:
            if getattr(default, "requires_context", False):
                return default(self._serializer.fields[str(field.field_name)])
            return default() if callable(default) else default
        default = column_default(self._serializer, field)
        return MISSING if default in EMPTY_VALUES else default

    def values_with(self, states: Mapping[str, FieldState]) -> Mapping[str, Any]:
        values = self.values
        for name, state in states.items():
            field = self._field(name)
            if state.origin is not Origin.SENT or state.value is not self._passed_value(field):
                values = with_value(values, field.source_attrs, state.value)
        return values


def values_in(serializer: Serializer[Any], result: object, seen: Mapping[str, Any]) -> Any:
    """The values of the fields, whatever `to_internal_value` has made of them.

    `seen` has those that DRF's own loop gave, if that ran.
    """
    if isinstance(result, Mapping):
        return result if seen.keys() <= result.keys() else {**seen, **result}
    if seen:
        return dict(seen)
    sources = [
        peek(serializer.fields, name).source_attrs[:1] for name in map(str, serializer.fields)
    ]
    found = {key: getattr(result, key, empty) for source in sources for key in source}
    return {key: value for key, value in found.items() if value is not empty}
