"""What the mixin and `SchemaSerializer` share: a scope for each validation."""

from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING, Any

from rest_framework.fields import JSONField, empty
from rest_framework.serializers import BaseSerializer, ListSerializer, Serializer
from rest_framework.utils.serializer_helpers import BoundField

from ...engine.validator_results import observe_results
from ...engine.values import MISSING
from ...errors import SchemaError
from ...failures.interop import detail_failures
from ...kit.buffer import scoped
from ...kit.cross_checks import RunsCrossChecks
from ..compiling import (
    LazyFields,
    fields_with_stock_steps,
    validate_without_building_fields,
)
from ..interface import AnyField, GathersFailures
from ..rows.given_values import close_given_fields
from ..rows.matching import require_pairing
from ..rows.relations import SaveMode, model_of
from ..rows.single import pair_plain_object, validate_paired
from ..rows.verdict import forget_items
from ..stock import transparent
from .ending import finish_item
from .lists import bound_failures
from .overflows import refuse_unstorable_text
from .scope import SerializerScope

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
    _save_nested: Mapping[str, SaveMode] = {}
    _given_values: Mapping[str, object] = {}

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
        has_options = cls._cleans or cls._rejects_unknown or cls._match_by or cls._save_nested
        return bool(cls._cross_checks or has_options)

    def field_gatherer(self) -> SerializerScope | None:
        scope = self._scope
        return scope if scope is not None and scope.is_between_fields else None

    def prepare_field(self, field: AnyField) -> None:
        bound_failures(field)
        pair_plain_object(field)
        inner: AnyField | None = field
        while inner is not None and not isinstance(inner, BaseSerializer):
            observe_results(inner.validators)
            refuse_unstorable_text(inner)
            inner = getattr(inner, "child", None)

    def run_validation(self, data: Any = empty) -> Any:
        if self._match_by is not None:
            require_pairing(self)
        if isinstance(self.parent, Serializer) and self.validates_by_fields and model_of(self):
            return validate_paired(self, self._run_gathered, data)
        return self._run_gathered(data)

    def _run_gathered(self, data: Any) -> Any:
        if self.has_given_values:
            close_given_fields(self, self._given_values)
            return self._in_new_scope(super().run_validation, data)
        fields = fields_with_stock_steps(self)
        may_be_whole = fields is None or (fields.is_untouched and fields.provers.runs_no_user_code)
        if may_be_whole and self.validates_by_fields:
            values = validate_without_building_fields(self, data)
            if values is not MISSING:
                return values
            fields = fields_with_stock_steps(self)
        if fields is not None and type(data) is dict and not self.has_checks_after_fields():
            return self._in_new_scope(self._run_stock_steps, data, fields)
        return self._in_new_scope(super().run_validation, data)

    def _run_stock_steps(self, data: dict[str, object], fields: LazyFields) -> object:
        """Do what DRF's `run_validation` does with a dict, for a class that overrides no step."""
        return super().run_validation(data)

    def __getitem__(self, key: str) -> BoundField:
        bound = super().__getitem__(key)
        if isinstance(self.fields[key], JSONField) and isinstance(bound.errors, dict):
            # The browsable API would show only the keys of nested errors.
            bound.errors = [str(failure) for failure in detail_failures(bound.errors)]
        return bound

    def _in_new_scope(
        self, step: Callable[..., object], data: object, fields: LazyFields | None = None
    ) -> Any:
        # With many=True this runs for every item, so it is written out in one function.
        outer = self._scope
        scope = self._scope = SerializerScope()
        scope.data = data
        token = scoped.set(scope)
        value = error = None
        try:
            value = step(data) if fields is None else step(data, fields)
        except BaseException as raised:
            error = scope.failing(raised)
            if error is raised and not scope.holds_rows:
                raise
        finally:
            scope.closed, self._scope = True, outer
            scoped.reset(token)
            forget_items(self)
        if error is None and (scope or scope.placed):
            error = scope.failing(None)
        if scope.holds_rows:
            return finish_item(self, scope, value, error)
        if error is not None:
            raise error
        return value
