"""How deeply parsed data nests."""

from collections.abc import Hashable, Iterable
from typing import Any

from ..failures.paths import Path


def too_deep_at(data: Any, limit: int) -> Path | None:
    """The path of a container that has `limit` others around it, if there is one."""
    levels = [[data] if isinstance(data, _NESTING) else []]
    while levels[-1] and len(levels) <= limit:
        # By id, so that shared and cyclic containers are not multiplied from level to level.
        inner = {
            id(item): item
            for container in levels[-1]
            for item in (container.values() if isinstance(container, dict) else container)
            if isinstance(item, _NESTING)
        }
        levels.append([*inner.values()])
    if not levels[-1]:
        return None
    path: list[Hashable] = []
    found = levels.pop()[0]
    for level in reversed(levels):
        found, key = next((c, key) for c in level for key, item in _entries(c) if item is found)
        path.append(key)
    return tuple(reversed(path))


_NESTING = (dict, list, tuple, set, frozenset)


def _entries(container: Any) -> Iterable[tuple[Any, Any]]:
    return container.items() if isinstance(container, dict) else enumerate(container)
