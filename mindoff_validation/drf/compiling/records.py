"""DRF's steps around a record's fields, without those that have nothing to do."""

from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework.exceptions import ValidationError
from rest_framework.serializers import as_serializer_error

from ...engine.values import MISSING
from ...internals import drf
from ..interface import AnySerializer, FieldGatherer
from .built_fields import RUNS_BEFORE_A_PROOF, TailoredRecord
from .field_loop import validate_field_by_field
from .lazy_fields import LazyFields
from .routes import Route, choose_route


def fields_with_stock_steps(serializer: AnySerializer) -> LazyFields | None:
    """Its lazy fields, if DRF's `run_validation` would take a dict straight to our loop."""
    own = serializer.__dict__
    fields = own.get("fields")
    if type(fields) is not LazyFields or fields.serializer is not serializer:
        return None
    has_own_step = "to_internal_value" in own or "validate_empty_values" in own
    if has_own_step or serializer.read_only or type(serializer) is not fields.layout.cls:
        return None
    return fields if fields.provers.has_stock_steps else None


def validate_fields(fields: LazyFields, gatherer: FieldGatherer, data: dict[str, object]) -> Any:
    """Return or raise what `Serializer.to_internal_value` would."""
    serializer, provers = fields.serializer, fields.provers
    values = MISSING
    if (tailored := fields.tailored) is not None:
        if tailored.is_current(serializer, fields.entries):
            values = tailored.proven(data, fields.read_zone)
        else:
            fields.tailored = None
    elif not fields.is_untouched:
        fields.records_seen += 1
        if fields.records_seen == RUNS_BEFORE_A_PROOF + 1 and not _has_hooks(fields):
            fields.tailored = TailoredRecord.of(fields.entries, fields.built, provers)
    elif not provers.why_not_whole and not provers.runs_no_user_code:  # Or else it was tried.
        is_whole = choose_route(serializer).route is Route.WHOLE
        values = provers.for_record(data, fields.read_zone) if is_whole else MISSING
    if values is MISSING:
        return validate_field_by_field(fields, gatherer, data)
    gatherer.values_so_far = values.copy()
    return values


def _has_hooks(fields: LazyFields) -> bool:
    return any(hasattr(fields.layout.cls, f"validate_{name}") for name in fields)


def validate_record(fields: LazyFields, values: Any) -> Any:
    """The end of `Serializer.run_validation`: the validators, if there are any, and `validate`."""
    serializer = fields.serializer
    own = serializer.__dict__
    has_no_validators = own.get(drf.VALIDATORS) == [] and "run_validators" not in own
    has_same_fields = own.get("fields") is fields and drf.DEFAULTS_READER not in own
    try:
        # `run_validators` computes the read-only defaults, even if no validator reads them.
        if not (has_no_validators and has_same_fields) or fields.has_read_only_default():
            serializer.run_validators(values)
        values = serializer.validate(values)
        assert values is not None, ".validate() should return the validated data"
    except (ValidationError, DjangoValidationError) as error:
        raise ValidationError(detail=as_serializer_error(error))  # noqa: B904 (as DRF does)
    return values
