"""Which rows have these keys?"""

from collections import Counter
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import Self
from uuid import UUID

from django.db.models import Model, QuerySet

from ..internals import orm
from ..internals.orm import AnyQuerySet
from .columns import UNSURE, ModelColumn, ModelField, batchable_columns, column_for
from .querysets import (
    MOST_ROWS_FOR_A_KEY,
    BatchedQuery,
    can_batch,
    can_copy_rows,
    in_chunks,
    is_plain_model,
    most_parameters,
)

_COMPARED_EXACTLY = (int, UUID)  # No collation or rounding lets one row answer to two such keys.


class RowBatch(BatchedQuery):
    """Stands in for a `get()` of each key, and gives each occurrence an instance of its own.

    One round of queries fetches the first occurrence of every key. Unless rows can be copied,
    another fetches the second occurrences, and so on. A chunk is fetched when one of its keys is
    needed, so a validation that stops early pays less.
    """

    def __init__(
        self, queryset: AnyQuerySet, column: ModelColumn, values: Iterable[object]
    ) -> None:
        super().__init__(queryset)
        self.column = column
        self._expected = Counter(map(column.key, values))
        del self._expected[None], self._expected[UNSURE]
        self._handed_out: Counter[Hashable] = Counter()
        self._rounds = [self._chunk_of_each(list(self._expected))]
        self._fetched: dict[tuple[Hashable, int], Model | None] = {}  # By key and round.
        self._originals: dict[Hashable, Model] = {}  # To copy. The caller never gets these.
        self._first_found: dict[Hashable, Model | None] = {}
        self._absent: set[Hashable] = set()

    @classmethod
    def of(cls, queryset: object, name: str | None, values: Iterable[object]) -> Self | None:
        """Return a batch, if the queryset and the column of this name allow one."""
        if name is None or not can_batch(queryset):
            return None
        columns = batchable_columns(queryset.model, [name])
        return cls(queryset, columns[0], values) if columns else None

    def take(self, value: object) -> Model | None:
        """Return the value's row, or None if there is none or the batch is not sure."""
        key = self.column.key(value)
        if (original := self._originals.get(key)) is not None:
            return orm.copy_row(original)
        turn = self._handed_out[key]
        if turn >= self._expected[key]:
            return None
        if (key, turn) not in self._fetched:
            self._fetch_chunk_of(key, turn)
        row = self._fetched.pop((key, turn))
        # A key that this round left to the caller would fare no better in the next.
        self._handed_out[key] = self._expected[key] if row is None else turn + 1
        if row is not None and self._expected[key] > 1 and self._can_copy:
            self._originals[key] = orm.copy_row(row)
        return row

    def is_absent(self, value: object) -> bool:
        """Whether a value that `take` gave no row for surely has none."""
        return self.column.key(value) in self._absent

    def peek(self, value: object) -> Model | None:
        """Return the row that the value will probably get. It is only to be looked at."""
        key = self.column.key(value)
        if key in self._expected and key not in self._first_found:
            self._fetch_chunk_of(key, 0)
        return self._first_found.get(key)

    @cached_property
    def checks_spellings(self) -> bool:
        """Whether a second query must confirm that each row is spelt as its key is.

        A collation may match one key to two rows' text, and a model may respell what it read.
        """
        is_text = self.column.value_type is str
        return is_text and not (self.column.field.unique and is_plain_model(self.queryset.model))

    @cached_property
    def _can_copy(self) -> bool:
        return can_copy_rows(self.queryset)

    def _chunk_of_each(self, keys: list[Hashable]) -> dict[Hashable, list[Hashable]]:
        chunks = in_chunks(keys, most_parameters(self.queryset.db))
        return {key: chunk for chunk in chunks for key in chunk}

    def _fetch_chunk_of(self, key: Hashable, turn: int) -> None:
        if turn == len(self._rounds):
            repeated = [each for each in self._rounds[-1] if self._expected[each] > turn]
            self._rounds.append(self._chunk_of_each(repeated))
        chunk = self._rounds[turn][key]
        is_worth_a_query = len(chunk) > 1 or (turn == 0 and self._expected[key] > 1)
        found = self._fetch(chunk) if is_worth_a_query else {}
        self._fetched.update({(each, turn): found.get(each) for each in chunk})
        if turn == 0:
            self._first_found.update({each: found.get(each) for each in chunk})

    def _fetch(self, keys: list[Hashable]) -> dict[Hashable, Model]:
        """Return the row of each key that surely has exactly one, and note the absent keys."""
        column, limit = self.column, len(keys) * MOST_ROWS_FOR_A_KEY
        matching = self.queryset.filter(**{f"{column.name}__in": keys}).order_by()
        rows = list(matching[:limit])
        # Not getattr(): it would fetch a deferred column, row by row.
        found = [column.key(vars(row).get(column.field.attname)) for row in rows]
        counts = Counter(found)
        is_cut_short = len(rows) == limit
        if is_cut_short or not counts.keys() <= set(keys):
            return {}
        if not rows or self._misses_are_sure:
            self._absent.update(key for key in keys if key not in counts)
        if len(keys) > 1 and rows and self.checks_spellings:
            spellings = matching.values_list(column.name, flat=True).distinct()
            if set(spellings) != counts.keys():
                return {}
        return {key: row for key, row in zip(found, rows, strict=True) if counts[key] == 1}

    @property
    def _misses_are_sure(self) -> bool:
        return self.column.value_type in _COMPARED_EXACTLY


class RowsByKey:
    """Finds rows to update among any that it is given: a list, or a queryset of any kind.

    A key names a row only as it is spelt there, whatever the database's collation.
    """

    def __init__(self, rows: Iterable[Model], field: ModelField, values: Iterable[object]) -> None:
        self._column = column_for(field)
        self._found: dict[Hashable, dict[object, Model]] = {}  # By key, then by primary key.
        self._queryset = rows if isinstance(rows, QuerySet) and _can_filter(rows) else None
        if self._queryset is None:
            self._keep(rows)
        else:
            self._fetch(values)

    def rows_of(self, value: object) -> list[Model]:
        """Return the rows that have this key. One that was not foreseen takes a query."""
        key = self._column.key(value)
        if key not in self._found:
            self._fetch([value])
        return [*self._found.get(key, {}).values()]

    def _fetch(self, values: Iterable[object]) -> None:
        if self._queryset is None:
            return
        column = self._column
        by_key = {column.key(value): value for value in values}
        by_key.pop(None, None)
        by_key.pop(UNSURE, None)
        self._found.update({key: {} for key in by_key})
        wanted = [*by_key] if column.value_type else [*map(column.field.to_python, by_key.values())]
        for chunk in in_chunks(wanted, most_parameters(self._queryset.db)):
            self._keep(self._queryset.filter(**{f"{column.name}__in": chunk}))

    def _keep(self, rows: Iterable[Model]) -> None:
        for row in rows:
            key = self._column.key(getattr(row, self._column.field.attname))
            if key is not None and key is not UNSURE:
                self._found.setdefault(key, {}).setdefault(row.pk, row)


def _can_filter(queryset: AnyQuerySet) -> bool:
    """A filter is refused after a slice or a union, and changes what DISTINCT ON picks."""
    query = queryset.query
    return not (query.is_sliced or query.combinator or query.distinct_fields)
