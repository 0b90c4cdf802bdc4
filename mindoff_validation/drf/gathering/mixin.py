"""Gathers every `ensure_*` in a serializer into `serializer.errors`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from rest_framework.exceptions import ValidationError
from rest_framework.fields import JSONField, empty
from rest_framework.serializers import BaseSerializer, ListSerializer, Serializer
from rest_framework.utils.serializer_helpers import BoundField

from ...engine.validator_results import observe_results
from ...engine.values import MISSING
from ...errors import SchemaError
from ...failures.interop import detail_failures
from ...internals.drf import WALKING
from ...kit.buffer import capped, scoped
from ...kit.cross_checks import RunsCrossChecks
from ..compiling import (
    LazyFields,
    fields_with_stock_steps,
    install,
    peek,
    validate_fields,
    validate_record,
    validate_without_building_fields,
)
from ..details import with_failures
from ..interface import AnyField, GathersFailures, Step
from ..rows.checked_fields import SerializerFields, values_in
from ..rows.full_clean import model_failures
from ..rows.match_key import match_by_of
from ..rows.matching import pairing_items, require_pairing, save_by_key
from ..rows.repeats import UniqueRule, forget_items, repeats, unique_rules
from ..stock import transparent
from .form_keys import in_drf_spelling
from .lists import bound_failures
from .scope import OURS, SerializerScope, without_empty_fields
from .unknown_keys import rejects_unknown_keys, unknown_key_failures

if TYPE_CHECKING:
    _Serializer = Serializer[Any]
else:
    _Serializer = object


@transparent
class GatheringSerializer(RunsCrossChecks, GathersFailures, _Serializer):
    """Runs a serializer's validation in a scope that gathers every check."""

    _serves = ("rest_framework.serializers.Serializer", "rest_framework.serializers.ListSerializer")
    _scope: SerializerScope | None = None
    _cleans = False
    _rejects_unknown = False
    _match_by: str | None = None

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        bases = cls.__mro__
        if Serializer in bases and bases.index(Serializer) < bases.index(GatheringSerializer):
            raise SchemaError(
                f"In {cls.__name__}, put AggregateValidationMixin before the serializer base class."
            )
        if ListSerializer in bases:
            cls.validates_by_fields = False
        cls._cleans = bool(getattr(getattr(cls, "Meta", None), "full_clean", False))
        if cls._cleans and not cls.validates_by_fields:
            raise SchemaError(
                f"{cls.__name__}.Meta.full_clean needs a ModelSerializer with the mixin."
            )

    @classmethod
    def many_init(cls, *args: Any, **kwargs: Any) -> BaseSerializer[Any]:
        serializer = super().many_init(*args, **kwargs)
        bound_failures(serializer)
        return serializer

    @classmethod
    def has_checks_after_fields(cls) -> bool:
        return bool(cls._cross_checks or cls._cleans or cls._rejects_unknown or cls._match_by)

    def field_gatherer(self) -> SerializerScope | None:
        scope = self._scope
        return scope if scope is not None and scope.is_between_fields else None

    def prepare_field(self, field: AnyField) -> None:
        bound_failures(field)
        inner: AnyField | None = field
        while inner is not None and not isinstance(inner, BaseSerializer):
            observe_results(inner.validators)
            inner = getattr(inner, "child", None)

    def run_validation(self, data: Any = empty) -> Any:
        if self._match_by is not None:
            require_pairing(self)
        fields = fields_with_stock_steps(self)
        may_be_whole = fields is None or (fields.is_untouched and fields.provers.runs_no_user_code)
        if may_be_whole and self.validates_by_fields:
            values = validate_without_building_fields(self, data)
            if values is not MISSING:
                return values
            fields = fields_with_stock_steps(self)
        if fields is not None and type(data) is dict and not self.has_checks_after_fields():
            return self._in_new_scope(self._run_stock_steps, data, fields)
        step: Step = super().run_validation
        return self._in_new_scope(
            partial(self._fully_cleaned, step) if self._cleans else step, data
        )

    def _run_stock_steps(self, data: dict[str, object], fields: LazyFields) -> object:
        """Do what DRF's `run_validation` does with a dict, for a class that overrides no step."""
        return super().run_validation(data)

    def __getitem__(self, key: str) -> BoundField:
        bound = super().__getitem__(key)
        if isinstance(self.fields[key], JSONField) and isinstance(bound.errors, dict):
            # The browsable API would show only the keys of nested errors.
            bound.errors = [str(failure) for failure in detail_failures(bound.errors)]
        return bound

    def _fully_cleaned(self, step: Step, data: object) -> object:
        """The model judges the values that passed, whatever else has failed."""
        scope = self._scope
        assert scope is not None
        try:
            values = step(data)
        except (ValidationError, *OURS):
            if scope.passed:
                scope.placed += tuple(model_failures(self, *scope.passed))
            raise
        if scope.passed:
            judged = values if isinstance(values, Mapping) else scope.passed[0]
            scope.placed += tuple(model_failures(self, judged, frozenset(), scope.values_so_far))
        return values

    def _in_new_scope(
        self, step: Callable[..., object], data: object, fields: LazyFields | None = None
    ) -> Any:
        # With many=True this runs for every item, so it is written out in one function.
        outer = self._scope
        scope = self._scope = SerializerScope()
        scope.data = data
        token = scoped.set(scope)
        try:
            value = step(data) if fields is None else step(data, fields)
        except BaseException as error:
            if (failing := scope.failing(error)) is error:
                raise
            raise failing from None
        finally:
            scope.closed, self._scope = True, outer
            scoped.reset(token)
            forget_items(self)
        if scope or scope.placed:
            raise scope.failing(None)
        return value


