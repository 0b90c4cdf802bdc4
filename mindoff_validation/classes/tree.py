"""Failures as a tree, to look up by key and index."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from ..engine.nodes import Node, Record, Sequence
from ..engine.reasons import INVALID, Reason
from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, Failure
from ..failures.paths import Path, field_text
from ..failures.wording import UserText
from ..kit.singleton import AGGREGATED
from .context import shapes

_NOT_VALID = "is not valid"


class ValidationPath(tuple[Hashable, ...]):
    """The keys and indexes that lead to a failure, as a tuple. As text it reads `a[1].b`."""

    def __str__(self) -> str:
        return field_text(self) or ""

    def __repr__(self) -> str:
        return f"ValidationPath({str(self)!r})"


class _Blame(NamedTuple):
    attributes: Path  # The failure's path, by attribute names in place of aliases.
    name: str
    args: tuple[Any, ...]
    kwargs: Mapping[str, Any]


class ValidationFailure(MindoffValidationError):
    """The failures at one path and below it. If a view raises it, the client gets a 400.

    `failures["rooms"][1]` gives those further down, or None if there are none. Iterating gives
    pairs of a `ValidationPath` and one failure.

    Args:
        name: The name of the failure, which clients get as its rule.
        message: The failure's message.
    """

    _depth = 0
    _blames: tuple[_Blame, ...] = ()

    def __init__(self, name: str = "invalid", message: UserText = _NOT_VALID) -> None:
        self.message, self.code = message, INVALID_PAYLOAD
        wording = INVALID.message if message is _NOT_VALID else message
        self.failures = [Reason(name, wording, name).at()]
        self._blames = (_Blame((), name, (), {}),)

    @classmethod
    def _holding(cls, pairs: Iterable[tuple[Failure, _Blame]], depth: int) -> "ValidationFailure":
        pairs = list(pairs)
        own = (failure.wording for failure, _ in pairs if len(failure.path) == depth)
        tree = cls._of(
            [failure for failure, _ in pairs], INVALID_PAYLOAD, str(next(own, AGGREGATED))
        )
        tree._blames, tree._depth = tuple(blame for _, blame in pairs), depth
        return tree

    def _pairs(self) -> Iterator[tuple[Failure, _Blame]]:
        return zip(self.failures, self._blames, strict=False)

    @property
    def _own(self) -> _Blame:
        own = (blame for failure, blame in self._pairs() if len(failure.path) == self._depth)
        return next(own, _Blame((), "composite", (), {}))

    @property
    def name(self) -> str:
        """The name of the converter or verifier that failed."""
        return self._own.name

    @property  # type: ignore[misc]
    def args(self) -> tuple[Any, ...]:  # type: ignore[override]
        """The frozen arguments, if that was a `functools.partial`."""
        return self._own.args

    @property
    def kwargs(self) -> dict[str, Any]:
        """The keywords of the `functools.partial`, or the operands of the `x`, that failed."""
        return dict(self._own.kwargs)

    def __bool__(self) -> bool:
        return bool(self.failures)

    def __len__(self) -> int:
        """The number of keys here that have failures, or 1 if only this value itself does."""
        keys = {f.path[self._depth] for f in self.failures if len(f.path) > self._depth}
        return len(keys) or min(len(self.failures), 1)

    def __getitem__(self, key: Hashable) -> "ValidationFailure | None":
        """By the attribute's name or by its key in the input."""
        step = slice(self._depth, self._depth + 1)
        below = [pair for pair in self._pairs() if pair[1].attributes[step] == (key,)]
        below = below or [pair for pair in self._pairs() if pair[0].path[step] == (key,)]
        return self._holding(below, self._depth + 1) if below else None

    def __contains__(self, key: Hashable) -> bool:
        return self[key] is not None

    def __iter__(self) -> Iterator[tuple[ValidationPath, "ValidationFailure"]]:
        for failure, blame in self._pairs():
            leaf = self._holding([(failure, blame)], len(failure.path))
            yield ValidationPath(failure.path[self._depth :]), leaf


def failure_tree(failures: list[Failure], node: Node) -> ValidationFailure:
    return ValidationFailure._holding(((f, _blame(f, node)) for f in failures), 0)


def _blame(failure: Failure, node: Node) -> _Blame:
    origin = failure.origin or Reason(failure.rule, "", failure.rule)
    return _Blame(tuple(_attributes(failure.path, node)), origin.name, origin.args, origin.kwargs)


def _attributes(path: Path, node: Node) -> Iterator[Hashable]:
    for key in path:
        for shape in shapes(node):
            if isinstance(shape, Record) and key in shape.by_key:
                key, node = shape.by_key[key].name, shape.by_key[key].node
                break
            if isinstance(shape, Sequence) and isinstance(key, int):
                node = shape.by_index.get(key, shape.item)
                break
        yield key
