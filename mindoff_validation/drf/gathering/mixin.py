"""Gathers every `ensure_*` in a serializer into `serializer.errors`."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty
from rest_framework.serializers import BaseSerializer, ListSerializer, Serializer

from ...engine.validator_results import observe_results
from ...internals.drf import WALKING
from ...kit.buffer import capped
from ..compiling import (
    LazyFields,
    install,
    validate_fields,
    validate_record,
)
from ..details import with_failures
from ..interface import AnyField, Step
from ..rows.bulk_saves import create_all_or_none, save_by_key
from ..rows.checked_fields import SerializerFields, values_in
from ..rows.given_values import checked_values, with_given_values
from ..rows.items import ItemRecord
from ..rows.match_key import match_by_of
from ..rows.matching import pairing_items
from ..rows.plans import plan_of
from ..rows.relations import model_of, save_nested_of
from ..rows.saving import save_with_nested
from ..stock import transparent
from .base import GatheringSerializer
from .form_keys import in_drf_spelling
from .lists import bound_failures
from .scope import SerializerScope, without_empty_fields
from .unknown_keys import rejects_unknown_keys, unknown_key_failures


@transparent
class AggregateValidationMixin(GatheringSerializer):
    """Gather the failure of every `ensure_*` check in a serializer into `serializer.errors`.

    It covers validators, `validate_<field>`, `validate()` and `@cross_check` methods. Put it
    before `Serializer` or `ModelSerializer`.
    """

    _has_wrapped_steps = False
    _has_known_cross_checks = False
    _has_own_loop = False  # A base of the user's may go through the fields by itself.
    _has_unique_rules: bool | None = None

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
        cls._save_nested = save_nested_of(cls)

    def __init__(
        self, *args: Any, values: Mapping[str, object] | None = None, **kwargs: Any
    ) -> None:
        """The mixin reads four options of the serializer's `Meta`.

        - `unknown = "reject"` fails the keys that no field has.
        - `full_clean = True` also runs the model's own validation.
        - `match_by = "id"` pairs each item of a list with its row, for a bulk update.
        - `save_nested = {"lines": "replace"}` saves nested rows in `create()` and `update()`.

        Args:
            *args: The arguments of the serializer.
            values: What the view adds to the row, such as `{"owner": request.user}`. It is
                validated with the rest and saved, and a client cannot override it.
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
        if values is not None:
            self._given_values = checked_values(self, values)
            self.has_given_values = bool(values)

    def create(self, validated_data: Any) -> Any:
        """Create the row as DRF does, with the rows of the fields in `Meta.save_nested`."""
        if not self._save_nested:
            return super().create(validated_data)
        return save_with_nested(self, None, validated_data, super().create)

    def update(self, instance: Any, validated_data: Any) -> Any:
        """Update the row as DRF does, with the rows of the fields in `Meta.save_nested`."""
        if not self._save_nested:
            return super().update(instance, validated_data)
        return save_with_nested(self, instance, validated_data, partial(super().update, instance))

    def bind(self, field_name: str, parent: BaseSerializer[Any]) -> None:
        super().bind(field_name, parent)
        # Here, as a list may be made without `many_init`: by hand, or as a copy of a nested one.
        if self._match_by is not None and isinstance(parent, ListSerializer):
            bound_failures(parent)
            save_by_key(parent)
        if self._save_nested and isinstance(parent, ListSerializer) and (model := model_of(self)):
            create_all_or_none(parent, model)

    def _receive_nested(self, name: str, record: ItemRecord) -> bool:
        """Take the items of a nested serializer, to have them judged with this one's own."""
        scope = self._scope
        if scope is None or name not in self.fields:
            return False
        scope.nested, scope.holds_rows = {**scope.nested, name: record}, True
        return True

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
            has_only_fields = fields is not None and self._has_unique_rules is False
            is_done = has_only_fields and not (scope.failed_fields or scope.holds_rows)
            if is_done or not self._must_conclude(scope):
                return attrs
            errors = {}
        finally:
            scope.is_between_fields = False
        if self.has_given_values:
            attrs = with_given_values(self, attrs, self._given_values)
        self._conclude(scope, attrs, errors, data)
        return attrs

    def run_validators(self, value: Any) -> None:
        scope = self._scope
        is_due = scope is not None and scope.passed is None and self.validates_by_fields
        if (
            scope is not None
            and is_due
            and (self.has_checks_after_fields() or self.has_given_values)
        ):
            # The class has a `to_internal_value` that never called ours.
            self._conclude(scope, value, {}, scope.data)
        if validators := self.validators:
            observe_results(validators)
        super().run_validators(value)

    def _must_conclude(self, scope: SerializerScope) -> bool:
        if self._has_unique_rules is None and self.parent is not None:
            self._has_unique_rules = bool(plan_of(self).repeat_rules)
        has_rows = self._has_unique_rules or self.has_given_values or scope.holds_rows
        return bool(scope.failed_fields or has_rows or self.has_checks_after_fields())

    def _conclude(
        self, scope: SerializerScope, attrs: object, errors: dict[str, Any], data: object
    ) -> None:
        """Run the checks of several fields, and raise if any one field has failed."""
        failed = scope.failed_fields | errors.keys()
        values = values_in(self, attrs, scope.values_so_far or {})
        has_row_options = self._cleans or self._match_by or self._save_nested
        scope.holds_rows |= bool(has_row_options or self._has_unique_rules or self.has_given_values)
        if self._rejects_unknown:
            scope.placed += tuple(unknown_key_failures(self, data))
        scope.passed = (values, frozenset(failed))
        if self._cross_checks:
            self._require_known_fields()
            fields = SerializerFields(self, values, failed, data, scope.nested)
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
