"""Copying nested containers."""

from typing import Any

MUTABLE = frozenset({dict, list, set})


def copy_tree(value: Any) -> Any:
    """A copy of nested dicts, lists and sets, however deep or cyclic. Other objects are shared."""
    if type(value) not in MUTABLE:
        return value
    if MUTABLE.isdisjoint(map(type, value.values() if type(value) is dict else value)):
        return value.copy()
    copies = {id(value): value.copy()}
    pending = [copies[id(value)]]
    while pending:
        container = pending.pop()
        for key, item in container.items() if type(container) is dict else enumerate(container):
            if type(item) in MUTABLE:
                if id(item) not in copies:
                    copies[id(item)] = item.copy()
                    pending.append(copies[id(item)])
                container[key] = copies[id(item)]
    return copies[id(value)]
