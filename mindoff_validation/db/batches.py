"""One query for all the keys of a payload. A batch gives only the answers that it is sure of."""

import copy
import unicodedata
from collections.abc import Callable, Iterable
from typing import Any

from django.db import connections
from django.db.models import Model, QuerySet, signals

from ..internals import django
from .columns import Column, chunk_size
from .statements import among, rows_among

ABSENT: Any = object()

_FETCHING = ("get", "filter", "all", "exists", "iterator", "values_list", "__iter__", "_fetch_all")
_MUTABLE = (dict, list, set, bytearray)
# The columns of a combination are asked for one by one, which matches more rows than are wanted.
_MOST_ROWS_FOR_A_KEY = 20


def can_batch(queryset: Any) -> bool:
    return (
        isinstance(queryset, QuerySet)
        and all(getattr(type(queryset), name) is getattr(QuerySet, name) for name in _FETCHING)
        and django.gives_each_row_alone(queryset)
    )


def _folded(key: Any) -> Any:
    """Alike for text that a collation may hold to be the same."""
    if type(key) is not str:
        return key
    if key.isascii():
        return key.lower().rstrip()
    text = unicodedata.normalize("NFKD", key)
    return "".join(char for char in text.casefold() if not unicodedata.combining(char)).rstrip()


class _Batch:
    """Fetches a chunk when one of its keys is asked for, so a run that stops early pays less."""

    def __init__(self, queryset: Any, keys: Iterable[Any], width: int = 1) -> None:
        self.alias = queryset.db
        self._queryset = queryset
        distinct, size = list(dict.fromkeys(keys)), max(chunk_size(self.alias) // width, 1)
        chunks = [distinct[start : start + size] for start in range(0, len(distinct), size)]
        self._pending = {key: chunk for chunk in chunks for key in chunk}

    def _is_plain(self, column: Column) -> bool:
        is_binary = connections[self.alias].vendor in ("postgresql", "sqlite")
        return column.gives is not str or (is_binary and not column.field.db_collation)

    def _fetch_for(self, key: Any) -> None:
        if chunk := self._pending.get(key):
            for each in chunk:
                del self._pending[each]
            self._fetch(chunk)

    def _fetch(self, keys: list[Any]) -> None:
        raise NotImplementedError


class Rows(_Batch):
    def __init__(self, queryset: Any, column: Column, keys: Iterable[Any]) -> None:
        super().__init__(queryset, (key for key in keys if key is not None))
        self.cloners: dict[Any, Callable[[], Any]] = {}  # Makers that nobody can see being called.
        self._column = column
        self._makers: dict[Any, Callable[[], Any]] = {}

    def get(self, key: Any) -> Any:
        """An instance of the caller's own; ABSENT; or None if only a query for it can tell."""
        if key not in self._makers:
            self._fetch_for(key)
        maker = self._makers.get(key)
        return maker() if maker else None

    def _fetch(self, keys: list[Any]) -> None:
        matches: dict[Any, list[tuple[Any, Callable[[], Any]]]] = {}
        for found, maker in self._found(keys):
            if found is None:  # The queryset defers the column.
                return
            matches.setdefault(_folded(found), []).append((found, maker))
        # Under a collation, text may have matched a row that is spelt in another way.
        is_plain = self._is_plain(self._column)
        for key in keys:
            alike = matches.get(_folded(key), [])
            same = [maker for found, maker in alike if found == key]
            if len(same) == 1 and (is_plain or len(alike) == 1):
                self._makers[key] = maker = same[0]
                if maker.__module__ == django.__name__:
                    self.cloners[key] = maker
            elif not alike and (is_plain or not matches):
                self._makers[key] = lambda: ABSENT

    def _found(self, keys: list[Any]) -> Iterable[tuple[Any, Callable[[], Any]]]:
        queryset = self._queryset
        meta, name = queryset.model._meta, self._column.name
        attribute = (meta.pk if name == "pk" else meta.get_field(name)).attname
        if not django.gives_bare_rows(queryset):
            return [
                (vars(row).get(attribute), _copier(row))
                for row in among(queryset, self._column, keys)
            ]
        names = [field.attname for field in meta.concrete_fields]
        at, model = names.index(attribute), queryset.model
        rows = rows_among(queryset, self._column, keys, names)
        is_plain = _is_made_plainly(model)
        return [(row[at], _maker(model, self.alias, names, row, is_plain)) for row in rows]


def _copier(row: Any) -> Callable[[], Any]:
    return lambda: django.deep_copy_of(row)


def _is_made_plainly(model: Any) -> bool:
    """Whether none of the user's code runs when an instance is made."""
    steps = ("__new__", "__init__", "__setattr__")
    return (
        all(getattr(model, step) is getattr(Model, step) for step in steps)
        and model.from_db.__func__ is Model.from_db.__func__  # type: ignore[attr-defined]
        and not (signals.pre_init.has_listeners(model) or signals.post_init.has_listeners(model))
        and all(
            type(f).descriptor_class.__module__.startswith("django.")
            for f in model._meta.concrete_fields
        )
    )


def _maker(model: Any, alias: str, names: list[str], row: Any, is_plain: bool) -> Callable[[], Any]:
    if any(isinstance(value, _MUTABLE) for value in row):
        return lambda: model.from_db(alias, names, copy.deepcopy(row))
    if not is_plain:
        return lambda: model.from_db(alias, names, row)
    return django.cloner_of(model.from_db(alias, names, row))


class Vacancies(_Batch):
    """Which values of a column, or combinations of several, no row has. Each is a tuple."""

    def __init__(self, queryset: Any, columns: list[Column], keys: Iterable[Any]) -> None:
        super().__init__(queryset, (key for key in keys if None not in key), len(columns))
        self._columns = columns
        self.free: set[Any] = set()  # So far.

    def is_free(self, key: tuple[Any, ...]) -> bool:
        self._fetch_for(key)
        return key in self.free

    def _taken(self, keys: list[Any]) -> list[Any]:
        names = [column.name for column in self._columns]
        lists = {f"{name}__in": {key[at] for key in keys} for at, name in enumerate(names)}
        rows = self._queryset.filter(**lists).order_by().values_list(*names)
        return list(rows[: len(keys) * _MOST_ROWS_FOR_A_KEY])

    def _fetch(self, keys: list[Any]) -> None:
        taken = self._taken(keys)
        if taken and len(self._columns) == 1:
            # The database says whether the others match too, whatever its collation.
            found = set(taken)
            keys = [key for key in keys if key not in found]
            taken = self._taken(keys) if keys and self._columns[0].gives is str else []
            self.free.update(() if taken else keys)
        elif len(taken) < len(keys) * _MOST_ROWS_FOR_A_KEY:
            compared = [at for at, column in enumerate(self._columns) if self._is_plain(column)]

            def outline(key: tuple[Any, ...]) -> tuple[Any, ...]:
                return tuple(_folded(key[at]) for at in compared)

            outlines = set(map(outline, taken))
            self.free.update(key for key in keys if outline(key) not in outlines)
