"""One query for many keys. A batch gives only the answers that it is sure of.

Its caller asks the database in the usual way about everything else.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from functools import cached_property
from inspect import getattr_static
from typing import Any, Self, TypeGuard, TypeVar

from django.apps import apps
from django.db import connections, router
from django.db.models import Manager, Model, Q, QuerySet, signals

from ..internals import orm
from ..internals.orm import AnyQuerySet
from ..support.libraries import is_library_code
from .columns import Column, column_of, has_stock_methods, holds_immutable_values

Key = TypeVar("Key")
Combination = tuple[Hashable, ...]

_QUERYSET_METHODS = (
    *("get", "filter", "exists", "order_by", "distinct", "values_list"),
    *("__getitem__", "__iter__", "__len__", *orm.FETCHING_METHODS),
)
_MODEL_METHODS = ("__init__", "from_db", "__copy__", "__reduce__", "__getstate__", "__setstate__")
_OBJECT_METHODS = ("__new__", "__setattr__", "__reduce_ex__")
_MOST_PARAMETERS = 10_000
_PARAMETERS_OF_THE_QUERYSET = 100
_MOST_COMBINATIONS = 450  # They are joined by OR, and SQLite limits the depth of an expression.
_MOST_ROWS_FOR_A_KEY = 20
_BEGINNINGS = ("BEGIN", "BEGIN DEFERRED", "BEGIN IMMEDIATE", "BEGIN EXCLUSIVE")  # SQLite's.


def can_batch(queryset: object) -> TypeGuard[AnyQuerySet]:
    """Whether asking it for many keys gives what asking it for each would."""
    return (
        isinstance(queryset, QuerySet)
        and has_stock_methods(queryset, _QUERYSET_METHODS)
        and orm.gives_each_row_alone(queryset)
    )


def most_parameters(alias: str) -> int:
    """How many values one query of a batch may send to this database."""
    connection = connections[alias]
    limits = (connection.features.max_query_params, connection.ops.max_in_list_size())
    most = min(limit for limit in (*limits, _MOST_PARAMETERS) if limit)
    return most - _PARAMETERS_OF_THE_QUERYSET


def is_constant(source: object) -> bool:
    """Whether a manager or queryset makes the same query each time, with no code of the project."""
    if router.routers or not has_stock_methods(source, ("all", "filter", "get_queryset")):
        return False
    if isinstance(source, Manager):  # A related manager's method is Django's, but calls another.
        return type(source).get_queryset is Manager.get_queryset
    return isinstance(source, QuerySet)


def _is_plain(model: type[Model]) -> bool:
    """Whether none of the project's code runs when an instance is made or copied."""
    descriptors = (getattr_static(model, each.attname) for each in model._meta.concrete_fields)
    return (
        has_stock_methods(model, _MODEL_METHODS)
        and all(getattr(model, name) is getattr(object, name) for name in _OBJECT_METHODS)
        and not (signals.pre_init.has_listeners(model) or signals.post_init.has_listeners(model))
        and all(is_library_code(type(descriptor)) for descriptor in descriptors)
    )


def can_copy_rows(queryset: AnyQuerySet) -> bool:
    """Whether a shallow copy of one of its rows is as good as fetching that row again."""
    model = queryset.model
    return (
        orm.gives_bare_rows(queryset)
        and _is_plain(model)
        and all(map(holds_immutable_values, model._meta.concrete_fields))
        and model in apps.get_models()  # A copy finds its class by name.
    )


