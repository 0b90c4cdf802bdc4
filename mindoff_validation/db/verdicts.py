"""What the database says of many unsaved rows at once.

An answer is kept under the exact values that were asked about. Any other values have none.
"""

import math
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from datetime import timedelta
from itertools import count
from typing import Any, TypeAlias

from django.core.exceptions import FieldError
from django.db import DatabaseError, connections, models, transaction
from django.db.models import F, Func, Q, Value
from django.db.models.lookups import Exact, IsNull

from ..engine.values import MISSING
from ..internals.conditions import may_hold_for
from ..internals.orm import AnyQuerySet
from .batches import most_parameters
from .columns import Column, column_of

Values: TypeAlias = tuple[object, ...]

_MOST_TERMS = 450  # SQLite limits the depth of an expression, and every server a result's width.
_FEWEST_TO_SPLIT = 8
_MOST_DAYS = 1_000_000
_REFUSALS = (DatabaseError, FieldError, ArithmeticError, TypeError, ValueError)
_OTHER_TYPES: dict[type, type] = {models.FloatField: float, models.DurationField: timedelta}


def columns_of(model: type[models.Model], names: Iterable[str]) -> list[Column] | None:
    """Return the columns of these names, or None unless a batch can ask about them all."""
    fields = {field.name: field for field in model._meta.concrete_fields}
    columns = []
    for name in names:
        if value_type := _OTHER_TYPES.get(type(fields.get(name))):
            columns.append(Column(name, fields[name], value_type))
        elif column := column_of(model, name):
            columns.append(column)
        else:
            return None
    return columns


def _exact(column: Column, value: object) -> object:
    """The value as the column takes it, or MISSING if that is not certain."""
    if isinstance(value, models.Choices):
        value = value.value
    if value is None or (column.value_type is str and type(value) is str and not value):
        return value
    if column.value_type is float and type(value) is int and abs(value) < 2**53:
        value = float(value)
    if isinstance(value, float) and not math.isfinite(value):
        return MISSING
    if isinstance(value, timedelta) and abs(value.days) > _MOST_DAYS:
        return MISSING
    key = column.key(value)
    return MISSING if key is None else key


