"""What a serializer asks of its rows, worked out once for all the items of its list."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from django.db.models import F, Manager, Model, signals
from django.db.models.functions import Upper
from rest_framework import validators
from rest_framework.serializers import BaseSerializer, ListSerializer

from ...batching.columns import has_stock_methods
from ...drafts.draft import fields_by_name
from ...drafts.repeats import RepeatRule
from ...drafts.uniqueness import Uniqueness, for_period, of_fields, uniqueness_of
from ...failures import Failure
from ...internals.django import has_projects_receivers
from ..compiling import peek
from ..interface import AnyField, AnySerializer
from ..queries import without_batch
from ..stock import overridden
from .relations import Relation, SaveMode, model_of, relation_of, require_savable, save_mode_of

_PLAN = "_mindoff_validation_plan"
_PERIODS = {
    validators.UniqueForDateValidator: "date",
    validators.UniqueForMonthValidator: "month",
    validators.UniqueForYearValidator: "year",
}


class NestedField(NamedTuple):
    """A writable serializer, or a list of them, inside another."""

    name: str
    source: str
    is_list: bool
    relation: Relation | None
    mode: SaveMode | None


class ValidatorRule(NamedTuple):
    """One of DRF's unique validators, and the rule that it stands for."""

    validator: Any
    uniqueness: Uniqueness


def plan_of(serializer: AnySerializer) -> "RowPlan":
    """Return the plan of a serializer, as its fields were when it was first asked for."""
    plan: RowPlan | None = vars(serializer).get(_PLAN)
    if plan is None:
        plan = RowPlan(serializer)
        setattr(serializer, _PLAN, plan)
    return plan


def forget_plan(serializer: AnySerializer) -> None:
    """Call this once its fields or validators have changed."""
    vars(serializer).pop(_PLAN, None)


