"""The values that a payload holds at some nodes of its schema, found before the pass."""

from collections.abc import Iterable, Iterator, Mapping

from ..engine.nodes import Fixed, Instance, Node, Record, Scalar, Sequence
from ..engine.nodes.base import walk
from ..engine.nodes.combinators import Chain

_COLLECTIONS = (list, tuple, set, frozenset)


def values_at(wanted: set[int], root: Node, payloads: Iterable[object]) -> list[object]:
    """Return the values for the nodes with these ids, before a user's function changes any."""
    leading = {id(node) for node in walk(root) if any(id(each) in wanted for each in walk(node))}
    pending, seen, found = [(root, data) for data in payloads][::-1], set(), []
    has_repeats = False
    while pending:
        node, value = pending.pop()
        if id(node) in wanted:
            found.append(value)
        elif not isinstance(value, (Mapping, *_COLLECTIONS)) or (id(node), id(value)) not in seen:
            seen.add((id(node), id(value)))  # Data may be cyclic, and branches may meet again.
            pending += [part for part in _parts(node, value) if id(part[0]) in leading][::-1]
        else:
            has_repeats = True
    # A container is entered once, so any of the values may be needed more often than it was found.
    return found * 2 if has_repeats else found


def _parts(node: Node, value: object) -> Iterator[tuple[Node, object]]:
    """Yield each child of the node, with the part of the value that it will get."""
    node = node.record if isinstance(node, Instance) else node
    if isinstance(node, Record):
        for key, item in (node.as_dict(value) or {}).items():
            if key in node.by_key:
                yield node.by_key[key].node, item
            else:
                yield from (
                    (inner, each)
                    for p in node.patterns
                    for inner, each in zip(p[:2], (key, item), strict=True)
                )
    elif isinstance(node, Sequence | Fixed):
        items = value if isinstance(value, _COLLECTIONS) else ()
        nodes = node.nodes_for(len(items)) if isinstance(node, Fixed) else [node.item] * len(items)
        yield from zip(nodes, items, strict=False)
    else:
        for child in node.children():
            yield child, value
            if isinstance(node, Chain) and isinstance(child, Scalar) and isinstance(value, str):
                for edit in child.edits:
                    value = edit(value)
