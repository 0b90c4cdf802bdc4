"""Rules about a key and its siblings. They travel with a value's node to its record."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ...failures import Failure
from ...failures.wording import UserText
from ..values import MISSING
from ..writer import Place, Writer
from .combinators import Wrapper

SiblingTest = Literal[
    "same",
    "different",
    "min",
    "max",
    "gt",
    "lt",
    "required_if",
    "required_with",
    "required_without",
]


class Naming(NamedTuple):
    """What the user calls the failures of a rule."""

    code: str | None = None
    rule: str | None = None

    def give(self, failure: Failure) -> Failure:
        failure.code, failure.rule = self.code or failure.code, self.rule or failure.rule
        return failure


class SiblingRule(NamedTuple):
    test: SiblingTest
    sibling: Hashable
    value: object = MISSING  # What `required_if` waits for, as it was written.
    message: UserText | None = None
    naming: Naming = Naming()

    @property
    def is_demand(self) -> bool:
        return self.test.startswith("required_")


@dataclass(frozen=True, eq=False)
class KeyRules(Wrapper):
    siblings: tuple[SiblingRule, ...]
    omits_blank: bool

    is_compound = False

    def emit(self, w: Writer, var: str, at: Place) -> None:
        w.node(self.inner, var, at)


@dataclass(frozen=True, eq=False)
class Named(Wrapper):
    """The failures of the value itself get the user's code and name. Those of its parts do not."""

    naming: Naming

    def emit(self, w: Writer, var: str, at: Place) -> None:
        mark = w.mark()
        w.node(self.inner, var, at)
        with w.block(f"if not {w.passed_since(mark)}:"):
            w.line(f"{w.bind('rename', self.rename)}({w.errors}, {mark}, {len(at)})")

    def rename(self, errors: list[Failure], mark: int, depth: int) -> None:
        for failure in errors[mark:]:
            if len(failure.path) == depth:
                self.naming.give(failure)
