"""Keys that exclude each other, or that must come together."""

from collections.abc import Container, Hashable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

from ...failures import Failure
from ...failures.wording import UserText, gettext_noop
from ..converters.kinds import listed
from ..reasons import because
from .base import JsonSchema

_EXCLUSIVE = gettext_noop("must not be given together with %(values)s")
_INCLUSIVE = gettext_noop("is required together with %(values)s")


class Membership(NamedTuple):
    group: Hashable
    is_exclusive: bool
    message: UserText | None = None


class Group(NamedTuple):
    keys: tuple[Hashable, ...]
    is_exclusive: bool
    message: UserText | None

    def failures(self, data: Container[Hashable], *path: Hashable) -> list[Failure]:
        given = [key for key in self.keys if key in data]
        if self.is_exclusive:
            wrong, rule, template, others = given[1:], "exclusive", _EXCLUSIVE, given[:1]
        else:
            wrong = [key for key in self.keys if given and key not in data]
            rule, template, others = "inclusive", _INCLUSIVE, given
        return [
            because(rule, template, values=listed(others)).worded(self.message).at(*path, key)
            for key in wrong
        ]

    def describe(self) -> JsonSchema:
        names = [key for key in self.keys if isinstance(key, str)]
        if len(names) < 2:
            return {}
        if self.is_exclusive:
            return {"not": {"anyOf": [{"required": [*pair]} for pair in combinations(names, 2)]}}
        none = {"not": {"anyOf": [{"required": [name]} for name in names]}}
        return {"anyOf": [{"required": names}, none]}


def groups_of(members: Iterable[tuple[Hashable, Membership]]) -> Iterator[Group]:
    groups: dict[tuple[Hashable, bool], dict[Hashable, UserText | None]] = {}
    for key, (group, is_exclusive, message) in members:
        groups.setdefault((group, is_exclusive), {})[key] = message
    for (_, is_exclusive), messages in groups.items():
        first = next((each for each in messages.values() if each is not None), None)
        yield Group(tuple(messages), is_exclusive, first)
