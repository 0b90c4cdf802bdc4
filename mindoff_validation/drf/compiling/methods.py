"""The methods that take the place of DRF's. Each follows the route of its serializer."""

from collections import OrderedDict
from collections.abc import Callable
from contextlib import ExitStack, closing
from typing import Any, cast

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty
from rest_framework.serializers import (
    ListSerializer,
    ModelSerializer,
    Serializer,
    as_serializer_error,
)
from rest_framework.utils.serializer_helpers import ReturnDict

from ...engine.values import MISSING
from ...internals import drf
from ...internals.fingerprints import changed_in
from ..interface import AnyField, AnySerializer, FieldGatherer, GathersFailures
from ..queries import PayloadBatches, batches_around
from ..stock import overridden
from .field_loop import validate_field_by_field
from .lazy_fields import LazyFields, peek, unbound_entries
from .provers import Provers
from .recipes import FieldRecipe
from .routes import Route, choose_route
from .whole import validate_without_building_fields

_PLAIN_DICTS = (dict, OrderedDict, ReturnDict)

# DRF's own members, once ours have stood in their place.
ORIGINALS: dict[tuple[type, str], Any] = {}


def _fields(self: AnySerializer) -> object:
    route, _, layout = choose_route(self)
    if layout is None or route is Route.BATCHED:
        return ORIGINALS[Serializer, "fields"].real_func(self)
    return LazyFields(self, layout)


def _get_fields_of(owner: type) -> Callable[[AnySerializer], dict[str, AnyField]]:
    def get_fields(self: AnySerializer) -> dict[str, AnyField]:
        """For a class with a `get_fields` of its own, which calls this: each field is a copy."""
        route, _, layout = choose_route(self)
        is_its_own = layout is not None and layout.is_of_model == (owner is ModelSerializer)
        if layout is None or route is not Route.BATCHED or not is_its_own or "fields" in vars(self):
            return ORIGINALS[owner, "get_fields"](self)  # type: ignore[no-any-return]
        entries, language = unbound_entries(self, layout)
        return {
            name: entry.make(self, language) if isinstance(entry, FieldRecipe) else entry
            for name, entry in entries.items()
        }

    return get_fields


def _to_internal_value(self: AnySerializer, data: Any) -> Any:
    route, _, layout = choose_route(self)
    if route is Route.DRF or type(data) not in _PLAIN_DICTS:
        return ORIGINALS[Serializer, "to_internal_value"](self, data)
    if route is not Route.BATCHED and layout is not None and "fields" not in vars(self):
        vars(self)["fields"] = LazyFields(self, layout)  # As `_fields` would, without a new choice.
    values = Provers.of(layout).for_record(data) if layout and route is Route.WHOLE else MISSING
    if route is Route.BATCHED:
        values = _run_drfs_loop(self, data)
    elif values is MISSING:
        values = validate_field_by_field(cast(LazyFields, self.fields), _gatherer_of(self), data)
    elif (gatherer := _gatherer_of(self)) is not None:
        gatherer.values_so_far = values.copy()
    has_validators = layout and layout.may_have_validators and layout.gives_validators_as_drf
    if has_validators and (batches := batches_around(self)):
        batches.attach_to_validators(self)
    return values


def _gatherer_of(serializer: AnySerializer) -> FieldGatherer | None:
    return serializer.field_gatherer() if isinstance(serializer, GathersFailures) else None


def _run_drfs_loop(serializer: AnySerializer, data: Any) -> Any:
    """Let DRF go through the fields, within the batches of the payload."""
    shared = batches_around(serializer)
    batches = shared or PayloadBatches(serializer, data)
    try:
        if not overridden(type(serializer), ["fields"]):  # Or else it may give others each time.
            for field in serializer.fields.values():
                batches.attach_to_field(field)
        return ORIGINALS[Serializer, "to_internal_value"](serializer, data)
    finally:
        if shared is None:
            batches.close()


def _run_list(self: ListSerializer[Any], data: Any = empty) -> Any:
    """The steps of DRF's method, and not a call of it: its warnings count their callers."""
    if changed_in(ListSerializer, ("run_validation",)):
        with closing(_new_batches(self, data) or ExitStack()):
            return ORIGINALS[ListSerializer, "run_validation"](self, data)
    is_empty, data = self.validate_empty_values(data)
    if is_empty:
        return data
    values = validate_without_building_fields(self, data)
    if values is MISSING:
        batches = _new_batches(self, data)
        try:
            values = self.to_internal_value(data)
        finally:
            if batches is not None:
                batches.close()
    try:
        self.run_validators(values)
        values = self.validate(values)
    except (ValidationError, DjangoValidationError) as error:
        raise ValidationError(as_serializer_error(error))  # noqa: B904 (as DRF does)
    assert values is not None, ".validate() should return the validated data"
    return values


def _new_batches(items: Any, data: object) -> PayloadBatches | None:
    """Start the batches of a list, unless it is part of a payload that has them."""
    is_compiled = type(data) is list and choose_route(items.child).route is not Route.DRF
    return PayloadBatches(items, data) if is_compiled and batches_around(items) is None else None


def _read_only_defaults(self: AnySerializer) -> Any:
    """DRF's own would build every field. One with such a default is never left to a recipe."""
    fields = vars(self).get("fields")
    if type(fields) is LazyFields and not fields.has_read_only_default():
        return {}
    return ORIGINALS[Serializer, drf.DEFAULTS_READER](self)


def _get_validators(self: ModelSerializer[Any]) -> Any:
    """DRF's own would build every field, only to read its source."""
    fields = vars(self).get("fields")
    original = ORIGINALS[ModelSerializer, "get_validators"]
    if type(fields) is not LazyFields or not fields.layout.gives_validators_as_drf:
        return original(self)
    if not fields.layout.may_have_validators:
        return []
    reader = object.__new__(type(self))
    vars(reader).update(
        fields={name: peek(fields, name) for name in fields},
        get_unique_together_constraints=self.get_unique_together_constraints,
    )
    if not fields.layout.is_unique_for_dates:
        vars(reader)["get_unique_for_date_validators"] = list
    return original(reader)


REPLACEMENTS: dict[tuple[type, str], Callable[..., Any]] = {
    (Serializer, "fields"): _fields,
    (Serializer, "get_fields"): _get_fields_of(Serializer),
    (Serializer, "to_internal_value"): _to_internal_value,
    (Serializer, drf.DEFAULTS_READER): _read_only_defaults,
    (ModelSerializer, "get_fields"): _get_fields_of(ModelSerializer),
    (ModelSerializer, "get_validators"): _get_validators,
    (ListSerializer, "run_validation"): _run_list,
}
