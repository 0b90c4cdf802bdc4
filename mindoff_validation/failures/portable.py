"""Stand-ins for values that cannot travel as JSON or as a pickle."""

import dataclasses
import math
import pickle
import re
import sys
from collections.abc import Mapping
from datetime import date, time, timedelta
from decimal import Decimal
from enum import Enum
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network
from itertools import islice
from pathlib import PurePath
from typing import Any
from uuid import UUID

from django.utils.functional import Promise

from ..internals.django import is_unread_queryset
from .text import encodable, shorten

_DEEPEST = 200
_AS_TEXT = (Decimal, UUID, PurePath, Promise, timedelta, range, complex)
ADDRESS_CLASSES = (IPv4Address, IPv6Address, IPv4Network, IPv6Network)


def placeholder(value: object) -> str:
    """Only the type's name: a repr can hold a secret, or run a query."""
    return f"<{type(value).__name__}>"


def picklable(value: Any, depth: int = 3) -> Any:
    """`value`, with a placeholder for each part that would not survive pickle."""
    if value is None or type(value) in (str, int, float, bool):
        return value
    if depth and type(value) is dict:
        return {picklable(key, 0): picklable(item, depth - 1) for key, item in value.items()}
    if depth and type(value) in (list, tuple):
        return type(value)(picklable(item, depth - 1) for item in value)
    if is_unread_queryset(value):  # Pickling a QuerySet would run it.
        return placeholder(value)
    try:
        pickle.loads(pickle.dumps(value))
    except Exception:
        return placeholder(value)
    return value


def is_pydantic_model(value: object) -> bool:
    return hasattr(type(value), "__pydantic_fields_set__")


def json_safe(value: Any, limit: int | None = None, within: tuple[int, ...] = ()) -> Any:
    """`value` as JSON types. `limit` cuts each text and collection to that length."""
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        pairs: Any = ((f.name, getattr(value, f.name, None)) for f in dataclasses.fields(value))
    elif limit is None and is_pydantic_model(value):
        return value.model_dump(mode="json", by_alias=True)
    elif isinstance(value, Mapping):
        pairs = value.items()
    elif isinstance(value, list | tuple | set | frozenset):
        pairs = None
    else:
        return _json_scalar(value, limit)
    if id(value) in within or len(within) >= _DEEPEST:
        return placeholder(value)
    within = (*within, id(value))
    if pairs is None:
        return [json_safe(item, limit, within) for item in islice(value, limit)]
    return {
        str(_json_scalar(key, limit)): json_safe(item, limit, within)
        for key, item in islice(pairs, limit)
    }


def is_period(value: object) -> bool:
    module = sys.modules.get("dateutil.relativedelta")
    return module is not None and isinstance(value, module.relativedelta)


def _period_text(period: Any) -> str:
    """ISO 8601, as the type `period` reads it."""
    counts = [
        period.years,
        period.months,
        period.days,
        period.hours,
        period.minutes,
        period.seconds,
    ]
    is_negative = any(counts) and all(count <= 0 for count in counts)
    pairs = zip(counts, "YMDHMS", strict=True)
    parts = [f"{abs(n) if is_negative else n}{unit}" if n else "" for n, unit in pairs]
    days, clock = "".join(parts[:3]), "".join(parts[3:])
    return "-" * is_negative + "P" + (days or ("" if clock else "0D")) + (clock and f"T{clock}")


def _json_scalar(value: Any, limit: int | None) -> Any:
    if isinstance(value, Enum):
        return json_safe(value.value, limit)
    if value is None or (isinstance(value, int) and value.bit_length() < 14_000):
        return value
    if isinstance(value, float):
        return value if math.isfinite(value) else str(value)
    if isinstance(value, date | time):
        return value.isoformat()
    if is_period(value):
        return _period_text(value)
    if isinstance(value, type):
        return value.__name__
    if isinstance(value, re.Pattern):
        return str(value.pattern)
    if isinstance(value, (str, *_AS_TEXT, *ADDRESS_CLASSES)):
        text = str(value)
        return encodable(shorten(text, limit) if limit else text)
    return placeholder(value)
