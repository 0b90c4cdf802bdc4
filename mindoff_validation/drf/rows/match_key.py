"""`Meta.match_by`: the field whose value names an item's row."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError as DjangoValidationError
from django.db.models import AutoField, Model
from rest_framework.exceptions import ValidationError
from rest_framework.fields import HiddenField, ModelField, ReadOnlyField
from rest_framework.relations import PrimaryKeyRelatedField, RelatedField
from rest_framework.serializers import BaseSerializer, ListSerializer

from ...batching import columns
from ...drafts.uniqueness import uniqueness_of
from ...errors import SchemaError
from ...failures.text import suggest
from ...internals.drf import declared_fields
from ..interface import AnyField, AnySerializer

_UNREADABLE = (
    *(ValidationError, DjangoValidationError),
    *(ArithmeticError, AttributeError, RecursionError, TypeError, ValueError),
)


class MatchKey(NamedTuple):
    """A serializer's field, and the model's unique field behind it."""

    name: str
    field: AnyField
    column: columns.ModelField

    @property
    def source(self) -> str:
        """Its key in validated data."""
        return self.field.source or self.name

    @property
    def is_chosen_by_client(self) -> bool:
        """Whether a new item brings its own key, such as a code."""
        return self.field.required and not isinstance(self.column, AutoField)

    def writable_part(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Return an item's validated data, without its key if that is read-only."""
        dropped = self.source if self.field.read_only else None
        return {name: value for name, value in values.items() if name != dropped}

    def is_in(self, item: Mapping[str, object]) -> bool:
        """Whether the item has a key. A form or a new row of a grid sends a blank for none."""
        return item.get(self.name) not in (None, "")

    def value_in(self, item: Mapping[str, object]) -> object:
        """The item's key as the field reads it, or None if it cannot."""
        sent, reader = item.get(self.name), self.field
        if isinstance(reader, PrimaryKeyRelatedField):
            reader = reader.pk_field or ReadOnlyField()
        if sent is None or isinstance(sent, bool | list | dict):
            return None
        if isinstance(reader, ReadOnlyField | ModelField):
            return sent
        try:
            return reader.to_internal_value(sent)
        except _UNREADABLE:
            return None


def match_by_of(cls: type) -> str | None:
    """Return the class's option. What is wrong with it is refused now, if the class shows it."""
    meta = getattr(cls, "Meta", None)
    name = getattr(meta, "match_by", None)
    if name is None or name is False:
        return None
    if issubclass(cls, ListSerializer):
        raise SchemaError(f"Move {cls.__name__}.Meta.match_by to the serializer of its items.")
    if not isinstance(name, str) or not name:
        raise SchemaError(f'{cls.__name__}.Meta.match_by must name one field, such as "id".')
    may_have_source = "source" in getattr(meta, "extra_kwargs", {}).get(name, {})
    is_declared = hasattr(cls, "get_fields") and name in declared_fields(cls)
    if getattr(meta, "model", None) and not (is_declared or may_have_source):
        _unique_column(cls, name, name)
    return name


def match_key_of(serializer: AnySerializer, name: str) -> MatchKey:
    """Return the key, or raise SchemaError if the field of this name cannot be one."""
    cls = type(serializer)
    # A view may have removed the field from this instance.
    fields = serializer.fields if name in serializer.fields else serializer.get_fields()
    if name not in fields:
        raise SchemaError(
            f"{cls.__name__}.Meta.match_by names {name!r}, which is not among its fields. "
            f"Add it to them. {suggest(name, [*map(str, fields)])}".strip()
        )
    field = fields[name]
    is_other_relation = isinstance(field, RelatedField) and not isinstance(
        field, PrimaryKeyRelatedField
    )
    if is_other_relation or isinstance(field, BaseSerializer | HiddenField):
        raise SchemaError(
            f"{cls.__name__}.Meta.match_by cannot read a key from a {type(field).__name__}. "
            'Name a plain field, such as "id".'
        )
    return MatchKey(name, field, _unique_column(cls, name, field.source or name))


def _unique_column(cls: Any, name: str, source: str) -> columns.ModelField:
    model = getattr(cls.Meta, "model", None)
    if not (isinstance(model, type) and issubclass(model, Model)):
        raise SchemaError(f"{cls.__name__}.Meta.match_by needs Meta.model.")
    always = [each for each in uniqueness_of(model) if not (each.condition or each.period)]
    unique = {name for each in always for name in each.fields or each.names}
    usable = [field for field in model._meta.concrete_fields if field.name in unique]
    for field in usable:
        if source in (field.name, field.attname) or (source == "pk" and field is model._meta.pk):
            return field
    raise SchemaError(
        f"{cls.__name__}.Meta.match_by names {name!r}, which is no unique field of "
        f"{model.__name__}. Use one of: {', '.join(field.name for field in usable)}."
    )
