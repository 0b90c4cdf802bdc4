"""A cache of a bounded size."""

import threading
from collections.abc import Hashable
from typing import TypeVar

T = TypeVar("T")


class BoundedCache(dict[Hashable, T]):
    """Drops its oldest entry when it is full. Reading is a plain dict lookup, with no lock."""

    def __init__(self, size: int = 256) -> None:
        self._lock = threading.Lock()
        self._size = size

    def keep(self, key: Hashable, value: T) -> T:
        """Store the value, and return it."""
        with self._lock:
            if len(self) >= self._size and key not in self:
                self.pop(next(iter(self)), None)
            self[key] = value
        return value
