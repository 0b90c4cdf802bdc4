"""What a unique rule makes of unsaved rows: their keys, and which ones its condition covers."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import Any, TypeAlias

from django.db import router
from django.db.models import Case, F, Q, Value, When
from django.db.models.functions import Lower, Upper

from ..batching.answers import Candidate
from ..batching.columns import batchable_columns, comparison_key
from ..batching.conditions import ConditionAnswers, ExpressionAnswers
from ..engine.values import MISSING
from .draft import NOT_YET_KNOWN, Draft, Unsettled, fields_by_name
from .uniqueness import Uniqueness, columns_in

Values: TypeAlias = tuple[object, ...]

_SAME_FOR_ALL = object()
_FOLDS = {Lower: str.lower, Upper: str.upper}  # Databases agree on these for ASCII alone.


def compared_values(rule: Uniqueness, draft: Draft, shared: Collection[str] = ()) -> Values | None:
    """Return the draft's values for `rule.names`, or None unless they are all settled.

    Rows that are nested in one new parent share its token, in place of the key that it lacks.
    """
    values = []
    for name in rule.names:
        value = draft.value_of(name)
        if value is NOT_YET_KNOWN and name in draft.links:
            value = draft.links[name].token
        elif value is NOT_YET_KNOWN and name in shared:
            value = _SAME_FOR_ALL
        elif isinstance(value, Unsettled):
            return None
        values.append(value)
    return tuple(values)


def condition_values(rule: Uniqueness, draft: Draft) -> Values | None:
    """Return what the rule's condition reads, or None unless that is all settled."""
    values = tuple(map(draft.likely_value_of, rule.condition_names))
    return None if any(isinstance(value, Unsettled) for value in values) else values


def keys_of(rule: Uniqueness, rows: Sequence[Values]) -> list[Hashable]:
    """Return a key for each row. Rows collide if their keys are equal. None collides with none."""
    by_term = [_results_of(rule, term, rows) for term in rule.terms]
    keys: list[Hashable] = []
    for results in zip(*by_term, strict=True):
        is_distinct_null = rule.nulls_are_distinct and any(each is None for each in results)
        if is_distinct_null or any(each is MISSING for each in results):
            keys.append(None)
        else:
            keys.append(tuple(map(comparison_key, results)))
    return keys


def _results_of(rule: Uniqueness, term: Any, rows: Sequence[Values]) -> list[object]:
    """The term's value for each row. MISSING if not even the database could say."""
    if rule.is_plain:
        place = rule.names.index(term.name)
        return [row[place] for row in rows]
    names = [*dict.fromkeys(columns_in(rule.model, term))]
    places = [rule.names.index(name) for name in names]
    inputs = [tuple(row[place] for place in places) for row in rows]
    results = [_without_database(term, names, each) for each in inputs]
    unsettled = [
        Candidate(each) for each, result in zip(inputs, results, strict=True) if result is MISSING
    ]
    columns = batchable_columns(rule.model, names) if unsettled else None
    if not columns:
        return results
    answers = ExpressionAnswers(router.db_for_write(rule.model), term, columns, unsettled)
    for index, each in enumerate(inputs):
        if results[index] is MISSING and (answer := answers.answer_for(Candidate(each))):
            results[index] = answer[0]
    return results


def _without_database(term: Any, names: list[str], values: Values) -> object:
    fold = _FOLDS.get(type(term))
    inner: Any = term.source_expressions[0] if fold else term
    if not (len(names) == 1 and inner == F(names[0])):
        return MISSING
    [value] = values
    if fold is None or value is None:
        return value
    return fold(value) if isinstance(value, str) and value.isascii() else MISSING


class Coverage:
    """Says which rows meet a rule's condition. The first question asks about all of `rows`."""

    def __init__(self, rule: Uniqueness, rows: Iterable[Values]) -> None:
        self._rule = rule
        self._rows = rows
        self._alias = router.db_for_write(rule.model)
        self._answers: ConditionAnswers | None = None
        self._asked_alone: dict[Hashable, bool] = {}

    def covers(self, values: Values) -> bool:
        """Whether a row with these values of `condition_names` falls under the rule."""
        rule = self._rule
        if rule.condition is None:
            return True
        # A condition that comes to NULL leaves the row out of the index.
        is_met = Q(Case(When(rule.condition, then=True), default=False))
        if self._answers is None and (
            columns := batchable_columns(rule.model, rule.condition_names)
        ):
            rows = map(Candidate, self._rows)
            self._answers = ConditionAnswers(self._alias, is_met, columns, rows)
        answer = None if self._answers is None else self._answers.answer_for(Candidate(values))
        if answer is not None:
            return answer
        key = comparison_key(values)
        if key not in self._asked_alone:
            fields, pairs = (
                fields_by_name(rule.model),
                zip(rule.condition_names, values, strict=True),
            )
            against = {name: Value(value, fields[name]) for name, value in pairs}
            self._asked_alone[key] = bool(is_met.check(against, self._alias))
        return self._asked_alone[key]
