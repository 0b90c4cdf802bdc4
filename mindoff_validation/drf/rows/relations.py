"""How the rows of a nested serializer belong to its parent's row, and `Meta.save_nested`."""

from collections.abc import Mapping
from typing import Any, Literal, NamedTuple, NoReturn, TypeAlias

from django.db.models import ForeignKey, Model
from django.db.models.fields import related_descriptors as descriptors
from rest_framework.serializers import ListSerializer, ModelSerializer, Serializer

from ...errors import SchemaError
from ...failures.text import shown, suggest
from ...internals.drf import declared_fields
from ..interface import AnyField
from ..stock import overridden

SaveMode: TypeAlias = Literal["replace", "merge"]

_MODES = ("replace", "merge")
_ADDING_FIELDS = ("__init__", "get_fields", "fields")


class Relation(NamedTuple):
    """A foreign key between a parent and the rows that are nested in it."""

    key: "ForeignKey[Any, Any]"
    is_reverse: bool  # The nested rows hold the key. Otherwise the parent does.

    @property
    def is_one_to_one(self) -> bool:
        return bool(self.key.one_to_one or (self.key.unique and not self.is_reverse))

    @property
    def nested_model(self) -> Any:
        return self.key.model if self.is_reverse else self.key.related_model


def model_of(holder: object) -> type[Model] | None:
    """Return the model of a serializer or its class, of a manager, or of a queryset."""
    model = getattr(getattr(holder, "Meta", holder), "model", None)
    return model if isinstance(model, type) and issubclass(model, Model) else None


def relation_of(parent: object, field: AnyField, name: str = "") -> Relation | None:
    """Return the relation that a nested serializer, or a list of them, stands for."""
    is_list = isinstance(field, ListSerializer)
    nested_model = model_of(field.child if isinstance(field, ListSerializer) else field)
    descriptor: Any = getattr(model_of(parent), field.source or name, None)
    if nested_model is None or isinstance(descriptor, descriptors.ManyToManyDescriptor):
        return None
    if is_list and type(descriptor) is descriptors.ReverseManyToOneDescriptor:
        relation = Relation(descriptor.field, is_reverse=True)
    elif not is_list and isinstance(descriptor, descriptors.ReverseOneToOneDescriptor):
        relation = Relation(descriptor.related.field, is_reverse=True)
    elif not is_list and isinstance(descriptor, descriptors.ForwardManyToOneDescriptor):
        relation = Relation(descriptor.field, is_reverse=False)
    else:
        return None
    is_usual = isinstance(relation.key, ForeignKey) and isinstance(relation.nested_model, type)
    return relation if is_usual and issubclass(nested_model, relation.nested_model) else None


def save_mode_of(field: AnyField) -> SaveMode | None:
    """Return how its parent saves this nested serializer or list, or None if it does not."""
    if isinstance(field.parent, ListSerializer):
        field = field.parent
    modes: Mapping[object, SaveMode] = getattr(field.parent, "_save_nested", {})
    return modes.get(field.field_name)


def save_nested_of(cls: Any) -> Mapping[str, SaveMode]:
    """Return the class's option. What is wrong with it is refused now, if the class shows it."""
    option = getattr(getattr(cls, "Meta", None), "save_nested", None)
    if option is None or option == {}:
        return {}
    place = f"{cls.__name__}.Meta.save_nested"
    if not isinstance(option, Mapping) or any(mode not in _MODES for mode in option.values()):
        raise SchemaError(
            f'{place} cannot be {shown(option)}. Give each field "replace", which deletes the rows '
            'that are left out, or "merge", which does not: {"lines": "replace"}.'
        )
    if issubclass(cls, ListSerializer):
        raise SchemaError(f"Move {place} to the serializer of its items.")
    if not issubclass(cls, ModelSerializer):
        raise SchemaError(f"{place} needs a ModelSerializer.")
    declared = declared_fields(cls)
    for name in option if model_of(cls) else ():
        if name in declared or not overridden(cls, _ADDING_FIELDS):
            require_savable(cls, name, declared)
    return dict(option)


def require_savable(cls: type, name: str, fields: Mapping[str, AnyField]) -> None:
    """Raise SchemaError unless the parent owns the rows of this field, and can save them."""

    def refuse(problem: str) -> NoReturn:
        raise SchemaError(f"{cls.__name__}.Meta.save_nested names {name!r}, {problem}".strip())

    field = fields.get(name)
    if field is None:
        refuse(f"which is not a nested serializer of the class. {suggest(name, fields)}")
    child = field.child if isinstance(field, ListSerializer) else field
    if not isinstance(child, Serializer) or model_of(child) is None or field.read_only:
        refuse("which is not a writable ModelSerializer. Declare it as one.")
    relation = relation_of(cls, field, name)
    descriptor = getattr(model_of(cls), field.source or name, None)
    is_shared = relation and not (relation.is_reverse or relation.is_one_to_one)
    if is_shared or isinstance(descriptor, descriptors.ManyToManyDescriptor):
        many = ", many=True" if field is not child else ""
        refuse(
            "whose rows other parents may share. Refer to them by key instead: "
            f"{name} = PrimaryKeyRelatedField(queryset=...{many})."
        )
    if relation is None:
        refuse(
            "which is neither a reverse foreign key, with many=True, nor a one-to-one relation, "
            "without it. Check its source and its model, or save it in create() and update()."
        )
    if field is not child and getattr(child, "_match_by", None) is None:
        refuse(
            f"whose items cannot be paired with their rows. Give {type(child).__name__} "
            'AggregateValidationMixin, and a Meta.match_by such as "id".'
        )
