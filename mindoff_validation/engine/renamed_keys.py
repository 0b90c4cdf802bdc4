"""Tells the developer of a key that the view's parser renames before the schema sees it."""

from weakref import WeakSet

from ..reading.camel_case import as_parsed
from .advice import warn_developer
from .nodes import Node, Record
from .nodes.base import walk

_looked_at: WeakSet[Node] = WeakSet()


def warn_of_renamed_keys(tree: Node) -> None:
    """Once for each schema that is used under djangorestframework-camel-case."""
    if tree in _looked_at:
        return
    _looked_at.add(tree)
    for record in (node.core for node in walk(tree)):
        for key in record.by_key if isinstance(record, Record) else ():
            [parsed] = as_parsed({key: None})
            if isinstance(record, Record) and parsed not in record.by_key:
                warn_developer(
                    f"The camel-case parser turns {key!r} into {parsed!r}, so that field never "
                    f"gets a value. Make {parsed!r} its key, or add it to the parser's ignore_keys."
                )
