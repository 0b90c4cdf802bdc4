"""The items of a list, without the calls that DRF makes for each and that would change nothing."""

from collections.abc import Callable
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty
from rest_framework.serializers import as_serializer_error

from ...internals import drf
from ...kit.buffer import scoped
from ..details import as_error
from ..gathering import SerializerScope
from .passes import Visit

Validate = Callable[[Any], Any]


def item_validator(child: Any, visit: Visit, undo: list[Callable[[], object]]) -> Validate:
    """What `child.run_validation` does."""
    fields, plan, version = visit.fields, visit.plan, visit.version
    layout, own = fields.layout, vars(child)
    defaults = (field.default for field in fields.built().values())
    always_validates = layout.own_conclusion == "run_validators" or any(
        default is not empty and callable(default) for default in defaults
    )
    has_more = layout.gathers and (child._has_more_to_check() or child._may_repeat())
    is_passive = not (plan.runs_user_code or has_more or layout.own_conclusion or "validate" in own)
    is_passive = is_passive and layout.lists_validators_as_drf and not child.validators
    always_validates = always_validates or "run_validators" in own
    always_validates = always_validates or not layout.lists_validators_as_drf
    concludes = always_validates or layout.own_conclusion or "validate" in own
    validate_fields = plan.validate

    def passive(data: Any) -> Any:
        if type(data) is not dict or fields.version != version:
            return child.run_validation(data)
        errors: dict[str, Any] = {}
        values = validate_fields(data, errors, visit)
        if errors:
            raise as_error(errors)
        return values

    def conclude(values: Any) -> Any:
        try:
            if always_validates or own.get(drf.VALIDATORS, True):
                child.run_validators(values)
            values = child.validate(values)
        except (ValidationError, DjangoValidationError) as error:
            raise ValidationError(as_serializer_error(error))  # noqa: B904 (as DRF does)
        assert values is not None, ".validate() should return the validated data"
        return values

    def active(data: Any) -> Any:
        if type(data) is not dict or fields.version != version or own.get("fields") is not fields:
            return child.run_validation(data)
        errors: dict[str, Any] = {}
        values = visit.run(data, errors)
        if errors:
            raise ValidationError(errors)
        return conclude(values)

    def gathering(data: Any) -> Any:
        if type(data) is not dict or fields.version != version or own.get("fields") is not fields:
            return child.run_validation(data)
        errors: dict[str, Any] = {}
        try:
            visit.scope, visit.is_busy = scope, True
            values = validate_fields(data, errors, visit)
            visit.is_busy = False
            if errors or has_more or scope.failed_fields:
                values = child._concluded(scope, values, errors, data)
            if concludes or own.get(drf.VALIDATORS, True):
                values = conclude(values)
        except BaseException as error:
            visit.is_busy = False
            if (failing := scope.failing(error)) is error:
                raise
            raise failing from None
        if scope or scope.placed:
            raise scope.failing(None)
        return values

    if is_passive or not layout.gathers:
        return passive if is_passive else active
    # One scope serves every item, as each leaves it empty.
    scope = SerializerScope()
    token, outer = scoped.set(scope), child._scope
    child._scope = scope

    def leave() -> None:
        scope.closed, child._scope = True, outer
        scoped.reset(token)

    undo.append(leave)
    return gathering
