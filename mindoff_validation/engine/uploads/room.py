"""How many bytes of uploads a schema declares that it takes."""

from django.conf import settings

from ..nodes import Length, Node, Scalar, Sequence
from .constraints import FileSize


def declared_bytes(root: Node) -> int:
    """The sum of each upload's `max`. A list counts as often as it may have items."""
    known: dict[int, int] = {}

    def below(node: Node) -> int:
        if id(node) not in known:
            known[id(node)] = 0  # A schema that holds itself counts once.
            own = node.constraints if isinstance(node, Scalar) else ()
            size = sum(each.high or 0 for each in own if isinstance(each, FileSize))
            size += sum(map(below, node.children()))
            known[id(node)] = size * _most_items(node) if size else 0
        return known[id(node)]

    return below(root)


def _most_items(node: Node) -> int:
    if not isinstance(node, Sequence):
        return 1
    lengths = [each.high for each in node.constraints if isinstance(each, Length) and each.high]
    return min(lengths, default=settings.DATA_UPLOAD_MAX_NUMBER_FILES or 1)