class RowPlan:
    """The model, relations and unique rules of one serializer."""

    def __init__(self, serializer: AnySerializer) -> None:
        self._serializer = serializer
        self.model = model_of(serializer)
        self.cleans = bool(getattr(serializer, "_cleans", False))
        self.is_saved_by_parent = save_mode_of(serializer) is not None
        # Whether an item without an instance is surely a new row.
        self.knows_its_rows = self.is_saved_by_parent or bool(
            getattr(serializer, "_match_by", None)
        )
        self.is_saved_as_it_is = self.is_saved_by_parent  # All that the database enforces counts.
        self.checks_constraints = self.cleans
        self.fields = {name: peek(serializer.fields, name) for name in map(str, serializer.fields)}
        self._writable = [field for field in self.fields.values() if _is_writable(field)]

    def expect_an_import(self) -> None:
        """Its rows are paired by an import, whose preview must know what the database will say."""
        self.knows_its_rows = True
        if not overridden(type(self._serializer), ("create", "update", "save")):
            self.is_saved_as_it_is = self.checks_constraints = True

    def placed(self, rule: Uniqueness, failure: Failure) -> Failure:
        """A name that is unique for each tenant fails on its field, if `values` has the tenant."""
        given = {_model_name(rule.model, name) for name in self._given_values}
        others = [name for name in rule.names if name not in given]
        is_of_one = len(others) == 1 < len(rule.names) and others[0] in self.offered
        return failure.moved((others[0],)) if is_of_one and not failure.path else failure

    def names_in(self, model: type[Model]) -> dict[str, str]:
        """Return the name of each field that gives a value, by the model's name for that."""
        fields = (*self.fields.values(), *self._writable)
        return {_model_name(model, each.source): str(each.field_name) for each in fields}

    @cached_property
    def offered(self) -> dict[str, str]:
        """The names of the writable fields, by the model's names."""
        model = self.model
        return {_model_name(model, f.source): str(f.field_name) for f in self._writable if model}

    @cached_property
    def trusts_blanks(self) -> bool:
        """Whether a blank that was not sent is saved as it is."""
        if self.model is None or not (self.cleans or self.is_saved_as_it_is):
            return False
        has_own_saving = overridden(type(self._serializer), ["create"]) is not None
        is_listened_to = has_projects_receivers(signals.pre_save, self.model)
        return has_stock_methods(self.model, ("save",)) and not (has_own_saving or is_listened_to)

    @cached_property
    def nested(self) -> list[NestedField]:
        serializer = self._serializer
        modes = getattr(serializer, "_save_nested", {})
        for name in modes:
            if name not in self.fields:  # A view may have removed it from this instance.
                require_savable(type(serializer), name, serializer.get_fields())
            elif not self.fields[name].read_only:
                require_savable(type(serializer), name, self.fields)
        return [
            NestedField(
                name,
                str(field.source),
                isinstance(field, ListSerializer),
                relation_of(serializer, field),
                modes.get(name),
            )
            for name, field in self.fields.items()
            if isinstance(field, BaseSerializer) and not field.read_only
        ]

    @cached_property
    def parent_relation(self) -> Relation | None:
        """How its rows belong to the row of the serializer that it is nested in."""
        field: AnyField = self._serializer
        if isinstance(field.parent, ListSerializer):
            field = field.parent
        return None if field.parent is None else relation_of(field.parent, field)

    @cached_property
    def validator_rules(self) -> list[ValidatorRule]:
        """The model's own rule where one backs the validator, and otherwise the validator's."""
        found = []
        for validator, asked in self._asked_by_validators():
            backing = [each for each in uniqueness_of(asked.model) if _is_same(each, asked)]
            found += [ValidatorRule(validator, each) for each in backing]
            if not backing or getattr(validator, "lookup", "exact") == "iexact":
                found.append(ValidatorRule(validator, _as_looked_up(asked, validator)))
        return found

    @cached_property
    def repeat_rules(self) -> list[RepeatRule]:
        """What must not repeat among its items. A value may, if its validator was removed."""
        rules = {}
        for validator, uniqueness in self.validator_rules:
            is_backed = uniqueness in uniqueness_of(uniqueness.model)
            searched = None if is_backed else validator.queryset
            read_only = self.names_in(uniqueness.model).keys() - self._sent_names(uniqueness.model)
            rules[uniqueness.label] = RepeatRule(uniqueness, searched, frozenset(read_only))
        for uniqueness in self._model_rules():
            if uniqueness in self.stored_rules or self._is_beyond_drf(uniqueness):
                rules.setdefault(uniqueness.label, RepeatRule(uniqueness))
        return [*rules.values()]

    @cached_property
    def stored_rules(self) -> list[Uniqueness]:
        """The rules by which its drafts are compared with the stored rows."""
        if self.model is None:
            return []
        if self.cleans or self.is_saved_as_it_is:
            return self._model_rules()
        given = {_model_name(self.model, name) for name in self._given_values}
        rules = self._model_rules() if given else []
        return [rule for rule in rules if given.intersection(rule.names + rule.condition_names)]

    @cached_property
    def fully_validated(self) -> frozenset[Uniqueness]:
        """The rules for which a validator of DRF's asks the database what we would."""
        return frozenset(
            rule
            for validator, rule in self.validator_rules
            if type(without_batch(validator)).__module__ == validators.__name__
            and isinstance(validator.queryset, Manager)
            and validator.queryset == rule.model._meta.default_manager
            and rule.condition is None
            and not self.is_saved_by_parent  # Its validators leave out its siblings.
        )

    @property
    def _given_values(self) -> Any:
        return getattr(self._serializer, "_given_values", {})

    def _sent_names(self, model: type[Model]) -> set[str]:
        return {_model_name(model, field.source) for field in self._writable}

    def _model_rules(self) -> list[Uniqueness]:
        if self.model is None:
            return []
        if self.cleans:
            return [*uniqueness_of(self.model)]
        has_own_choice = getattr(self._serializer.Meta, "validators", None) is not None  # type: ignore[attr-defined]
        if has_own_choice and not self.is_saved_as_it_is:
            return []
        return [rule for rule in uniqueness_of(self.model) if rule.is_enforced]

    def _is_beyond_drf(self, rule: Uniqueness) -> bool:
        """Whether DRF makes no validator for a rule whose values the payload decides."""
        relation = self.parent_relation
        lacking = {*rule.names} - self.offered.keys()
        if lacking:
            return bool(relation and relation.is_reverse and lacking == {relation.key.name})
        reads_more = len(rule.names) > 1 or not {*rule.condition_names} <= {*rule.names}
        is_composite_key = rule.fields == getattr(rule.model._meta.pk, "field_names", None)
        return not rule.is_plain or bool(rule.condition and reads_more) or is_composite_key

    def _asked_by_validators(self) -> Iterator[tuple[Any, Uniqueness]]:
        plain = [field for field in self._writable if not isinstance(field, BaseSerializer)]
        for field in plain:
            for each in field.validators:
                if _is_unique_validator(each) and (model := _searched(each)):
                    yield each, of_fields(model, [str(field.source)])
        for of_several in self._serializer.validators:
            if rule := self._asked_of_several(of_several):
                yield of_several, rule

    def _asked_of_several(self, validator: Any) -> Uniqueness | None:
        period = next((name for cls, name in _PERIODS.items() if isinstance(validator, cls)), None)
        if period is not None:
            names = [validator.field, validator.date_field]
        elif isinstance(validator, validators.UniqueTogetherValidator):
            names = [*validator.fields]
        else:
            return None
        model = _searched(validator)
        if model is None or not names or not self.fields.keys() >= {*names}:
            return None
        sources = [str(self.fields[name].source) for name in names]
        return (
            for_period(model, sources[0], sources[1], period)
            if period
            else of_fields(model, sources)
        )


def _is_unique_validator(validator: object) -> bool:
    is_unique = isinstance(validator, validators.UniqueValidator)
    return is_unique and getattr(validator, "lookup", None) in ("exact", "iexact")


def _searched(validator: Any) -> type[Model] | None:
    model = model_of(validator.queryset)
    return model and (model._meta.concrete_model or model)


def _is_writable(field: AnyField) -> bool:
    return not field.read_only and len(field.source_attrs) == 1


def _model_name(model: type[Model], source: object) -> str:
    field = fields_by_name(model).get(str(source))
    return str(source) if field is None else field.name


def _is_same(declared: Uniqueness, asked: Uniqueness) -> bool:
    return {*declared.fields} == {*asked.fields} and declared.period == asked.period


def _as_looked_up(rule: Uniqueness, validator: object) -> Uniqueness:
    ignores_case = getattr(validator, "lookup", "exact") == "iexact"
    return replace(rule, terms=(Upper(F(rule.fields[0])),)) if ignores_case else rule
