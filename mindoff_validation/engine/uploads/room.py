"""How many bytes a request may have for the uploads that its schema declares."""

from django.conf import settings

from ..nodes import Length, Node, Scalar, Sequence
from ..nodes.base import walk
from .constraints import FileSize

_SPARE_FOR_EACH = 1.25
_SPARE_FOR_ONE = 4


def room_for_uploads(root: Node) -> int:
    """Each file may be a little too large, and one by far, and still fail on its own field."""
    largest = max(map(_own_max, walk(root)), default=0)
    return int(_declared_bytes(root) * _SPARE_FOR_EACH) + largest * _SPARE_FOR_ONE


def _own_max(node: Node) -> int:
    own = node.constraints if isinstance(node, Scalar) else ()
    return sum(each.high or 0 for each in own if isinstance(each, FileSize))


def _declared_bytes(root: Node) -> int:
    """The sum of each upload's `max`. A list counts as often as it may have items."""
    known: dict[int, int] = {}

    def below(node: Node) -> int:
        if id(node) not in known:
            known[id(node)] = 0  # A schema that holds itself counts once.
            size = _own_max(node) + sum(map(below, node.children()))
            known[id(node)] = size * _most_items(node) if size else 0
        return known[id(node)]

    return below(root)


def _most_items(node: Node) -> int:
    if not isinstance(node, Sequence):
        return 1
    lengths = [each.high for each in node.constraints if isinstance(each, Length) and each.high]
    return min(lengths, default=settings.DATA_UPLOAD_MAX_NUMBER_FILES or 1)
