"""Bounded caches of what was compiled from a definition."""

import typing
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Generic, TypeVar

from ..support.caches import BoundedCache
from ..support.trees import copy_tree

T = TypeVar("T")

CACHED_SCHEMAS = 256

_everything: list[Callable[[], None]] = []
_BY_VALUE = frozenset({str, int, bool, type(None)})


def on_forget(clear: Callable[[], None]) -> None:
    _everything.append(clear)


def forget_everything() -> None:
    for clear in _everything:
        clear()


class _Uncacheable(Exception):
    pass


def schema_cache() -> BoundedCache[Any]:
    """A cache of compiled schemas, which is emptied when a type is registered."""
    cache = BoundedCache[Any](CACHED_SCHEMAS)
    on_forget(cache.clear)
    return cache


class DefinitionCache(Generic[T]):
    """Finds a definition again if it is the same unchanged object, or is written the same."""

    def __init__(self, build: Callable[[Any], T]) -> None:
        self._build = build
        # Each entry holds its definition, so that no id in a key can be reused.
        self._by_id: BoundedCache[tuple[Any, Any, T]] = schema_cache()
        self._by_form: BoundedCache[tuple[Any, T]] = schema_cache()

    def get(self, definition: Any) -> T:
        entry = self._by_id.get(id(definition))
        try:
            if entry is not None and (definition is entry[1] or definition == entry[1]):
                return entry[2]
            form = _form(definition)
        except (RecursionError, _Uncacheable):
            return self._build(definition)
        snapshot = copy_tree(definition)
        known = self._by_form.get(form) or self._by_form.keep(
            form, (snapshot, self._build(snapshot))
        )
        return self._by_id.keep(id(definition), (definition, snapshot, known[1]))[2]


def _form(definition: Any) -> Hashable:
    """Equal only for definitions that mean the same: in order, and with 1 not True."""
    cls: Any = type(definition)
    if cls in _BY_VALUE:
        return definition if cls is str else (cls, definition)
    if cls is dict:
        return dict, *[(_form(key), _form(value)) for key, value in definition.items()]
    if cls in (list, tuple, set):
        return cls, *map(_form, definition)
    if cls is float:
        return float, repr(definition)
    if typing.get_origin(definition) is not None and typing.get_args(definition):
        return cls, typing.get_origin(definition), *map(_form, typing.get_args(definition))
    if isinstance(definition, Mapping | list):  # Of a class whose changes `get` would not see.
        raise _Uncacheable
    return id(definition)
