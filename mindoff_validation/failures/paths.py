"""Paths into a payload, and their text forms."""

import re
from collections.abc import Hashable, Sequence
from functools import lru_cache
from typing import TypeAlias

from .text import shorten

Path: TypeAlias = tuple[Hashable, ...]
FieldName: TypeAlias = str | int | Sequence[str | int] | None

# Keys come from clients, and are echoed once for each failure below them.
LONGEST_KEY = 200
LONGEST_FIELD = 4096

_LARGEST_INDEX = 2**63
_INDEX = re.compile(r"\[[0-9]{1,18}\]")
# The first step of `customer.name`, `customer[name]`, `lines[0].qty` or DRF's `lines[0]qty`.
_FIRST_STEP = re.compile(r"(?:\[([^\[\]]*)\]|\.?([^.\[]+))(.*)", re.DOTALL)


def field_text(path: Path) -> str | None:
    """`("lines", 3, "qty")` reads `lines[3].qty`. The empty path has no text."""
    try:
        return _short_text(*path)
    except (_NotKept, TypeError):
        return _text(path)


class _NotKept(Exception):
    pass


@lru_cache(maxsize=1024, typed=True)
def _short_text(*path: Hashable) -> str | None:
    """The same few fields fail again and again. A client's long key must not stay in memory."""
    text = _text(path)
    if len(text or "") >= LONGEST_KEY or not {str, int}.issuperset(map(type, path)):
        raise _NotKept
    return text


def _text(path: Path) -> str | None:
    if not path:
        return None
    text = dot = ""
    for key in path:
        if type(key) is str and len(key) <= LONGEST_KEY:
            text = f"{text}{dot}{key}"
        elif type(key) is int and -_LARGEST_INDEX < key < _LARGEST_INDEX:
            text = f"{text}[{key}]"
        else:
            text = f"{text}{dot}{_key_text(key)}"
        dot = "."
    return text if len(text) <= LONGEST_FIELD else shorten(text, LONGEST_FIELD)


def json_pointer(path: Path) -> str:
    """The RFC 6901 form of a path."""
    steps = (_key_text(key).replace("~", "~0").replace("/", "~1") for key in path)
    return shorten("".join(f"/{step}" for step in steps), LONGEST_FIELD)


def dotted(path: Path) -> str:
    """`("lines", 3, "qty")` as JavaScript's form libraries write it: `lines.3.qty`."""
    return shorten(".".join(map(_key_text, path)), LONGEST_FIELD)


def as_path(field: FieldName) -> Path:
    """Read a `field=` argument: text such as `lines[3].qty`, an index, or a sequence of keys."""
    if field is None:
        return ()
    if isinstance(field, str):
        return _parse(field) if len(field) <= LONGEST_KEY else (field,)
    return tuple(field) if isinstance(field, tuple | list) else (field,)


def first_step(key: str) -> tuple[str, str]:
    """The first name or index in the text of a path, and the rest of the text."""
    match = _FIRST_STEP.fullmatch(key)
    return (match[1] or match[2] or "", match[3]) if match else (key, "")


@lru_cache(maxsize=1024)
def _parse(field: str) -> Path:
    """Text that `field_text` would not have written is one key."""
    steps: list[str | int] = []
    rest = field
    while rest:
        is_index = _INDEX.match(rest)
        step, rest = first_step(rest)
        if not step or "]" in step:
            return (field,)
        steps.append(int(step) if is_index else step)
    path = tuple(steps)
    return path if field_text(path) == field else (field,)


def _key_text(key: Hashable) -> str:
    try:
        return shorten(str(key), LONGEST_KEY)
    except Exception:  # An integer of 5,000 digits, or a broken __str__.
        return f"<{type(key).__name__}>"
