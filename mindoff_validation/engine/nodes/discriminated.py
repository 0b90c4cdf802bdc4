"""A union whose branches a user's function picks."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ..reasons import INVALID
from ..writer import Place, Writer
from .base import Document, JsonSchema, Node
from .unions import Union


@dataclass(frozen=True, eq=False)
class Discriminated(Node):
    branches: tuple[Node, ...]
    schemas: tuple[Any, ...]
    discriminant: Callable[..., Iterable[Any]]

    is_compound = True

    def _chosen(self, value: Any) -> list[int]:
        indexes = {id(schema): index for index, schema in enumerate(self.schemas)}
        try:
            return [indexes[id(schema)] for schema in self.discriminant(value, self.schemas)]
        except AttributeError as error:
            if error.obj is not value:
                raise
            return []  # It took the value for a dict.

    def emit(self, w: Writer, var: str, at: Place) -> None:
        w.copy(var)
        mark, chosen = w.mark(), w.assign("chosen", "[]")
        with w.guarding(INVALID, at):
            w.line(f"{chosen} = {w.bind('choose', self._chosen)}({var})")
        with w.block(f"if {chosen}:"):
            self._union.emit_search(w, var, at, f"{{index}} in {chosen}")
        with w.block(f"elif {w.passed_since(mark)}:"):
            w.fail(INVALID, at)

    def describe(self, document: Document) -> JsonSchema:
        return self.wrapped().describe(document)

    def children(self) -> Iterable[Node]:
        return (self.wrapped(),)

    def features(self) -> Iterable[str]:
        return ("user code",)

    def wrapped(self) -> Node:
        return self._union

    @cached_property
    def _union(self) -> Union:
        return Union(self.branches)
