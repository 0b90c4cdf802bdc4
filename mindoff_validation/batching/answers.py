"""A question about many unsaved rows, asked a chunk at a time."""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import nullcontext
from decimal import Decimal
from typing import Generic, NamedTuple, TypeVar

from django.core.exceptions import FieldError
from django.db import DatabaseError, connections, transaction
from django.db.models import Value

from .columns import UNSURE, ModelColumn
from .querysets import in_chunks

Answer = TypeVar("Answer")

MOST_TERMS = 450  # SQLite limits the depth of an expression, and every server a result's width.

_FEWEST_TO_SPLIT = 8
_REFUSALS = (DatabaseError, FieldError, ArithmeticError, TypeError, ValueError)


class Candidate(NamedTuple):
    """The values that a row would be saved with."""

    values: Sequence[object]
    own_key: Hashable = None  # The primary key of the stored row that it updates.


class ChunkedAnswers(Generic[Answer]):
    """Keeps each answer under the exact values that were asked about. Other values have none."""

    may_be_refused = True  # Whether a value can make the query fail, as in a division by zero.

    def __init__(
        self, alias: str, columns: Sequence[ModelColumn], rows: Iterable[Candidate], size: int
    ) -> None:
        self._alias = alias
        self._columns = columns
        self._has_fractions = any(column.value_type in (float, Decimal) for column in columns)
        distinct = {self._label(row): row for row in map(self._as_keys, rows) if row}
        chunks = in_chunks([*distinct.values()], size)
        self._unasked = {self._label(row): chunk for chunk in chunks for row in chunk}
        self._answers: dict[Hashable, Answer] = {}

    def answer_for(self, row: Candidate) -> Answer | None:
        """Return the database's answer, or None if the caller has to ask."""
        keys = self._as_keys(row)
        label = keys and self._label(keys)
        if chunk := self._unasked.get(label):
            for each in chunk:
                del self._unasked[self._label(each)]
            self._settle(chunk)
        return self._answers.get(label)

    def _as_keys(self, row: Candidate) -> Candidate | None:
        keys = tuple(map(ModelColumn.key, self._columns, row.values))
        return None if UNSURE in keys else Candidate(keys, row.own_key)

    def _label(self, row: Candidate) -> Hashable:
        """Python holds 1.0 and 1.00 equal, and an expression may not."""
        return (repr(row.values), row.own_key) if self._has_fractions else row

    def _note(self, rows: Iterable[Candidate], answers: Iterable[Answer]) -> None:
        self._answers.update(zip(map(self._label, rows), answers, strict=False))

    def _settle(self, rows: list[Candidate]) -> None:
        """Query the rows. If that fails, split them in two and retry, to isolate the cause."""
        needs_savepoint = self.may_be_refused and connections[self._alias].in_atomic_block
        try:
            with transaction.atomic(self._alias) if needs_savepoint else nullcontext():
                rows = self._ask(rows)
        except _REFUSALS as error:
            if isinstance(error, DatabaseError) and not self.may_be_refused:
                raise
        if len(rows) >= _FEWEST_TO_SPLIT:
            middle = len(rows) // 2
            self._settle(rows[:middle])
            self._settle(rows[middle:])

    def _ask(self, rows: list[Candidate]) -> list[Candidate]:
        """Note the answers, and return the rows that a smaller query might yet settle."""
        raise NotImplementedError

    def _expressions(self, row: Candidate) -> dict[str, Value]:
        pairs = zip(self._columns, row.values, strict=True)
        return {column.name: Value(value, column.field) for column, value in pairs}
