"""DRF's loop over a serializer's fields, which runs a field only for a value that needs it."""

from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework.exceptions import ValidationError
from rest_framework.fields import SkipField, empty, get_error_detail
from rest_framework.validators import UniqueValidator

from ...engine.values import MISSING
from ..interface import AnyField, FieldGatherer, Step, gathering_owner
from ..queries import PayloadBatches, batches_around
from .built_fields import BuiltField
from .lazy_fields import LazyFields
from .recipes import FieldRecipe


def validate_field_by_field(
    fields: LazyFields, gatherer: FieldGatherer | None, data: Mapping[str, object]
) -> dict[str, Any]:
    """Return or raise what `Serializer.to_internal_value` would.

    Fields and hooks are looked up as their turn comes, since an earlier hook may change them.
    """
    serializer, provers = fields.serializer, fields.provers
    plan_for, read_zone = provers.plan_for, fields.read_zone
    call = _call if gatherer is None else gatherer.call_for_field
    sets_plainly = provers.sets_values_as_drf and "set_value" not in serializer.__dict__
    values: dict[str, Any] = {}
    errors: dict[str, Any] = {}
    field: Any
    own_batches = None  # Only a field that has to be run can need them.
    try:
        for name, entry in fields.entries.items():
            unique_value = MISSING
            if type(entry) is FieldRecipe:
                field, prove, key, needs_preparing = plan_for(entry)
                if field.read_only:
                    continue
                hook = getattr(serializer, entry.hook_name, None)
                given = data.get(name, empty)
                value = MISSING if prove is None or given is empty else prove(given, read_zone)
                if value is MISSING:
                    if given is empty:
                        if entry.skips_absent_value and _may_be_absent(field, serializer):
                            continue
                    elif prove is None and (prove := provers.for_unique_field(entry)):
                        unique_value = prove(given, read_zone)
                    field = fields.fallback_field(entry)
                elif hook is None and sets_plainly and key is not None:
                    values[key] = value
                    continue
            else:
                field, needs_preparing = entry, True
                if field.read_only:
                    continue
                hook = getattr(serializer, "validate_" + field.field_name, None)
                built = fields.built.get(name)
                if built is None or built.field is not field:
                    built = fields.built[name] = BuiltField(field)
                value = built.proven(data, read_zone)
            if value is MISSING:
                if needs_preparing:
                    if (batches := batches_around(serializer)) is None:
                        batches = own_batches = PayloadBatches(serializer, data)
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
    finally:
        if own_batches is not None:
            own_batches.close()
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
    """Batch the field's queries, and let the mixin get it ready."""
    batches.attach_to_field(field)
    if (owner := gathering_owner(field.parent)) is not None:
        owner.prepare_field(field)


def _call(name: Hashable, step: Step, value: object, is_hook: bool) -> object:
    return step(value)


def _may_be_absent(field: AnyField, serializer: AnyField) -> bool:
    is_optional = not field.required and field.default is empty
    return is_optional or bool(getattr(serializer.root, "partial", False))
