"""Which of these values are surely free?"""

import unicodedata
from collections.abc import Iterable, Sequence
from itertools import count, repeat
from typing import Any
from uuid import UUID

from django.db.models import Count, F, Func, Q
from django.db.models.lookups import Exact, IsNull

from ..internals.orm import AnyQuerySet
from .answers import MOST_TERMS, Candidate, ChunkedAnswers
from .columns import ModelColumn
from .querysets import MOST_ROWS_FOR_A_KEY, most_parameters

_MANY_STORED = 200  # From here on, two more queries are quicker than a term for each row.


class FreeValues(ChunkedAnswers[bool]):
    """True for a row whose values no other stored row has.

    The only proof is a query that finds nothing, so no comparison of Python's can let a taken
    value pass. With `expressions`, those are compared in place of the columns that they read.
    """

    def __init__(
        self,
        queryset: AnyQuerySet,
        columns: Sequence[ModelColumn],
        rows: Iterable[Candidate],
        expressions: Sequence[Any] = (),
        nulls_are_distinct: bool = True,
    ) -> None:
        self._queryset = queryset.order_by()
        self._names = [column.name for column in columns]
        self._compared = expressions
        self._nulls_are_distinct = nulls_are_distinct
        self._is_plain = nulls_are_distinct and not expressions
        self._is_read_exactly = all(column.value_type in (str, int, UUID) for column in columns)
        self._serial_numbers = count()
        self.may_be_refused = bool(expressions)
        if nulls_are_distinct and not expressions:  # The caller needs no query for a null.
            rows = (row for row in rows if all(value is not None for value in row.values))
        rows = list(rows)
        are_new = all(row.own_key is None for row in rows)
        self._uses_lists = are_new and nulls_are_distinct
        self._is_one_list = self._uses_lists and len(expressions or columns) == 1
        size = most_parameters(queryset.db) // (len(columns) + (not are_new))
        super().__init__(
            queryset.db, columns, rows, size if self._is_one_list else min(size, MOST_TERMS)
        )

    def is_taken(self, row: Candidate) -> bool:
        """Ask about one row by itself, whatever its values and the queryset are like."""
        return self._queryset.filter(self._collision(row)).exists()

    def _ask(self, rows: list[Candidate]) -> list[Candidate]:
        if not (rows := self._without_sole_holders(rows)):
            return []
        # A list for each column is much quicker to build, and usually finds nothing either.
        is_rough = self._uses_lists and not (self._is_one_list or self._compared)
        similar = self._in_each_column(rows) if is_rough else self._colliding_with(rows)
        holders = list(similar.values_list(*self._names, "pk")[: len(rows) * MOST_ROWS_FOR_A_KEY])
        if holders:
            unsuspected = _not_held(rows, holders)
            is_unexplained = len(unsuspected) == len(rows) and not is_rough
            rows = unsuspected
            if is_unexplained or not rows or self._colliding_with(rows).exists():
                return rows
        self._note(rows, repeat(True))
        return []

    def _without_sole_holders(self, rows: list[Candidate]) -> list[Candidate]:
        """Note the stored rows that keep values which no other has, and return the rest."""
        stored = [row for row in rows if row.own_key is not None]
        if len(stored) < _MANY_STORED or not (self._is_plain and self._is_read_exactly):
            return rows
        query = self._queryset.query
        if query.annotations or query.distinct or query.extra:  # These would change the groups.
            return rows
        similar = self._in_each_column(stored)
        held = set(similar.values_list(*self._names, "pk")[: len(stored) * MOST_ROWS_FOR_A_KEY])
        keeping = {row for row in stored if (*row.values, row.own_key) in held}
        # The database groups by its own collation.
        groups = similar.values(*self._names).annotate(mindoff_holders=Count("*"))
        if not keeping or groups.filter(mindoff_holders__gt=1)[:1]:
            return rows
        self._note(keeping, repeat(True))
        return [row for row in rows if row not in keeping]

    def _in_each_column(self, rows: list[Candidate]) -> AnyQuerySet:
        """The stored rows that have, in each column, the value of one of these rows."""
        by_column = zip(self._names, zip(*(row.values for row in rows), strict=True), strict=True)
        lists: dict[str, Any] = {f"{name}__in": [*dict.fromkeys(each)] for name, each in by_column}
        return self._queryset.filter(**lists)

    def _colliding_with(self, rows: list[Candidate]) -> AnyQuerySet:
        """The other stored rows that have all the values of one of these rows."""
        is_one_column = self._is_plain and len(self._names) == 1
        if is_one_column and all(row.own_key is None for row in rows):
            return self._in_each_column(rows)
        if not self._is_one_list:
            return self._queryset.filter(Q(*map(self._collision, rows), _connector=Q.OR))
        wanted = [self._applied(self._compared[0], row) for row in rows]
        with_expression = self._queryset.alias(mindoff_compared=self._compared[0])
        matching: AnyQuerySet = with_expression.filter(mindoff_compared__in=wanted)
        return matching

    def _collision(self, row: Candidate) -> Q:
        """What is true of another stored row that has this one's values."""
        parts: list[Any] = [] if self._compared else [*zip(self._names, row.values, strict=True)]
        for expression in self._compared:
            own = self._applied(expression, row)
            is_same = Q(Exact(expression, own))
            if not self._nulls_are_distinct:
                is_same |= Q(IsNull(expression, True), IsNull(own, True))
            parts.append(is_same)
        return Q(*parts) if row.own_key is None else Q(*parts, ~Q(pk=row.own_key))

    def _applied(self, expression: Any, row: Candidate) -> object:
        """The expression, with the row's values in place of its columns."""
        values = self._expressions(row)
        own = expression.replace_expressions({F(name): values[name] for name in self._names})
        # Django holds all copies of one expression equal, and IN would keep only the first.
        return Func(own, template="%(expressions)s", told_apart_by=next(self._serial_numbers))


def _not_held(rows: list[Candidate], holders: list[Any]) -> list[Candidate]:
    """The rows that look unlike each other stored row. A holder ends in its primary key."""
    held_by: dict[tuple[object, ...], set[object]] = {}
    for *values, pk in holders:
        held_by.setdefault(_roughly(values), set()).add(pk)
    return [row for row in rows if held_by.get(_roughly(row.values), set()) <= {row.own_key}]


def _roughly(values: Iterable[object]) -> tuple[object, ...]:
    """Without case, accents or outer spaces. It only picks the rows to leave to the caller."""
    return tuple(_plain_text(value) if isinstance(value, str) else value for value in values)


def _plain_text(text: str) -> str:
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(each for each in letters if not unicodedata.combining(each))
    return text.casefold().strip()
