"""Proves that the rows of one list meet their model's constraints, a chunk at a time.

The list's rows are foreseen from the payload. A row is proved only by the values that it really
has, so a wrong forecast costs a query. Whatever is not proved is left to Django.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import Any, Protocol

from django.db import connections
from django.db.models import (
    BaseConstraint,
    CheckConstraint,
    F,
    Model,
    Q,
    Subquery,
    UniqueConstraint,
)
from django.db.models.expressions import RawSQL
from django.db.models.functions import Now, Random

from .answers import Candidate
from .columns import UNSURE, ModelColumn, ModelField, batchable_columns, has_stock_methods
from .conditions import ConditionAnswers
from .free_values import FreeValues
from .querysets import BatchedQuery, can_batch, is_constant
from .writes import WriteDetector

# Their value may differ from one moment to the next.
_UNSTEADY = (Now, Random, RawSQL, Subquery)


class Forecast(Protocol):
    """What the rows of a list will probably hold, in the list's order."""

    def values_of(self, column: ModelField, trial: Model) -> Sequence[object]:
        """Each row's value. `trial` is the row that is being judged."""

    def own_keys(self, model: type[Model]) -> Sequence[object]:
        """The primary key of the stored row that each one updates, or None."""


class ConstraintProofs:
    """The proofs for one list."""

    def __init__(self, forecast: Forecast, writes: WriteDetector) -> None:
        self._forecast, self._writes = forecast, writes
        self._provers: dict[tuple[type[Model], int, str], _Prover] = {}

    def proves(
        self,
        constraint: BaseConstraint,
        model: type[Model],
        trial: Model,
        excluded: Collection[str],
        alias: str,
    ) -> bool:
        """Whether `constraint.validate` would surely pass."""
        if self._writes.is_stale:
            return False
        key = (model, id(constraint), alias)
        if key not in self._provers:
            self._provers[key] = _Prover(constraint, model, alias, self._forecast)
            self._writes.watch(model, alias)
        return self._provers[key].proves(trial, excluded)


class _Prover:
    """For one constraint. Each of its batches is made when it is first needed."""

    def __init__(
        self, constraint: BaseConstraint, model: type[Model], alias: str, forecast: Forecast
    ) -> None:
        self._constraint, self._model, self._alias = constraint, model, alias
        self._forecast = forecast
        self._condition: Any = None
        self._condition_columns: list[ModelColumn] | None = None
        self._unique_columns: list[ModelColumn] | None = None
        self._conditions: ConditionAnswers | None = None
        self._unique: tuple[FreeValues, BatchedQuery] | None = None
        self._is_constant = is_constant(model._meta.default_manager)
        is_known = isinstance(constraint, CheckConstraint | UniqueConstraint)
        if is_known and has_stock_methods(constraint, ("validate",)):
            self._find_columns(constraint)

    def _find_columns(self, constraint: Any) -> None:
        condition = self._condition = Q(constraint.condition) if constraint.condition else None
        if not _is_steady(condition or Q()):
            return
        if condition and connections[self._alias].features.supports_comparing_boolean_expr:
            self._condition_columns = self._own_columns(condition.referenced_base_fields)
        if not isinstance(constraint, UniqueConstraint):
            return
        if constraint.fields:
            self._unique_columns = batchable_columns(self._model, constraint.fields)
        elif _is_steady(whole := Q(*constraint.expressions)):
            names = {vars(part)["name"] for part in whole.flatten() if isinstance(part, F)}
            self._unique_columns = None if "pk" in names else self._own_columns(names)

    def _own_columns(self, names: Collection[str]) -> list[ModelColumn] | None:
        """Django gives an expression the values of these names alone."""
        known = {"pk", *(field.name for field in self._model._meta.local_concrete_fields)}
        return batchable_columns(self._model, sorted(names)) if known.issuperset(names) else None

    def proves(self, trial: Model, excluded: Collection[str]) -> bool:
        columns = [*(self._condition_columns or ()), *(self._unique_columns or ())]
        if any(column.field.name in excluded for column in columns):
            return False  # Django passes over it, without a query.
        if isinstance(self._constraint, UniqueConstraint):
            return self._is_free(self._constraint, trial) or self._may_meet(trial) is False
        return self._may_meet(trial) is True

    def _may_meet(self, trial: Model) -> bool | None:
        """Whether the row's values make the condition true or NULL. None if that is not known."""
        if not (columns := self._condition_columns):
            return None
        if self._conditions is None:
            rows = map(Candidate, zip(*self._foreseen(columns, trial), strict=True))
            self._conditions = ConditionAnswers(self._alias, self._condition, columns, rows)
        return self._conditions.answer_for(Candidate(_values_in(trial, columns)))

    def _is_free(self, constraint: UniqueConstraint, trial: Model) -> bool:
        if not (columns := self._unique_columns):
            return False
        manager: Any = self._model._meta.default_manager
        if self._unique is None:
            self._unique = self._start(constraint, columns, manager.using(self._alias), trial)
        if self._unique is None:
            self._unique_columns = None
            return False
        answers, batch = self._unique
        if not (self._is_constant or batch.covers(manager.using(self._alias))):
            return False
        own_key = None if trial._state.adding else getattr(trial, self._model._meta.pk.attname)
        return answers.answer_for(Candidate(_values_in(trial, columns), own_key)) is True

    def _start(
        self,
        constraint: UniqueConstraint,
        columns: list[ModelColumn],
        queryset: object,
        trial: Model,
    ) -> tuple[FreeValues, BatchedQuery] | None:
        key_columns = batchable_columns(self._model, ["pk"])
        if key_columns is None or not can_batch(queryset):
            return None
        foreseen = zip(*self._foreseen(columns, trial), strict=True)
        own_keys = map(key_columns[0].key, self._forecast.own_keys(self._model))
        answers = FreeValues(
            queryset.filter(self._condition) if self._condition else queryset,
            columns,
            map(Candidate, foreseen, (None if key is UNSURE else key for key in own_keys)),
            [_without_index_options(each) for each in constraint.expressions],
            constraint.nulls_distinct is not False,
        )
        return answers, BatchedQuery(queryset)

    def _foreseen(self, columns: Iterable[ModelColumn], trial: Model) -> list[Sequence[object]]:
        return [self._forecast.values_of(column.field, trial) for column in columns]


def _values_in(trial: Model, columns: Iterable[ModelColumn]) -> list[object]:
    return [getattr(trial, column.field.attname) for column in columns]


def _is_steady(condition: Q) -> bool:
    return not any(isinstance(part, _UNSTEADY) for part in condition.flatten())


def _without_index_options(expression: Any) -> object:
    """The expression without its order or operator class, as Django compares it."""
    unwrap = getattr(expression, "get_expression_for_validation", None)
    return expression if unwrap is None else unwrap()
