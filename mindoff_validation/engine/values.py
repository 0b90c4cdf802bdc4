"""Comparing values of any shape."""

from collections.abc import Hashable, Iterable, Mapping
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID

_MOST_COLLISIONS = 100
_LARGE = 2**60
_PLAIN = frozenset({str, type(None), bytes})


class _Missing(Enum):
    MISSING = "MISSING"


MISSING: Any = _Missing.MISSING


class _LeftBlank(str):
    pass


LEFT_BLANK = _LeftBlank()  # In a partial form, a required field that was sent with no value.


def identity(value: Any) -> Hashable:
    """A hashable stand-in that is equal for equal values. True is not 1; Decimal("0.1") is 0.1."""
    cls = type(value)
    if cls in _PLAIN or (cls is int and -_LARGE < value < _LARGE):
        return value  # type: ignore[no-any-return]
    if cls is dict or isinstance(value, Mapping):
        return frozenset([(identity(key), identity(item)) for key, item in value.items()])
    if isinstance(value, bool):
        return bool, value
    if isinstance(value, int | float) and abs(value) >= _LARGE and value % 1 == 0:
        return int, hex(int(value))  # A client can choose large numbers whose hashes collide.
    if isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) < 400:
        return _decimal_identity(value)
    if isinstance(value, UUID):
        return UUID, value.hex
    if isinstance(value, list | tuple):
        return list, *map(identity, value)
    if isinstance(value, set | frozenset):
        return set, frozenset(map(identity, value))
    return _object_identity(value)


def _decimal_identity(value: Decimal) -> Hashable:
    if value == value.to_integral_value():
        return identity(int(value))
    nearest = float(value)
    return nearest if Decimal(repr(nearest)) == value else (Decimal, f"{value:f}".rstrip("0"))


def _object_identity(value: Any) -> Hashable:
    cls: Any = type(value)
    state = getattr(value, "__dict__", None)
    # Two objects made from the same input are repeats, even if their class does not say so.
    if state and cls.__hash__ in (None, object.__hash__) and not callable(value):
        return cls, identity(state)
    try:
        hash(value)
    except TypeError:
        slots = [getattr(value, name, None) for name in getattr(cls, "__slots__", ())]
        return cls, identity(slots or id(value))
    return value  # type: ignore[no-any-return]


def all_distinct(items: Any) -> bool:
    try:
        return len(set(map(identity, items))) == len(items)
    except RecursionError:
        return False


def would_collide(items: list[Any]) -> bool:
    """Whether a set of these would take quadratic time: numbers hash alike in every process."""
    hashes = len(set(map(hash, items)))
    if len(items) - hashes <= _MOST_COLLISIONS:
        return False
    return len(set(map(identity, items))) - hashes > _MOST_COLLISIONS


class Members:
    """A set of any values, that any value can be looked up in."""

    def __init__(self, values: Iterable[Any]) -> None:
        self.values = tuple(values)
        self._identities = frozenset(map(identity, self.values))

    def __contains__(self, value: object) -> bool:
        try:
            return identity(value) in self._identities
        except RecursionError:
            return False