class WriteDetector:
    """Notices any statement that may write, after which a batch's answers may be out of date."""

    def __init__(self) -> None:
        self.is_stale = False
        self._undo: dict[str, Callable[[], None]] = {}
        self._savepoints: set[str] = set()

    def include(self, queryset: AnyQuerySet) -> None:
        """Start to look at the databases that this queryset's model is read from and written to."""
        self.include_model(queryset.model, queryset.db)

    def include_model(self, model: type[Model], read_from: str) -> None:
        """Start to look at this database, and at the one that the model is written to."""
        for alias in {read_from, router.db_for_write(model)} - self._undo.keys():
            self._undo[alias] = orm.wrap_statements(connections[alias], self._execute)

    def close(self) -> None:
        self.is_stale = True
        while self._undo:
            self._undo.popitem()[1]()

    def _execute(self, execute: Callable[..., object], sql: object, *arguments: object) -> object:
        statement = str(sql).lstrip()
        if statement[:6].upper() != "SELECT" and not self._only_marks_a_place(statement):
            self.is_stale = True
        return execute(sql, *arguments)

    def _only_marks_a_place(self, statement: str) -> bool:
        """Django checks a condition within a savepoint, which changes no row.

        Going back to a savepoint from before we began to look may undo a write that we never saw.
        """
        command, _, name = statement.rpartition(" ")
        if command == "SAVEPOINT":
            self._savepoints.add(name)
            return True
        if command == "ROLLBACK TO SAVEPOINT":
            return name in self._savepoints
        return command == "RELEASE SAVEPOINT" or statement in _BEGINNINGS


class Batch:
    """A chunk is fetched when one of its keys is needed, so a run that stops early pays less."""

    def __init__(self, queryset: AnyQuerySet) -> None:
        self.queryset = queryset
        self._state = orm.state_of(queryset)
        self._most_parameters = most_parameters(queryset.db)

    def covers(self, queryset: object) -> bool:
        """Whether this queryset would fetch what the batch's own does."""
        return isinstance(queryset, QuerySet) and orm.state_of(queryset) == self._state


def _chunk_of_each(keys: list[Key], size: int) -> dict[Key, list[Key]]:
    chunks = (keys[start : start + size] for start in range(0, len(keys), size))
    return {key: chunk for chunk in chunks for key in chunk}


class Rows(Batch):
    """The rows that some values name, with an instance of its own for each occurrence.

    One round of queries fetches the first occurrence of every key. Unless rows can be copied,
    another fetches the second occurrences, and so on.
    """

    def __init__(self, queryset: AnyQuerySet, column: Column, values: Iterable[object]) -> None:
        super().__init__(queryset)
        self.column = column
        self._expected = Counter(map(column.key, values))
        del self._expected[None]
        self._handed_out: Counter[Hashable] = Counter()
        self._rounds = [_chunk_of_each(list(self._expected), self._most_parameters)]
        self._fetched: dict[tuple[Hashable, int], Model | None] = {}  # By key and round.
        self._originals: dict[Hashable, Model] = {}  # To copy. The caller never gets these.
        self._first_found: dict[Hashable, Model | None] = {}

    @classmethod
    def of(cls, queryset: object, name: str | None, values: Iterable[object]) -> Self | None:
        """Return a batch, if the queryset and the column of this name allow one."""
        if name is None or not can_batch(queryset):
            return None
        column = column_of(queryset.model, name)
        return cls(queryset, column, values) if column else None

    def take(self, value: object) -> Model | None:
        """Return the value's row, or None if the caller has to ask the database."""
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

    def peek(self, value: object) -> Model | None:
        """Return the row that the value will probably get. It is only to be looked at."""
        key = self.column.key(value)
        if key in self._expected and key not in self._first_found:
            self._fetch_chunk_of(key, 0)
        return self._first_found.get(key)

    def _fetch_chunk_of(self, key: Hashable, turn: int) -> None:
        chunk = self._round(turn)[key]
        found = self._fetch(chunk)
        self._fetched.update({(each, turn): found.get(each) for each in chunk})
        if turn == 0:
            self._first_found.update({each: found.get(each) for each in chunk})

    @cached_property
    def _can_copy(self) -> bool:
        return can_copy_rows(self.queryset)

    def _round(self, turn: int) -> dict[Hashable, list[Hashable]]:
        if turn == len(self._rounds):
            keys = [key for key in self._rounds[-1] if self._expected[key] > turn]
            self._rounds.append(_chunk_of_each(keys, self._most_parameters))
        return self._rounds[turn]

    def _fetch(self, keys: list[Hashable]) -> dict[Hashable, Model]:
        """Return the row of each key that surely has exactly one."""
        if len(keys) == 1 and not (self._expected[keys[0]] > 1 and self._can_copy):
            return {}  # The caller's own query costs no more.
        column, limit = self.column, len(keys) * _MOST_ROWS_FOR_A_KEY
        matching = self.queryset.filter(**{f"{column.name}__in": keys}).order_by()
        rows = list(matching[:limit])
        found = [column.key(vars(row).get(column.field.attname)) for row in rows]
        counts = Counter(found)
        if len(rows) == limit or not counts.keys() <= set(keys):
            return {}
        if len(keys) > 1 and rows and self.checks_spellings:
            spellings = matching.values_list(column.name, flat=True).distinct()
            if set(spellings) != counts.keys():
                return {}
        return {key: row for key, row in zip(found, rows, strict=True) if counts[key] == 1}

    @cached_property
    def checks_spellings(self) -> bool:
        """A collation may match one key to two rows' text, and a model may respell what it read."""
        is_text = self.column.value_type is str
        return is_text and not (self.column.field.unique and _is_plain(self.queryset.model))


