"""What a file's cells prove about how its columns are written."""

from collections import defaultdict
from collections.abc import Callable
from typing import Literal, NamedTuple, TypeAlias

from ..failures.wording import Message
from .columns import Column

Topic: TypeAlias = Literal["decimal", "date_order", "crosses", "currency"]


class Proof(NamedTuple):
    """A cell that can be read in one way only."""

    way: str
    cell: str


class Evidence:
    """The whole file is searched once, when a cell first needs that."""

    def __init__(self) -> None:
        self.search: Callable[[], None] | None = None  # It calls `add` for each proof.
        self.notes: dict[object, Message] = {}  # What was concluded or ignored, each said once.
        self.open_questions: set[Topic] = set()  # An option would answer each.
        self._proofs: dict[Topic, dict[Column, dict[str, str]]] = defaultdict(dict)

    def add(self, topic: Topic, column: Column, proof: Proof) -> None:
        self._proofs[topic].setdefault(column, {}).setdefault(*proof)

    def known(self, topic: Topic, column: Column) -> dict[str, str]:
        """Return a cell for each way that the column has proven so far."""
        return self._proofs[topic].get(column, {})

    def ways_in(self, topic: Topic, column: Column) -> dict[str, str]:
        """The same, for all of its cells."""
        if search := self.search:
            self.search = None
            search()
        return self.known(topic, column)

    def proof_for(self, topic: Topic, column: Column) -> Proof | None:
        """Return the one way that the column proves, or else that the others of its kind do."""
        ways = self.ways_in(topic, column) or {
            way: cell for others in self._proofs[topic].values() for way, cell in others.items()
        }
        return Proof(*next(iter(ways.items()))) if len(ways) == 1 else None
