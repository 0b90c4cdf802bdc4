"""Which of these rows surely pass a condition?"""

from collections.abc import Iterable, Sequence

from django.db.models import Q

from ..internals.conditions import may_hold_for
from .answers import MOST_TERMS, Candidate, ChunkedAnswers
from .columns import ModelColumn
from .querysets import most_parameters


class ConditionAnswers(ChunkedAnswers):
    """True for a row that makes the condition true or NULL, as a check constraint asks."""

    def __init__(
        self, alias: str, condition: Q, columns: Sequence[ModelColumn], rows: Iterable[Candidate]
    ) -> None:
        self._condition = condition
        size = most_parameters(alias) // _parameters_in(condition)
        super().__init__(alias, columns, rows, min(size, MOST_TERMS))

    def _ask(self, rows: list[Candidate]) -> list[Candidate]:
        self._note(rows, may_hold_for(self._condition, map(self._expressions, rows), self._alias))
        return []


def _parameters_in(condition: Q) -> int:
    """About how many it takes: a value for each part, and the column's value beside it."""
    parts = (part for part in condition.flatten() if not isinstance(part, Q))
    return 1 + sum(len(part) + 1 if isinstance(part, list | tuple | set) else 2 for part in parts)
