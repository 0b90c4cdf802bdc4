"""Drafts whose unique values a stored row has already."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import router

from ..batching.answers import Candidate
from ..batching.columns import column_for
from ..batching.free_values import FreeValues
from ..batching.querysets import can_batch
from ..failures import Failure
from .constraints import failures_of_constraint
from .draft import Draft, Unsettled, fields_by_name
from .unique_keys import Coverage, Values, condition_values
from .uniqueness import Uniqueness


def taken_among(
    rule: Uniqueness, drafts: Sequence[Draft], released: Collection[object] = ()
) -> Iterator[tuple[Draft, Failure]]:
    """Yield each draft that the rule refuses, with its failure.

    `released` has the keys of stored rows that will have given up their values by then.
    """
    if rule.is_left_to_django:
        for draft in drafts:
            yield from ((draft, each) for each in _left_to_django(rule, draft))
        return
    asked = [(draft, *found) for draft in drafts if (found := _question(rule, draft))]
    if not asked:
        return
    queryset: Any = rule.model._meta.default_manager.using(router.db_for_write(rule.model))  # type: ignore[union-attr]
    queryset = queryset.filter(rule.condition) if rule.condition else queryset
    queryset = queryset.exclude(pk__in=released) if released else queryset
    columns = [column_for(fields_by_name(rule.model)[name]) for name in rule.names]
    is_batched = len(asked) > 1 and can_batch(queryset) and all(c.value_type for c in columns)
    batched = [candidate for _, candidate, _ in asked] if is_batched else []
    expressions = () if rule.is_plain else rule.terms
    free_values = FreeValues(queryset, columns, batched, expressions, rule.nulls_are_distinct)
    coverage = Coverage(rule, [condition for _, _, condition in asked])
    for draft, candidate, condition in asked:
        if is_batched and (free_values.answer_for(candidate) or not coverage.covers(condition)):
            continue
        if free_values.is_taken(candidate) and coverage.covers(condition):
            yield draft, _failure(rule, draft)


def _question(rule: Uniqueness, draft: Draft) -> tuple[Candidate, Values] | None:
    """The draft's values and the condition's. None if it cannot collide, or is unsettled."""
    values = tuple(map(draft.value_of, rule.names))
    condition = condition_values(rule, draft)
    if condition is None or any(isinstance(value, Unsettled) for value in values):
        return None
    if rule.is_plain and rule.nulls_are_distinct and any(value is None for value in values):
        return None
    own_key = draft.own_key(rule.model)
    is_its_own_key = rule.names == (rule.model._meta.pk.name,) and values == (own_key,)
    return None if is_its_own_key else (Candidate(values, own_key), condition)


def _left_to_django(rule: Uniqueness, draft: Draft) -> list[Failure]:
    assert rule.constraint is not None
    if any(isinstance(draft.value_of(name), Unsettled) for name in rule.names):
        return []
    return failures_of_constraint(rule.constraint, rule.model, draft)


def _failure(rule: Uniqueness, draft: Draft) -> Failure:
    """The failure in Django's words."""
    constraint: Any = rule.constraint
    row: Any = draft.row
    error: ValidationError
    if rule.period:
        error = row.date_error_message(rule.period, *rule.fields)
    elif constraint is None or (rule.fields and not (rule.condition or _is_worded(constraint))):
        error = row.unique_error_message(rule.model, rule.fields)
    else:
        error = ValidationError(constraint.get_violation_error_message())
    is_of_one_field = constraint is None and (rule.period or len(rule.fields) == 1)
    name = getattr(constraint, "violation_error_code", None) or "unique"
    return Failure(rule.fields[:1] if is_of_one_field else (), name, error.messages[0])


def _is_worded(constraint: Any) -> bool:
    return bool(constraint.violation_error_message != constraint.default_violation_error_message)
