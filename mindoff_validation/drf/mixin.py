"""Gathers every `ensure_*` in a serializer into `serializer.errors`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

from rest_framework import fields
from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty
from rest_framework.relations import RelatedField
from rest_framework.serializers import BaseSerializer, ListSerializer, Serializer

from ..engine.validator_results import observe_results
from ..errors import SchemaError
from ..failures.interop import detail_failures
from ..internals.drf import WALKING
from ..kit.buffer import capped, scoped
from ..kit.cross_checks import RunsCrossChecks
from .checked_fields import SerializerFields, values_in
from .compiling.lazy_fields import may_have_unique_validators, peek
from .compiling.patches import install, short_way
from .details import with_failures
from .full_clean import model_failures
from .gathering import OURS, SerializerScope, without_empty_fields
from .lists import BoundedListSerializer, bound_failures, observe_validators
from .repeats import UniqueRule, forget_items, repeats, unique_rules
from .unknown_keys import rejects_unknown_keys, unknown_key_failures

if TYPE_CHECKING:
    _Serializer = Serializer[Any]
else:
    _Serializer = object

_MAY_OVERFLOW = (fields.DateTimeField, fields.DecimalField, fields.ModelField, RelatedField)
_LIBRARIES = ("django.", "rest_framework.")


class GatheringSerializer(RunsCrossChecks, _Serializer):
    """Runs a serializer's validation in a scope that gathers every check."""

    _serves = ("rest_framework.serializers.Serializer", "rest_framework.serializers.ListSerializer")
    _scope: SerializerScope | None = None
    _cleans = False
    _has_own_loop = False  # It places its own failures, so the mixin has nothing to add.

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        bases = cls.__mro__
        if Serializer in bases and bases.index(Serializer) < bases.index(GatheringSerializer):
            raise SchemaError(
                f"In {cls.__name__}, put AggregateValidationMixin before the serializer base class."
            )
        inherits_loop = any(vars(base).get("_has_own_loop") for base in bases)
        cls._has_own_loop = inherits_loop or ListSerializer in bases
        meta = getattr(cls, "Meta", None)
        cls._cleans = bool(getattr(meta, "full_clean", False))
        if cls._cleans and cls._has_own_loop:
            raise SchemaError(
                f"{cls.__name__}.Meta.full_clean needs a ModelSerializer with the mixin."
            )

    @classmethod
    def many_init(cls, *args: Any, **kwargs: Any) -> BaseSerializer[Any]:
        serializer = super().many_init(*args, **kwargs)
        if type(serializer) is ListSerializer:  # A class of the user's choice stays.
            serializer.__class__ = BoundedListSerializer
        return serializer

    def run_validation(self, data: Any = empty) -> Any:
        values = None if self._has_own_loop else short_way(self, data)
        if values is not None:
            return values
        step = super().run_validation
        return self._in_new_scope(
            partial(self._fully_cleaned, step) if self._cleans else step, data
        )

    def __getitem__(self, key: str) -> Any:
        bound = super().__getitem__(key)
        if isinstance(self.fields[key], fields.JSONField) and isinstance(bound.errors, dict):
            # The browsable API would show only the keys of nested errors.
            bound.errors = [str(failure) for failure in detail_failures(bound.errors)]
        return bound

    def _fully_cleaned(self, step: Callable[[Any], Any], data: Any) -> Any:
        """The model judges the values that passed, whatever else has failed."""
        scope: Any = self._scope
        try:
            values = step(data)
        except (ValidationError, *OURS):
            if scope.passed:
                scope.placed += tuple(model_failures(self, *scope.passed))
            raise
        if scope.passed:
            judged = values if isinstance(values, Mapping) else scope.passed[0]
            scope.placed += tuple(model_failures(self, judged, frozenset()))
        return values

    def _in_new_scope(self, step: Callable[[Any], Any], data: Any) -> Any:
        # With many=True this runs for every item, so it is written out in one function.
        outer = self._scope
        scope = self._scope = SerializerScope()
        scope.data = data
        token = scoped.set(scope)
        try:
            value = step(data)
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


