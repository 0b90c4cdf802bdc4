"""Which of these rows surely pass a condition?"""

from collections.abc import Iterable, Sequence
from typing import Any

from django.db.models import BooleanField, Q
from django.db.models.functions import Coalesce

from ..internals.conditions import results_for
from .answers import MOST_TERMS, Candidate, ChunkedAnswers
from .columns import ModelColumn
from .querysets import most_parameters


class ExpressionAnswers(ChunkedAnswers[tuple[object]]):
    """What an expression comes to for each row. It is given in a tuple, as it may be None."""

    def __init__(
        self, alias: str, expression: Any, columns: Sequence[ModelColumn], rows: Iterable[Candidate]
    ) -> None:
        self._expression = expression
        size = most_parameters(alias) // _parameters_in(Q(expression))
        super().__init__(alias, columns, rows, min(size, MOST_TERMS))

    def _ask(self, rows: list[Candidate]) -> list[Candidate]:
        results = results_for(self._expression, map(self._expressions, rows), self._alias)
        self._note(rows, zip(results))
        return []


class ConditionAnswers:
    """True for a row that makes the condition true or NULL, as a check constraint asks."""

    def __init__(
        self, alias: str, condition: Q, columns: Sequence[ModelColumn], rows: Iterable[Candidate]
    ) -> None:
        may_hold = Coalesce(condition, True, output_field=BooleanField())
        self._results = ExpressionAnswers(alias, may_hold, columns, rows)

    def answer_for(self, row: Candidate) -> bool | None:
        """Return the database's answer, or None if the caller has to ask."""
        result = self._results.answer_for(row)
        return None if result is None else bool(result[0])


def _parameters_in(condition: Q) -> int:
    """About how many it takes: a value for each part, and the column's value beside it."""
    parts = (part for part in condition.flatten() if not isinstance(part, Q))
    return 1 + sum(len(part) + 1 if isinstance(part, list | tuple | set) else 2 for part in parts)
