"""A model's check constraints, and any others that only Django can validate."""

from collections.abc import Iterator, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connections, router
from django.db.models import BaseConstraint, CheckConstraint, Model, Q, Subquery, UniqueConstraint
from django.db.models.expressions import RawSQL
from django.db.models.functions import Random

from ..batching.answers import Candidate
from ..batching.columns import ModelColumn, batchable_columns, has_stock_methods
from ..batching.conditions import ConditionAnswers
from ..failures import Failure
from .draft import Draft, Unsettled
from .uniqueness import columns_in

_ASKED_ALONE = (Random, RawSQL, Subquery)  # These may mean something else in a batch's query.


def violations_among(drafts: Sequence[Draft]) -> Iterator[tuple[Draft, Failure]]:
    """Yield each failure of these drafts of one model, but for those of its unique rules."""
    for model, constraints in drafts[0].row.get_constraints():
        for constraint in constraints:
            if isinstance(constraint, UniqueConstraint):
                continue
            for draft in _not_proved(constraint, model, drafts):
                yield from (
                    (draft, each) for each in failures_of_constraint(constraint, model, draft)
                )


def failures_of_constraint(
    constraint: BaseConstraint, model: type[Model], draft: Draft
) -> list[Failure]:
    """Ask Django about one draft. It passes over a constraint that reads an unsettled value."""
    row = draft.row
    excluded = {
        field.name
        for field in model._meta.concrete_fields
        if any(_is_unsettled(draft, name) for name in _columns_behind(model, field))
    }
    was_new, row._state.adding = row._state.adding, draft.own_key(model) is None
    try:
        constraint.validate(model, row, excluded, router.db_for_write(model, instance=row))
    except ValidationError as error:
        usual = "unique" if isinstance(constraint, UniqueConstraint) else "constraint"
        name = getattr(constraint, "violation_error_code", None) or usual
        return [Failure((), name, message) for message in error.messages]
    finally:
        row._state.adding = was_new
    return []


def _columns_behind(model: type[Model], field: Any) -> list[str]:
    return columns_in(model, field.expression) if field.generated else [field.name]


def _is_unsettled(draft: Draft, name: str) -> bool:
    return isinstance(draft.value_of(name), Unsettled)


def _not_proved(
    constraint: BaseConstraint, model: type[Model], drafts: Sequence[Draft]
) -> Iterator[Draft]:
    """The drafts that one query for them all does not show to pass."""
    alias = router.db_for_write(model, instance=drafts[0].row)
    columns = _columns_to_batch(constraint, model, alias) if len(drafts) > 1 else None
    if not (columns and isinstance(constraint, CheckConstraint)):
        yield from drafts
        return
    rows = {draft: Candidate([draft.value_of(each.name) for each in columns]) for draft in drafts}
    settled = {
        draft: row
        for draft, row in rows.items()
        if not any(isinstance(value, Unsettled) for value in row.values)
    }
    answers = ConditionAnswers(alias, Q(constraint.condition), columns, settled.values())
    yield from (draft for draft, row in settled.items() if not answers.answer_for(row))


def _columns_to_batch(constraint: Any, model: type[Model], alias: str) -> list[ModelColumn] | None:
    is_stock = isinstance(constraint, CheckConstraint) and has_stock_methods(
        constraint, ("validate",)
    )
    if not (is_stock and connections[alias].features.supports_comparing_boolean_expr):
        return None
    condition = Q(constraint.condition)
    # Django gives a condition the values of these names alone.
    known = {"pk", *(field.name for field in model._meta.local_concrete_fields)}
    names = sorted(condition.referenced_base_fields)
    if any(isinstance(part, _ASKED_ALONE) for part in condition.flatten()) or not known >= {*names}:
        return None
    return batchable_columns(model, names)
