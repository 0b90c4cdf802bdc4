"""Operands that Python's own operators would misread, use up, or take for ever over."""

import inspect
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timezone
from ipaddress import IPv4Network, IPv6Network
from operator import is_
from types import AsyncGeneratorType, CoroutineType, GeneratorType
from typing import Any

from asgiref.sync import iscoroutinefunction
from django.core.files import File
from django.utils.timezone import get_current_timezone

from ..conf import conf

# Values of these types need none of the care in this module.
SIMPLE = frozenset({int, float, str, bool, bytes, type(None)})
NETWORKS = (IPv4Network, IPv6Network)
_COMPARISONS = ("__eq__", "__lt__")
_LAZY = (GeneratorType, AsyncGeneratorType, map, filter, zip)


def is_async(value: object) -> bool:
    """Whether this is an awaitable or an async function."""
    return inspect.isawaitable(value) or (inspect.isroutine(value) and iscoroutinefunction(value))


def is_unevaluated(value: object) -> bool:
    """Whether this is true only because it has not been run."""
    return type(value) not in SIMPLE and (isinstance(value, _LAZY) or is_async(value))


def refuse_unevaluated(name: str, value: object) -> None:
    """Raise TypeError if the check called `name` would pass `value` without having run it."""
    if not is_unevaluated(value):
        return
    if isinstance(value, _LAZY):
        raise TypeError(f"{name}() was given a generator. Wrap it in all(), any() or list().")
    if inspect.iscoroutine(value):
        value.close()
    raise TypeError(
        f"{name}() cannot run an async function or an awaitable. "
        f"Await it first: {name}(await check())."
    )


def refuse_coroutine(name: str, value: object) -> None:
    """Raise TypeError if `value` lacks its `await`."""
    if type(value) is CoroutineType:
        refuse_unevaluated(name, value)


def as_moments(value: Any) -> Any:
    """`value` with a fixed offset on each aware datetime in it, or itself if it has none.

    Python compares two times of one zone by the wall clock, and a time in the hour that repeats
    equals none of another zone.
    """
    if type(value) in SIMPLE:
        return value
    if isinstance(value, datetime):
        offset = None if value.tzinfo is None else value.utcoffset()
        return value if offset is None else value.replace(tzinfo=timezone(offset))
    if type(value) is dict:
        keys, values = list(value), list(value.values())
        new_keys, new_values = as_moments(keys), as_moments(values)
        is_unchanged = new_keys is keys and new_values is values
        return value if is_unchanged else dict(zip(new_keys, new_values, strict=True))
    for kind in (list, tuple, set, frozenset):
        if isinstance(value, kind) and _compares_as(value, kind):
            return _items_as_moments(value, kind)
    return value


def on_one_scale(first: Any, second: Any) -> tuple[Any, Any]:
    """Two values to compare. Beside a day, a moment is its day in the current time zone."""
    if type(first) is date and isinstance(second, datetime):
        return first, _local_day(second)
    if isinstance(first, datetime) and type(second) is date:
        return _local_day(first), second
    return as_moments(first), as_moments(second)


def _local_day(moment: datetime) -> date:
    if moment.tzinfo is not None:
        with suppress(OverflowError):
            moment = moment.astimezone(get_current_timezone() if conf.use_tz else UTC)
    return moment.date()


def _compares_as(value: object, kind: type) -> bool:
    own = type(value)
    return own is kind or all(getattr(own, name) is getattr(kind, name) for name in _COMPARISONS)


def _items_as_moments(items: Iterable[object], kind: type) -> object:
    if SIMPLE.issuperset(map(type, items)):
        return items
    converted = [as_moments(item) for item in items]
    return items if all(map(is_, converted, items)) else kind(converted)


def is_stored_file(value: object) -> bool:
    """Whether this is the value of a model's FileField, which compares by name."""
    return isinstance(value, File) and hasattr(value, "storage")


def is_file(value: object) -> bool:
    """Whether iterating over this would read from a stream."""
    return isinstance(value, File) or callable(getattr(value, "read", None))


def items_of(value: Any) -> Any:
    """Something to iterate over in place of `value`. A file is left where it was."""
    if isinstance(value, NETWORKS) or is_stored_file(value):
        raise TypeError(f"a {type(value).__name__} is one value, not a collection of items")
    if not is_file(value):
        return value
    position = value.tell()
    value.seek(position)  # A stream that cannot go back raises here, before any of it is read.
    try:
        return list(value)
    finally:
        value.seek(position)
