"""The keys that a form's widget reads, found by asking it for its value."""

from contextlib import suppress
from typing import TYPE_CHECKING, Any

from django.utils.datastructures import MultiValueDict

if TYPE_CHECKING:
    from django.forms import Widget


class _AskedKeys(MultiValueDict[str, Any]):
    """Empty data, which notes each key that is looked up."""

    def __init__(self) -> None:
        super().__init__()
        self.asked: dict[str, None] = {}

    def __contains__(self, key: object) -> bool:
        self.asked[str(key)] = None
        return False

    def __getitem__(self, key: str) -> Any:
        self.asked[key] = None
        return super().__getitem__(key)

    def getlist(self, key: str, default: Any = None) -> Any:
        self.asked[key] = None
        return super().getlist(key, default)


def keys_read_by(widget: "Widget", name: str) -> list[str]:
    data = _AskedKeys()
    with suppress(KeyError):  # A widget may count on its key, which is noted by then.
        widget.value_from_datadict(data, data, name)
    return list(data.asked) or [name]
