"""A user's own converter or verifier."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...failures.paths import Path
from ..functions import for_any_value, only_checks
from ..reasons import INVALID, Reason
from ..runtime import Run
from ..writer import Options, Place, Writer
from .base import Document, JsonSchema, Node


@dataclass(frozen=True, eq=False)
class Call(Node):
    function: Callable[..., Any]
    reason: Reason = INVALID
    verifies: bool = False  # The result says whether the value passes, and does not replace it.
    context: Callable[[Run, Path], Any] | None = None  # Gives the function's second argument.
    like: Node | None = None  # Says in JSON Schema what the function demands.

    @cached_property
    def only_checks(self) -> bool:
        return only_checks(self.function)

    def emit(self, w: Writer, var: str, at: Place) -> None:
        w.copy(var)
        extra = f"{w.bind('context', self.context)}(run, {w.full_path(at)})" if self.context else ""
        self.emit_call(w, var, at, extra)

    def emit_call(self, w: Writer, var: str, at: Place, extra: str) -> None:
        call = f"{w.bind('function', for_any_value(self.function))}({var}{extra and ', '}{extra})"
        with w.guarding(self.reason, at):
            if self.verifies:
                refuses = f"{call} is False" if self.only_checks else f"not {call}"
                # If it gathered failures of its own, those say more than a falsy result.
                with w.block(f"if {refuses} and not run:"):
                    w.fail(self.reason, at)
            else:
                w.line(call if self.only_checks else f"{var} = {call}")

    def describe(self, document: Document) -> JsonSchema:
        return self.like.describe(document) if self.like else {}

    def features(self) -> Iterable[str]:
        return ("user code", "paths") if self.context else ("user code",)

    @property
    def keeps_value(self) -> bool:
        return self.verifies or self.only_checks


@dataclass(frozen=True, eq=False)
class Delegate(Node):
    """Other code does the validating. `shape` tells forms, output and JSON Schema what it takes."""

    function_for: Callable[[Options], Callable[[Any], Any]]
    shape: Node

    def emit(self, w: Writer, var: str, at: Place) -> None:
        Call(self.function_for(w.options)).emit(w, var, at)

    def describe(self, document: Document) -> JsonSchema:
        return self.shape.describe(document)

    def features(self) -> Iterable[str]:
        return ("user code",)

    def wrapped(self) -> Node:
        return self.shape

    @property
    def label(self) -> str:
        return self.shape.label
