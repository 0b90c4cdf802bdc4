"""One serializer going through its fields: what its plan calls, off the proven path."""

from contextvars import Context, copy_context
from datetime import tzinfo
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from django.utils.translation import get_language
from rest_framework.exceptions import ValidationError
from rest_framework.fields import DictField, ListField, SkipField, empty, get_error_detail
from rest_framework.relations import ManyRelatedField, RelatedField
from rest_framework.serializers import BaseSerializer

from ...conf import conf
from ...engine.values import MISSING
from ..batching.payloads import PayloadBatches
from ..details import item_errors
from ..lists import bound_failures, observe_validators
from ..overflows import as_field_error
from .blueprints import Blueprint
from .plans import Plan, plan_for, usual_plan, written
from .proofs import current_zone

Values = dict[str, Any]

# Past this many failures, nested serializers are built, so that their lists can stop in time.
_FEW_FAILURES = 50
# Writing proofs for built fields costs as much as DRF's fields take for about this many items.
_WORTH_COMPILING = 50
_SHARING = (BaseSerializer, DictField, ListField, ManyRelatedField, RelatedField)
_MOST_PLANS = 20


class Unproven(Exception):
    """Only the nested serializer itself can answer. So far, nothing has seen the attempt."""


class Visit:
    plan: Plan
    version = -1
    scope: Any = None  # That of the mixin, while it gathers.
    payload: PayloadBatches | None = None
    needs_payload = is_busy = _may_batch = False
    # The time zone and the language hold for as long as the context does: a hook may change them.
    context: Context | None = None
    zone: tzinfo | None = None
    _language: tuple[Context | None, str | None] = (None, None)
    _failures = _depth = _plans = 0

    def __init__(self, serializer: Any, fields: Any, is_bounded: bool) -> None:
        """Without `fields`, it raises Unproven where one would have to be built."""
        self.fields, self.serializer, self.is_bounded = fields, serializer, is_bounded

    def replan(self) -> bool:
        """False if the fields change too often, or unseen."""
        fields, layout = self.fields, self.fields.layout
        self.version, self.payload = fields.version, None
        if not fields.has_any_built:
            self.plan = usual_plan(layout, self.is_bounded)
            return True
        self._plans += 1
        if fields.is_open or self._plans > _MOST_PLANS:
            self.version = -1
            return False
        self.needs_payload = self._may_batch = self.serializer.parent is not None
        shape = []
        for name, entry in fields.entries.items():
            shape.append(entry if type(entry) is Blueprint else name)
            if isinstance(entry, _SHARING):
                self.needs_payload = True
                self._may_batch = self._may_batch or not isinstance(entry, BaseSerializer)
                if self.is_bounded:
                    bound_failures(entry)
        self.plan = plan_for(layout, tuple(shape), self.is_bounded)
        return True

    def join(self, payload: PayloadBatches) -> None:
        self.payload, fields = payload, self.fields
        if not self._may_batch:
            return
        for field in fields.built().values():
            payload.attach_to_field(field)
        if fields.layout.lists_validators_as_drf:
            payload.attach_to_validators(self.serializer)
        if len(payload.given_to(self.serializer)) >= _WORTH_COMPILING:
            self.plan = written(fields.layout, self.plan.shape, self.is_bounded, fields.built())

    def run(self, data: Any, errors: Values) -> Values:
        self.is_busy = True  # A hook may validate other data with this same serializer.
        try:
            return self.plan.validate(data, errors, self)
        finally:
            self.is_busy = False

    def find_zone(self) -> tzinfo | None:
        self.context, self.zone = copy_context(), current_zone()
        return self.zone

    def _spare(self, blueprint: Blueprint, is_bounded: bool) -> Any:
        if self._language[0] != (context := copy_context()):
            self._language = (context, get_language())
        return blueprint.spare(self._language[1], is_bounded)

    def run_built(self, name: str, data: Any, values: Values, errors: Values) -> None:
        field = self.fields[name]
        if not field.read_only:
            if self.is_bounded:
                observe_validators(field)
            hook = getattr(self.serializer, "validate_" + field.field_name, None)
            self._run(field, field.run_validation, hook, field.get_value(data), values, errors)

    def run_spare(
        self,
        blueprint: Blueprint,
        given: Any,
        values: Values,
        errors: Values,
        has_hook: bool,
        is_bounded: bool,
    ) -> None:
        if given is empty and self._is_partial():
            return
        field = blueprint.prototype
        hook = getattr(self.serializer, "validate_" + blueprint.name) if has_hook else None
        if given is empty and not field.required:
            return self._run(field, None, hook, field.default, values, errors)
        try:
            try:
                value = self._spare(blueprint, is_bounded).run_validation(given)
            except ArithmeticError as error:
                raise as_field_error(error) if is_bounded else error  # noqa: B904
        except ValidationError as error:
            errors[blueprint.name] = error.detail
            self._failures += len(error.detail)
        else:
            self._run(field, None, hook, value, values, errors)

    def after_hook(
        self, field: Any, error: BaseException | None, values: Values, errors: Values
    ) -> None:
        """For a hook that the plan has called, and that raised or gathered something."""

        def again(value: Any) -> None:
            if error is not None:
                raise error

        self._run(field, None, again, None, values, errors)

    def _run(
        self, field: Any, validate: Any, hook: Any, value: Any, values: Values, errors: Values
    ) -> None:
        name, scope = field.field_name, self.scope
        try:
            if validate is not None:
                value = (
                    validate(value)
                    if scope is None
                    else scope.call_for_field(name, validate, value, False)
                )
            if hook is not None:
                value = (
                    hook(value) if scope is None else scope.call_for_field(name, hook, value, True)
                )
        except ValidationError as error:
            errors[name] = error.detail
        except DjangoValidationError as error:
            errors[name] = get_error_detail(error)
        except SkipField:
            pass
        else:
            self.serializer.set_value(values, field.source_attrs, value)

    def run_rest(self, start: int, data: Any, values: Values, errors: Values) -> Values:
        """From this position on, with the fields as they are now."""
        count = len(self.plan.shape)
        for index, name in enumerate(self.fields):
            if len(self.fields) != count:
                break
            if index >= start:
                self.run_built(name, data, values, errors)
        if len(self.fields) != count:  # As DRF's loop over them would.
            raise RuntimeError("dictionary changed size during iteration")
        return values

    def _is_partial(self) -> Any:
        return getattr(self.serializer.root, "partial", False)

    def run_nested(self, blueprint: Blueprint, data: Any, values: Values, errors: Values) -> bool:
        """For a nested serializer that gave no values. True if it had to be built."""
        if blueprint.name in errors or (blueprint.name not in data and self._is_partial()):
            return False
        if self._depth or self.fields is None:
            raise Unproven
        if self.is_bounded:
            bound_failures(self.fields[blueprint.name])
        self.run_built(blueprint.name, data, values, errors)
        return True

    def record(self, plan: Plan, given: Any, errors: Values, name: str) -> Any:
        found: Values = {}
        self._depth += 1
        try:
            values = plan.validate(given, found, self)
        except Unproven:
            return MISSING
        finally:
            self._depth -= 1
        if found:
            errors[name] = found
        return MISSING if found else values

    def items(self, plan: Plan, given: list[Any], errors: Values, name: str) -> Any:
        if (proven := plan.prove_items(given, self)) is not None:
            return proven
        validate = plan.validate
        items: list[Values] = []
        failed: dict[int, Values] = {}
        found: Values = {}
        self._depth += 1
        try:
            for item in given:
                if type(item) is not dict:
                    return MISSING
                items.append(validate(item, found, self))
                if found:
                    failed[len(items) - 1], found = found, {}
                    if self._failures > min(_FEW_FAILURES, conf.max_failures):
                        return MISSING
        except Unproven:
            return MISSING
        finally:
            self._depth -= 1
        if failed and (shaped := item_errors(failed, len(given))):
            errors[name] = shaped
        return MISSING if failed else items
