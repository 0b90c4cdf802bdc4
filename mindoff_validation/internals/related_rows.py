"""Gives an unsaved row the related rows that it will have, as if they had been prefetched."""

import sys
from functools import lru_cache
from typing import Any, NoReturn

from django.db.models import Model

_PREFETCHED = "_prefetched_objects_cache"
_QUERYING = ("_chain", "aggregate", "iterator", "update", "delete")
_READING = ("_fetch_all", "count", "exists", "contains")


def show(row: Model, relation: Any, rows: list[Model] | None, stop: Any) -> None:
    """Make the relation's manager give these rows. Whatever needs a query raises `stop`."""
    queryset = relation.related_model._default_manager.none()
    base: Any = type(queryset)
    queryset.__class__ = _stopping_class(base, stop, rows is not None)
    queryset._result_cache, queryset._prefetch_done = rows, True
    prefetched = getattr(row, _PREFETCHED, {})
    setattr(row, _PREFETCHED, prefetched | {relation.cache_name: queryset})
    if row._state.adding and vars(row).get(row._meta.pk.attname) is None:
        setattr(row, "_is_pk_set", _is_asked_by_a_manager)  # noqa: B010


def forget_prefetched(row: Model) -> None:
    """Let the row's relations be read anew, as DRF's own update view does."""
    if getattr(row, _PREFETCHED, None):
        setattr(row, _PREFETCHED, {})


def forget_prefetched_of(row: Model, name: str) -> None:
    """The same for one many-to-many field."""
    if name in (prefetched := getattr(row, _PREFETCHED, {})):
        setattr(row, _PREFETCHED, {key: each for key, each in prefetched.items() if key != name})


def _is_asked_by_a_manager(*arguments: object) -> bool:
    """A related manager looks for prefetched rows only if there is a key. Filters must refuse."""
    return sys._getframe(1).f_code.co_name == "get_queryset"


@lru_cache(maxsize=256)
def _stopping_class(base: type, stop: type[BaseException], has_rows: bool) -> type:
    def refuse(*args: object, **kwargs: object) -> NoReturn:
        raise stop

    members: dict[str, object] = dict.fromkeys(_QUERYING + (() if has_rows else _READING), refuse)
    return type(base.__name__, (base,), members | {"all": lambda self: self})
