"""The values of a sibling that `required_if` and `depends_on` wait for."""

from typing import Any

from ..engine.nodes import Node, Sequence
from ..engine.nodes.constraints import COLLECTIONS
from ..engine.values import Members
from ..failures import Failure
from .constants import as_input


class Awaited(Members):
    """A list meets the condition if it has one of the values as an item."""

    def is_met_by(self, value: object) -> bool:
        if value in self:
            return True
        return isinstance(value, COLLECTIONS) and any(item in self for item in value)


def as_awaited(sibling: Node, written: Any) -> tuple[Any, list[Failure]]:
    """A value as the sibling's rule cleans it, or that of its items; and its failures."""
    shape = sibling.core
    if not isinstance(shape, Sequence) or written is None or isinstance(written, COLLECTIONS):
        return as_input(sibling, written)
    is_several = shape.splits and isinstance(written, str) and "," in written
    return as_input(sibling if is_several else shape.item, written)
