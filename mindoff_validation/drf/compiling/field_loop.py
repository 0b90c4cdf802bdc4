"""DRF's loop over a serializer's fields, which runs a field only for a value that needs it."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField, empty, get_error_detail
from rest_framework.validators import UniqueValidator

from ...engine.values import MISSING
from ..interface import AnyField, GathersFailures, Step, gathering_owner
from ..queries import PayloadBatches
from .lazy_fields import LazyFields
from .provers import Provers
from .recipes import FieldRecipe


def validate_field_by_field(
    fields: LazyFields, data: Mapping[str, object], batches: PayloadBatches
) -> dict[str, Any]:
    """Return or raise what `Serializer.to_internal_value` would."""
    serializer, provers = fields.serializer, Provers.of(fields.layout)
    prover_for, read_zone = provers.for_field, fields.read_zone
    gatherer = serializer.field_gatherer() if isinstance(serializer, GathersFailures) else None
    call = _call if gatherer is None else gatherer.call_for_field
    sets_plainly = provers.sets_values_as_drf and "set_value" not in vars(serializer)
    values: dict[str, Any] = {}
    errors: dict[str, Any] = {}
    for name, entry in fields.entries.items():
        field: Any = entry.prototype if type(entry) is FieldRecipe else entry
        if field.read_only:
            continue
        value = unique_value = MISSING
        if type(entry) is FieldRecipe:
            hook = getattr(serializer, entry.hook_name, None)
            given = data.get(name, empty)
            if given is not empty and (prove := prover_for(entry)):
                value = prove(given, read_zone)
            elif given is not empty and (prove := provers.for_unique_field(entry)):
                unique_value = prove(given, read_zone)
            elif given is empty and entry.skips_absent_value and _may_be_absent(field, serializer):
                continue
            if value is MISSING:
                field = fields.fallback_field(entry)
        else:
            hook = getattr(serializer, "validate_" + field.field_name, None)
        if value is MISSING:
            if fields.prepared.get(name) != (field, batches):
                fields.prepared[name] = (field, batches)
                _prepare(field, batches)
            if unique_value is MISSING:
                given = field.get_value(data)
        try:
            if unique_value is not MISSING:
                value = call(field.field_name, partial(_if_unique, field), unique_value, False)
            elif value is MISSING:
                value = call(field.field_name, field.run_validation, given, False)
            if hook is not None:
                value = call(field.field_name, hook, value, True)
        except ValidationError as error:
            errors[field.field_name] = error.detail
        except DjangoValidationError as error:
            errors[field.field_name] = get_error_detail(error)
        except SkipField:
            pass
        else:
            if sets_plainly and len(field.source_attrs) == 1:
                values[field.source_attrs[0]] = value
            else:
                serializer.set_value(values, [*field.source_attrs], value)
    if gatherer is not None:
        gatherer.values_so_far = values.copy()
    if errors:
        raise ValidationError(errors)
    return values


def _if_unique(field: AnyField, value: object) -> object:
    for validator in field.validators:
        if isinstance(validator, UniqueValidator):
            validator(value, field)
    return value


def _prepare(field: AnyField, batches: PayloadBatches) -> None:
    batches.attach_to_field(field)
    if (owner := gathering_owner(field.parent)) is not None:
        owner.prepare_field(field)


def _call(name: Hashable, step: Step, value: object, is_hook: bool) -> object:
    return step(value)


def _may_be_absent(field: AnyField, serializer: AnyField) -> bool:
    is_optional = not field.required and field.default is empty
    return is_optional or bool(getattr(serializer.root, "partial", False))
