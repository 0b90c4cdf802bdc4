"""All that the compiler knows of the mixin."""

from collections.abc import Callable, Hashable
from typing import Any, Protocol, TypeAlias

from rest_framework.fields import Field
from rest_framework.serializers import Serializer

AnyField: TypeAlias = Field[Any, Any, Any, Any]
AnySerializer: TypeAlias = Serializer[Any]
Step: TypeAlias = Callable[[Any], object]


class FieldGatherer(Protocol):
    """Gives each field the failures that were gathered while it was validated."""

    values_so_far: dict[str, object] | None

    def call_for_field(self, name: Hashable, step: Step, value: object, is_hook: bool) -> object:
        """Return `step(value)`, or raise ValidationError if that has gathered a failure."""


class GathersFailures:
    """A serializer with the mixin, or a SchemaSerializer."""

    validates_by_fields = True
    has_given_values = False  # The view has said some values beforehand.

    @classmethod
    def has_checks_after_fields(cls) -> bool:
        """Whether something must run after the fields, even if they all pass."""
        raise NotImplementedError

    def field_gatherer(self) -> FieldGatherer | None:
        """The gatherer, while the serializer is going through its fields."""
        raise NotImplementedError

    def prepare_field(self, field: AnyField) -> None:
        """Get a field of this serializer, or of one inside it, ready to be run."""
        raise NotImplementedError


def gathering_owner(field: AnyField | None) -> GathersFailures | None:
    """The field itself, or the nearest serializer around it, that gathers failures."""
    while field is not None and not isinstance(field, GathersFailures):
        field = getattr(field, "parent", None)
    return field
