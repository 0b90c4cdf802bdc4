"""Small helpers for text that people read, and that other people may have written."""

from collections.abc import Iterable
from difflib import get_close_matches

LONGEST_SUGGESTED = 64


def one_line(text: str) -> str:
    """Escape line breaks and control characters, so that `text` cannot forge a log line."""
    if text.isprintable():
        return text
    return "".join(char if char.isprintable() else ascii(char)[1:-1] for char in text)


def encodable(text: str) -> str:
    """Escape lone surrogates, which UTF-8 cannot carry."""
    return text if text.isascii() else text.encode("utf-8", "backslashreplace").decode()


def shorten(text: str, limit: int) -> str:
    return text if len(text) <= limit else text[: limit - 1] + "…"


def shown(value: object) -> str:
    """A short repr for a message about a definition, of any value."""
    try:
        return shorten(repr(value), 60)
    except (ValueError, RecursionError):  # An integer of 5,000 digits, or endless nesting.
        return f"<{type(value).__name__}>"


def closest(word: object, known: Iterable[object]) -> str | None:
    if not isinstance(word, str) or len(word) > LONGEST_SUGGESTED:
        return None
    by_folded = {name.casefold(): name for name in known if isinstance(name, str)}
    matches = get_close_matches(word.casefold(), by_folded, n=1)
    return by_folded[matches[0]] if matches else None


def suggest(word: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, or else lists them all."""
    names = list(known)
    if (match := closest(word, names)) is not None:
        return f"Did you mean {match!r}?"
    return f"Choose from: {', '.join(sorted(map(str, names)))}."
