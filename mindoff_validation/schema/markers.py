"""Keys that say more than their names."""

import re
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

from ..engine.nodes import Field, Node, Worded
from ..engine.nodes.groups import Membership
from ..engine.values import MISSING
from ..errors import SchemaError
from ..failures.wording import UserText, is_given
from ..notation import Embedded, Marker, Translator
from ..notation.translator import ANY_OTHER_KEY


class _Key(Marker):
    def __init__(
        self,
        key: Any,
        msg: UserText | None = None,
        default: Any = MISSING,
        description: UserText | None = None,
    ) -> None:
        self.key, self.msg, self.default, self.description = key, msg, default, description

    def adjust(self, field: Field, tr: Translator) -> Field:
        required = self.required and not field.default
        field = replace(field, required=required, description=self.description)
        if is_given(self.msg) and self.required:
            field = replace(field, missing=field.missing.worded(self.msg))
        elif is_given(self.msg):
            field = replace(field, node=Worded(field.node, self.msg))
        return field if self.default is MISSING else tr.with_default(field, self.default)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.key!r})"


class Required(_Key):
    """A key that must be there, unless it has a default.

    Args:
        key: The key.
        msg: The message if the key is missing.
        default: The value for a missing key, or a function that makes it.
        description: The key's description in JSON Schema.
    """

    required = True


class Optional(_Key):
    """A key that may be left out.

    Args:
        key: The key.
        msg: The message if the key's value fails.
        default: The value for a missing key, or a function that makes it.
        description: The key's description in JSON Schema.
    """


class _Grouped(Optional):
    def __init__(
        self, key: Any, membership: Membership, description: UserText | None, default: Any
    ) -> None:
        if isinstance(key, Embedded | re.Pattern) or callable(key):
            raise SchemaError(f"{type(self).__name__} takes one key by its name, and no pattern.")
        super().__init__(key, None, default, description)
        self._membership = membership

    def adjust(self, field: Field, tr: Translator) -> Field:
        return replace(super().adjust(field, tr), membership=self._membership)


class Exclusive(_Grouped):
    """A key of a group from which at most one key may be there.

    Args:
        key: The key.
        group_of_exclusion: The name of the group.
        msg: The message if a second key of the group is there.
        description: The key's description in JSON Schema.

    Raises:
        SchemaError: `key` is a type, a pattern or a validator.
    """

    def __init__(
        self,
        key: Any,
        group_of_exclusion: Hashable,
        msg: UserText | None = None,
        description: UserText | None = None,
    ) -> None:
        super().__init__(key, Membership(group_of_exclusion, True, msg), description, MISSING)


class Inclusive(_Grouped):
    """A key of a group whose keys must all be there, or none.

    Args:
        key: The key.
        group_of_inclusion: The name of the group.
        msg: The message if a key of the group is missing.
        description: The key's description in JSON Schema.
        default: The value for a missing key, or a function that makes it.

    Raises:
        SchemaError: `key` is a type, a pattern or a validator.
    """

    def __init__(
        self,
        key: Any,
        group_of_inclusion: Hashable,
        msg: UserText | None = None,
        description: UserText | None = None,
        default: Any = MISSING,
    ) -> None:
        super().__init__(key, Membership(group_of_inclusion, False, msg), description, default)


class Remove(_Key):
    """Leave a dict's entry, or a list's item, out of the result if it matches.

    Args:
        key: In a dict, the key. In a list, the schema of the items to leave out.
        msg: The message if the key's value fails.
        description: The key's description in JSON Schema.
    """

    removes = True

    def __init__(
        self, key: Any, msg: UserText | None = None, description: UserText | None = None
    ) -> None:
        super().__init__(key, msg, description=description)


class _Extra(Embedded):
    """As a key: every key that nothing else matches."""

    def node(self, tr: Translator) -> Node:
        return ANY_OTHER_KEY

    def __repr__(self) -> str:
        return "Extra"


Extra = _Extra()
"""As a key of a dict, it stands for every key that nothing else matches."""
