"""Keys that exclude each other, or that must come together."""

from collections.abc import Container, Hashable, Iterable, Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

from ...failures import Failure
from ...failures.labels import label_or_words
from ...failures.wording import UserText, gettext_noop, joined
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
    labels: Mapping[Hashable, UserText]

    def failures(self, data: Container[Hashable], *path: Hashable) -> list[Failure]:
        given = [key for key in self.keys if key in data]
        if self.is_exclusive:
            wrong, rule, template, others = given[1:], "exclusive", _EXCLUSIVE, given[:1]
        else:
            wrong = [key for key in self.keys if given and key not in data]
            rule, template, others = "inclusive", _INCLUSIVE, given
        if not wrong:
            return []
        labels = joined(label_or_words(self.labels.get(key), key) for key in others)
        reason = because(rule, template, values=labels).worded(self.message)
        return [reason.at(*path, key) for key in wrong]

    def describe(self) -> JsonSchema:
        names = [key for key in self.keys if isinstance(key, str)]
        if len(names) < 2:
            return {}
        if self.is_exclusive:
            return {"not": {"anyOf": [{"required": [*pair]} for pair in combinations(names, 2)]}}
        none = {"not": {"anyOf": [{"required": [name]} for name in names]}}
        return {"anyOf": [{"required": names}, none]}


def groups_of(
    members: Iterable[tuple[Hashable, Membership]], labels: Mapping[Hashable, UserText]
) -> Iterator[Group]:
    groups: dict[tuple[Hashable, bool], dict[Hashable, UserText | None]] = {}
    for key, (group, is_exclusive, message) in members:
        groups.setdefault((group, is_exclusive), {})[key] = message
    for (_, is_exclusive), messages in groups.items():
        first = next((each for each in messages.values() if each is not None), None)
        yield Group(tuple(messages), is_exclusive, first, labels)