class AggregateValidationMixin(GatheringSerializer):
    """Every `ensure_*` in `validate_<field>`, `validate()` or a `@cross_check` is gathered."""

    _is_watching = False
    _knows_its_cross_checks = False
    _unique_rules: list[UniqueRule] | None = None
    _walks_fields_itself = False
    _rejects_unknown = False

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        later_bases = cls.__mro__[cls.__mro__.index(AggregateValidationMixin) :]
        others = [base for base in cls.__mro__ if base not in _ours_and_drfs()]
        cls._walks_fields_itself = any(
            not vars(base).keys().isdisjoint(WALKING)
            or (base in later_bases and "to_internal_value" in vars(base))
            for base in others
        )
        cls._rejects_unknown = not cls._has_own_loop and rejects_unknown_keys(cls)

    @classmethod
    def _has_more_to_check(cls) -> bool:
        """Whether anything is to be done after the fields, even if they all pass."""
        return bool(cls._cross_checks) or cls._cleans or cls._rejects_unknown

    def _may_repeat(self) -> bool:
        """Whether it is one of several items, with something that must be unique among them."""
        if self._unique_rules is None and self.parent is not None:
            if may_have_unique_validators(self):
                self._unique_rules = unique_rules(
                    self, {name: peek(self.fields, name) for name in map(str, self.fields)}
                )
            else:
                self._unique_rules = []
        return bool(self._unique_rules)

    @property
    def _writable_fields(self) -> Any:
        # DRF's loop starts here. Compiled code does not, as it places failures by itself.
        if self._scope is not None and self._scope.is_between_fields and not self._is_watching:
            self._watch_fields()
        return super()._writable_fields

    def to_internal_value(self, data: Any) -> Any:
        if self._has_own_loop:
            return super().to_internal_value(data)
        scope = self._scope
        if scope is None:
            return self._in_new_scope(lambda data: _internal_value(self, data), data)
        if self._walks_fields_itself and not self._is_watching:
            self._watch_fields()
        scope.is_between_fields, scope.attrs = True, None
        try:
            attrs = super().to_internal_value(data)
        except ValidationError as error:
            errors = without_empty_fields(error.detail)
            is_of_fields = isinstance(errors, dict) and isinstance(data, Mapping)
            if not (
                is_of_fields
                and (scope.failed_fields or self._has_more_to_check() or self._may_repeat())
            ):
                raise
            attrs = scope.attrs or {}
        else:
            if not (scope.failed_fields or self._has_more_to_check() or self._may_repeat()):
                return attrs
            errors = {}
        finally:
            scope.is_between_fields = False
        return self._concluded(scope, attrs, errors, data)

    def run_validators(self, value: Any) -> None:
        scope = self._scope
        is_concluded = scope is None or scope.passed is not None or self._has_own_loop
        if scope is not None and not is_concluded and self._has_more_to_check():
            # The class has a `to_internal_value` that never called ours.
            self._concluded(scope, value, {}, scope.data)
        observe_results(self.validators)
        super().run_validators(value)

    def _concluded(self, scope: SerializerScope, attrs: Any, errors: Any, data: Any) -> Any:
        """Run the checks of several fields, and raise if any one field has failed."""
        if not self._knows_its_cross_checks:
            self._require_known_fields()
        errors = without_empty_fields(errors)
        failed = scope.failed_fields | errors.keys()
        values = values_in(self, attrs, scope.attrs or {})
        if self._may_repeat():
            repeated = [*repeats(self, self._unique_rules or [], values, failed)]
            scope.placed += tuple(repeated)
            failed |= {failure.path[0] for failure in repeated if failure.path}
        if self._rejects_unknown:
            scope.placed += tuple(unknown_key_failures(self, data))
        scope.passed = (values, frozenset(failed))
        if self._cross_checks:
            checked = SerializerFields(self, values, failed, data)
            scope.cross_check(self._cross_checks, checked, self)
        if not failed:
            return attrs  # validate() still runs, and the scope reports the cross-checks with it.
        errors, scope.placed = with_failures(errors, capped(list(scope.placed))), ()
        in_order = {name: errors[name] for name in self.fields if name in errors}
        raise ValidationError(in_order | errors)

    def _watch_fields(self) -> None:
        """Wrap the places where users' code runs, and leave DRF's own loop to call them."""
        self._is_watching = True
        for name, field in self.fields.items():
            bound_failures(field)
            observe_validators(field)
            if hook := getattr(self, f"validate_{name}", None):
                setattr(self, f"validate_{name}", self._watched(name, hook, is_hook=True))
            if not field.read_only and (isinstance(field, _MAY_OVERFLOW) or _runs_user_code(field)):
                vars(field)["run_validation"] = self._watched(name, field.run_validation)
        if self._has_more_to_check() or self.parent is not None:
            self._watch_values()

    def _watched(
        self, name: str, validate: Callable[[Any], Any], *, is_hook: bool = False
    ) -> Callable[[Any], Any]:
        def watched(value: Any = empty) -> Any:
            scope = self._scope
            if scope is None or not scope.is_between_fields:  # Called as a helper, by the user.
                return validate(value)
            return scope.call_for_field(name, validate, value, is_hook)

        return watched

    def _require_known_fields(self) -> None:
        for check in self._cross_checks:
            if not all(name in self.fields for name in check.fields):
                # A view may have removed a field from this instance.
                declared = self.get_fields() | dict(self.fields)
                check.require_known(type(self), declared)
        self._knows_its_cross_checks = True

    def _watch_values(self) -> None:
        """DRF drops the values that passed when it raises, and the later checks need them."""
        set_value = self.set_value

        def remember(attrs: dict[str, Any], keys: list[str], value: Any) -> None:
            set_value(attrs, keys, value)
            if (scope := self._scope) is not None:
                scope.attrs = scope.attrs or {}
                set_value(scope.attrs, keys, value)

        vars(self)["set_value"] = remember


def _ours_and_drfs() -> tuple[type, ...]:
    return (*AggregateValidationMixin.__mro__, *Serializer.__mro__)


install()
_internal_value = AggregateValidationMixin.to_internal_value


def _runs_user_code(field: Any) -> bool:
    if not type(field).__module__.startswith(_LIBRARIES):
        return True
    if any(
        getattr(field, part, None) is not None for part in ("child", "child_relation", "pk_field")
    ):
        return True
    if callable(field.default):
        return True
    for validator in field.validators:
        if not (getattr(validator, "__module__", None) or "").startswith(_LIBRARIES):
            return True
    return False