class FreeValues(Batch):
    """Which values of a column, or combinations for several columns, no row has.

    A value is free only if the database found no row for it, so no comparison of Python's can
    let a taken one pass.
    """

    def __init__(
        self, queryset: AnyQuerySet, columns: Sequence[Column], values: Iterable[Iterable[object]]
    ) -> None:
        super().__init__(queryset)
        self._columns = columns
        self.names = [column.name for column in columns]
        keys = [key for key in dict.fromkeys(map(self._key, values)) if None not in key]
        size = self._most_parameters // len(columns)
        size = min(size, _MOST_COMBINATIONS) if len(columns) > 1 else size
        self._chunks = _chunk_of_each(keys, size)
        self._is_free: dict[Combination, bool] = {}

    @classmethod
    def of(
        cls, queryset: object, names: list[str], values: Iterable[Iterable[object]]
    ) -> Self | None:
        """Return a batch, if the queryset and the columns of these names allow one."""
        if not can_batch(queryset):
            return None
        columns = [column for name in names if (column := column_of(queryset.model, name))]
        return cls(queryset, columns, values) if len(columns) == len(names) else None

    def is_free(self, values: Iterable[object]) -> bool:
        """Whether no row has these values. If False, the caller has to ask the database."""
        key = self._key(values)
        if key not in self._is_free and (chunk := self._chunks.get(key)):
            free = self._free_among(chunk)
            self._is_free.update(dict.fromkeys(chunk, False) | dict.fromkeys(free, True))
        return self._is_free.get(key, False)

    def _key(self, values: Iterable[object]) -> Combination:
        return tuple(map(Column.key, self._columns, values))

    def _free_among(self, keys: list[Combination]) -> list[Combination]:
        if len(keys) == 1:
            return []  # The caller's own query costs no more.
        similar = self._similar_to(keys).order_by().values_list(*self.names).distinct()
        taken = set(map(self._key, similar[: len(keys) * _MOST_ROWS_FOR_A_KEY]))
        if not taken:
            return keys
        others = [key for key in keys if key not in taken]
        return others if len(others) > 1 and not self._matching(others).exists() else []

    def _similar_to(self, keys: list[Combination]) -> AnyQuerySet:
        """The rows that have one of the keys' values in each column. It is quick to build."""
        by_column = zip(self.names, zip(*keys, strict=True), strict=True)
        lists: dict[str, Any] = {f"{name}__in": [*dict.fromkeys(each)] for name, each in by_column}
        return self.queryset.filter(**lists)

    def _matching(self, keys: list[Combination]) -> AnyQuerySet:
        if len(self.names) == 1:
            return self._similar_to(keys)
        combinations = (Q(*zip(self.names, key, strict=True)) for key in keys)
        return self.queryset.filter(Q(*combinations, _connector=Q.OR))
