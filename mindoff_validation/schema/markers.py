"""Keys that say whether they must be present."""

from dataclasses import replace
from typing import Any

from ..engine.nodes import Field, Worded
from ..engine.values import MISSING
from ..failures.wording import UserText, is_given
from ..notation import Marker, Translator


class _Key(Marker):
    def __init__(self, key: Any, msg: UserText | None = None, default: Any = MISSING) -> None:
        self.key, self.msg, self.default = key, msg, default

    def adjust(self, field: Field, tr: Translator) -> Field:
        field = replace(field, required=self.required and not field.default)
        if is_given(self.msg) and self.required:
            field = replace(field, missing=field.missing.worded(self.msg))
        elif is_given(self.msg):
            field = replace(field, node=Worded(field.node, self.msg))
        return field if self.default is MISSING else tr.with_default(field, self.default)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.key!r})"


class Required(_Key):
    """The key must be there, unless it has a default. `msg` words its absence."""

    required = True


class Optional(_Key):
    """The key may be absent. `msg` words a fault in its value."""