@transparent
class AggregateValidationMixin(GatheringSerializer):
    """Gather the failure of every `ensure_*` check in a serializer into `serializer.errors`.

    It covers validators, `validate_<field>`, `validate()` and `@cross_check` methods. Put it
    before `Serializer` or `ModelSerializer`.
    """

    _has_wrapped_steps = False
    _has_known_cross_checks = False
    _has_own_loop = False  # A base of the user's may go through the fields by itself.
    _unique_rules: list[UniqueRule] | None = None

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        known = (*AggregateValidationMixin.__mro__, *Serializer.__mro__)
        later = cls.__mro__[cls.__mro__.index(AggregateValidationMixin) :]
        cls._has_own_loop = any(
            not vars(base).keys().isdisjoint(WALKING)
            or (base in later and "to_internal_value" in vars(base))
            for base in cls.__mro__
            if base not in known
        )
        if cls.validates_by_fields:
            cls._rejects_unknown = rejects_unknown_keys(cls)
        cls._match_by = match_by_of(cls)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        """The mixin reads three options of the serializer's `Meta`.

        - `unknown = "reject"` fails the keys that no field has.
        - `full_clean = True` also runs the model's own validation.
        - `match_by = "id"` pairs each item of a list with its row, for a bulk update.

        Args:
            *args: The arguments of the serializer.
            **kwargs: The keywords of the serializer, such as `data` and `partial`.

        Raises:
            SchemaError: The mixin comes after the serializer's base class, or an option is wrong.

        Example:
            >>> from rest_framework import serializers
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> class SignUp(AggregateValidationMixin, serializers.Serializer):
            ...     password = serializers.CharField()
            ...
            ...     def validate_password(self, value):
            ...         kit.ensure_length(value, 12)
            ...         kit.ensure_regex(value, ".*[0-9].*", msg="must have a digit")
            ...         return value
            >>> sign_up = SignUp(data={"password": "short"})
            >>> sign_up.is_valid(), [error.code for error in sign_up.errors["password"]]
            (False, ['length', 'regex'])
        """
        install()
        super().__init__(*args, **kwargs)

    def bind(self, field_name: str, parent: BaseSerializer[Any]) -> None:
        super().bind(field_name, parent)
        # Here, as a list may be made without `many_init`: by hand, or as a copy of a nested one.
        if self._match_by is not None and isinstance(parent, ListSerializer):
            bound_failures(parent)
            save_by_key(parent)

    def _run_list_loop(self, items: ListSerializer[Any], loop: Step, data: object) -> object:
        """Run the loop of the list whose child this is, with each item's row at hand."""
        if self._match_by is None:
            return loop(data)
        with pairing_items(items, self._match_by, data):
            return loop(data)

    @property
    def _writable_fields(self) -> list[AnyField]:
        # DRF's loop starts here. The compiled one does not: it asks for `field_gatherer`.
        if self.field_gatherer() is not None:
            self._wrap_steps()
        return super()._writable_fields

    def to_internal_value(self, data: Any) -> Any:
        if type(data) is not dict:
            data = in_drf_spelling(self, data)
        scope = self._scope
        if not self.validates_by_fields:
            return super().to_internal_value(data)
        if scope is None:
            return self._in_new_scope(
                partial(AggregateValidationMixin.to_internal_value, self), data
            )
        if self._has_own_loop:
            self._wrap_steps()
        return self._through_fields(scope, data, None)

    def _run_stock_steps(self, data: dict[str, object], fields: LazyFields) -> object:
        scope = self._scope
        assert scope is not None
        return validate_record(fields, self._through_fields(scope, data, fields))

    def _through_fields(self, scope: SerializerScope, data: Any, fields: LazyFields | None) -> Any:
        """Validate each field, then conclude. With `fields`, go straight to the compiled loop."""
        scope.is_between_fields, scope.values_so_far = True, None
        try:
            if fields is None:
                attrs = super().to_internal_value(data)
            else:
                attrs = validate_fields(fields, scope, data)
        except ValidationError as error:
            attrs, errors = scope.values_so_far or {}, without_empty_fields(error.detail)
            is_of_fields = isinstance(errors, dict) and isinstance(data, Mapping)
            if not (is_of_fields and self._must_conclude(scope)):
                raise
        else:
            has_only_fields = fields is not None and self._unique_rules == []
            if (has_only_fields and not scope.failed_fields) or not self._must_conclude(scope):
                return attrs
            errors = {}
        finally:
            scope.is_between_fields = False
        self._conclude(scope, attrs, errors, data)
        return attrs

    def run_validators(self, value: Any) -> None:
        scope = self._scope
        is_due = scope is not None and scope.passed is None and self.validates_by_fields
        if scope is not None and is_due and self.has_checks_after_fields():
            # The class has a `to_internal_value` that never called ours.
            self._conclude(scope, value, {}, scope.data)
        if validators := self.validators:
            observe_results(validators)
        super().run_validators(value)

    def _must_conclude(self, scope: SerializerScope) -> bool:
        if self._unique_rules is None and self.parent is not None:
            fields = {name: peek(self.fields, name) for name in map(str, self.fields)}
            self._unique_rules = unique_rules(self, fields)
        return bool(scope.failed_fields or self._unique_rules or self.has_checks_after_fields())

    def _conclude(
        self, scope: SerializerScope, attrs: object, errors: dict[str, Any], data: object
    ) -> None:
        """Run the checks of several fields, and raise if any one field has failed."""
        failed = scope.failed_fields | errors.keys()
        values = values_in(self, attrs, scope.values_so_far or {})
        if self._unique_rules and (
            repeated := [*repeats(self, self._unique_rules, values, failed)]
        ):
            scope.placed += tuple(repeated)
            failed |= {failure.path[0] for failure in repeated if failure.path}
        if self._rejects_unknown:
            scope.placed += tuple(unknown_key_failures(self, data))
        scope.passed = (values, frozenset(failed))
        if self._cross_checks:
            self._require_known_fields()
            fields = SerializerFields(self, values, failed, data)
            scope.cross_check(self._cross_checks, fields, self)
        if failed:  # Otherwise validate() still runs, and the scope reports these with it.
            errors, scope.placed = with_failures(errors, capped(list(scope.placed))), ()
            in_order = {name: errors[name] for name in map(str, self.fields) if name in errors}
            raise ValidationError(in_order | errors)

    def _require_known_fields(self) -> None:
        for check in () if self._has_known_cross_checks else self._cross_checks:
            if not all(name in self.fields for name in check.fields):
                # A view may have removed a field from this instance.
                check.require_known(type(self), self.get_fields() | dict(self.fields))
        self._has_known_cross_checks = True

    def _wrap_steps(self) -> None:
        """For a loop that is not ours: wrap each step of a field, to give it its failures."""
        if self._has_wrapped_steps:
            return
        self._has_wrapped_steps = True
        for name, field in self.fields.items():
            if hook := getattr(self, f"validate_{name}", None):
                setattr(self, f"validate_{name}", partial(self._run_step, name, hook, True))
            if not field.read_only:
                self.prepare_field(field)
                step = partial(self._run_step, name, field.run_validation, False)
                vars(field)["run_validation"] = step
        vars(self)["set_value"] = partial(self._set_and_remember, self.set_value)

    def _run_step(self, name: str, step: Step, is_hook: bool, value: object = empty) -> object:
        if (scope := self.field_gatherer()) is None:  # The user has called it as a helper.
            return step(value)
        return scope.call_for_field(name, step, value, is_hook)

    def _set_and_remember(
        self, set_value: Any, attrs: object, keys: list[str], value: object
    ) -> None:
        """DRF drops the values that passed when it raises, and the later checks need them."""
        set_value(attrs, keys, value)
        if (scope := self._scope) is not None:
            scope.values_so_far = scope.values_so_far or {}
            Serializer.set_value(self, scope.values_so_far, keys, value)