class _Verdicts:
    """Asks about the chunk of a row when that row's answer is first needed."""

    _may_be_refused = True

    def __init__(
        self, alias: str, columns: Sequence[Column], rows: Iterable[Iterable[object]], size: int
    ) -> None:
        self._alias, self._columns = alias, columns
        # Keyed by `repr`, as Python holds 1.0 and 1.00 equal, and an expression may not.
        exact = [*{repr(row): row for row in map(self._exact_row, rows) if row}.values()]
        size = max(size, 1)
        chunks = (exact[start : start + size] for start in range(0, len(exact), size))
        self._unasked = {repr(row): chunk for chunk in chunks for row in chunk}
        self._answers: dict[str, bool] = {}

    def answer_for(self, values: Iterable[object]) -> bool | None:
        """Return the database's answer, or None if the caller has to ask."""
        key = repr(self._exact_row(values))
        if chunk := self._unasked.get(key):
            for row in chunk:
                del self._unasked[repr(row)]
            self._settle(chunk)
        return self._answers.get(key)

    def _exact_row(self, values: Iterable[object]) -> Values | None:
        row = tuple(map(_exact, self._columns, values))
        return None if any(value is MISSING for value in row) else row

    def _settle(self, rows: list[Values]) -> None:
        """Ask about the rows. One that spoils the query is closed in on by halves."""
        needs_savepoint = self._may_be_refused and connections[self._alias].in_atomic_block
        try:
            with transaction.atomic(self._alias) if needs_savepoint else nullcontext():
                rows = self._ask(rows)
        except _REFUSALS as error:
            if isinstance(error, DatabaseError) and not self._may_be_refused:
                raise
        if len(rows) >= _FEWEST_TO_SPLIT:
            self._settle(rows[: len(rows) // 2])
            self._settle(rows[len(rows) // 2 :])

    def _ask(self, rows: list[Values]) -> list[Values]:
        """Note the answers, and return the rows that a smaller query might yet settle."""
        raise NotImplementedError

    def _expressions(self, row: Values) -> dict[str, Value]:
        pairs = zip(self._columns, row, strict=True)
        return {column.name: Value(value, column.field) for column, value in pairs}


class ConditionVerdicts(_Verdicts):
    """Whether a condition is true or NULL for each row."""

    def __init__(
        self, alias: str, condition: Q, columns: Sequence[Column], rows: Iterable[Iterable[object]]
    ) -> None:
        self._condition = condition
        size = most_parameters(alias) // _weight_of(condition)
        super().__init__(alias, columns, rows, min(size, _MOST_TERMS))

    def _ask(self, rows: list[Values]) -> list[Values]:
        verdicts = may_hold_for(self._condition, map(self._expressions, rows), self._alias)
        self._answers.update(zip(map(repr, rows), verdicts, strict=True))
        return []


def _weight_of(condition: Q) -> int:
    """About how many parameters it takes: a value for each part, and the column's beside it."""
    parts = (part for part in condition.flatten() if not isinstance(part, Q))
    return 1 + sum(len(part) + 1 if isinstance(part, list | tuple | set) else 2 for part in parts)


class UniqueVerdicts(_Verdicts):
    """True for a row whose values no other stored row has.

    Each row ends in the primary key of the stored row that it updates, or in None. The only proof
    is a query that finds nothing, so no comparison of Python's can let a taken value pass.
    """

    def __init__(
        self,
        queryset: AnyQuerySet,
        columns: Sequence[Column],
        rows: Iterable[Sequence[object]],
        expressions: Sequence[Any] = (),
        nulls_are_distinct: bool = True,
    ) -> None:
        self._queryset, self._compared = queryset.order_by(), expressions
        self._nulls_are_distinct = nulls_are_distinct
        self._serial_numbers = count()
        self._names = [column.name for column in columns[:-1]]
        self._may_be_refused = bool(expressions)
        rows = [*rows]
        if nulls_are_distinct and not expressions:  # The caller needs no query for a null.
            rows = [row for row in rows if all(value is not None for value in row[:-1])]
        is_one_part = len(expressions or self._names) == 1 and nulls_are_distinct
        self._fits_one_list = is_one_part and all(row[-1] is None for row in rows)
        size = most_parameters(queryset.db) // (len(columns) - self._fits_one_list)
        size = size if self._fits_one_list else min(size, _MOST_TERMS)
        super().__init__(queryset.db, columns, rows, size)

    def _ask(self, rows: list[Values]) -> list[Values]:
        holders = self._others_like(rows).values_list(*self._names, "pk")[: len(rows)]
        taken: dict[Values, set[object]] = {}
        for *values, pk in holders:
            taken.setdefault(_roughly(values), set()).add(pk)
        if taken:
            unsuspected = [row for row in rows if taken.get(_roughly(row[:-1]), set()) <= {row[-1]}]
            is_unexplained = len(unsuspected) == len(rows)
            rows = unsuspected
            if is_unexplained or not rows or self._others_like(rows).exists():
                return rows
        self._answers.update(dict.fromkeys(map(repr, rows), True))
        return []

    def _others_like(self, rows: list[Values]) -> AnyQuerySet:
        if not self._fits_one_list:
            return self._queryset.filter(Q(*map(self._collision, rows), _connector=Q.OR))
        if not self._compared:
            return self._queryset.filter(Q((f"{self._names[0]}__in", [row[0] for row in rows])))
        wanted = [self._own_side(self._compared[0], row) for row in rows]
        with_expression = self._queryset.alias(mindoff_compared=self._compared[0])
        matching: AnyQuerySet = with_expression.filter(mindoff_compared__in=wanted)
        return matching

    def _collision(self, row: Values) -> Q:
        """What is true of another stored row that has this one's values."""
        parts: list[Any] = [] if self._compared else [*zip(self._names, row, strict=False)]
        for expression in self._compared:
            own = self._own_side(expression, row)
            is_same = Q(Exact(expression, own))
            if not self._nulls_are_distinct:
                is_same |= Q(IsNull(expression, True), IsNull(own, True))
            parts.append(is_same)
        return Q(*parts) if row[-1] is None else Q(*parts, ~Q(pk=row[-1]))

    def _own_side(self, expression: Any, row: Values) -> object:
        values = self._expressions(row)
        own = expression.replace_expressions({F(name): values[name] for name in self._names})
        # Django holds all copies of one expression equal, and IN would keep only the first.
        return Func(own, template="%(expressions)s", told_apart_by=next(self._serial_numbers))


def _roughly(values: Iterable[object]) -> Values:
    """Without case, accents or outer spaces. It only picks the rows to leave to the caller."""
    return tuple(_plain_text(value) if isinstance(value, str) else value for value in values)


def _plain_text(text: str) -> str:
    letters = text if text.isascii() else unicodedata.normalize("NFKD", text)
    return "".join(each for each in letters if not unicodedata.combining(each)).casefold().strip()
