"""A user's own converter or verifier."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...failures.paths import Path
from ..functions import PLAIN_VALUES, REFUSED, Declared, ResultReader, Role, for_any_value
from ..reasons import INVALID, Reason
from ..runtime import Run
from ..writer import Options, Place, Writer
from .base import Document, JsonSchema, Node


@dataclass(frozen=True, eq=False)
class Call(Node):
    """A converter, unless it says otherwise. `reader` decides what each result means."""

    function: Callable[..., Any]
    reason: Reason = INVALID
    verifies: bool = False  # The result says whether the value passes, and does not replace it.
    context: Callable[[Run, Path], Any] | None = None  # Gives the function's second argument.
    like: Node | None = None  # Says in JSON Schema what the function demands.
    written_as: Role = "converter"
    declared: Declared | None = None  # The type that a bare function stands under.
    rewords: bool = False  # `reason` stands for whatever the function raises or gathers, too.

    @property
    def role(self) -> Role:
        return "verifier" if self.verifies else self.written_as

    @cached_property
    def reader(self) -> ResultReader:
        return ResultReader(self.function, self.role, self.declared)

    def emit(self, w: Writer, var: str, at: Place) -> None:
        w.copy(var)
        extra = f"{w.bind('context', self.context)}(run, {w.full_path(at)})" if self.context else ""
        self.emit_call(w, var, at, extra)

    def emit_call(self, w: Writer, var: str, at: Place, extra: str) -> None:
        call = f"{w.bind('function', for_any_value(self.function))}({var}{extra and ', '}{extra})"
        mark = w.mark() if self.rewords else ""
        with w.guarding(self.reason, at):
            if self.reader.gives_nothing:
                w.line(call)
            else:
                self._emit_reading(w, w.assign("result", call), var, at)
        if self.rewords:
            with w.block(f"if not {w.passed_since(mark)}:"):
                w.line(f"del {w.errors}[{mark}:]")
                w.fail(self.reason, at)

    def _emit_reading(self, w: Writer, result: str, var: str, at: Place) -> None:
        if self.reader.history:
            # The reader sees no usual result otherwise, and one is enough.
            history = w.bind("history", self.reader.history)
            with w.block(f"if not {history}.has_result and {result} is not None:"):
                w.line(f"{w.bind('mind_result', self.reader.mind_result)}({result})")
        # An `ensure_*` that has gathered a failure gives None, which says no more than that.
        with w.block(f"if {result} is not None or not run:"):
            if self.keeps_value:
                self._emit_verdict(w, result, var, at)
            else:
                self._emit_value(w, result, var, at)

    def _emit_verdict(self, w: Writer, result: str, var: str, at: Place) -> None:
        refuses = f"{w.bind('refuses', self.reader.refuses)}({result}, {var})"
        # If it gathered failures of its own, those say more than a falsy result.
        with w.block(f"if {result} is not True and {refuses} and not run:"):
            w.fail(self.reason, at)

    def _emit_value(self, w: Writer, result: str, var: str, at: Place) -> None:
        w.namespace.update(PLAIN_VALUES=PLAIN_VALUES, REFUSED=REFUSED)
        read = f"{w.bind('value_after', self.reader.value_after)}({result}, {var})"
        with w.block(f"if type({result}) in PLAIN_VALUES or ({result} := {read}) is not REFUSED:"):
            w.line(f"{var} = {result}")
        with w.block("elif not run:"):
            w.fail(self.reason, at)

    def describe(self, document: Document) -> JsonSchema:
        return self.like.describe(document) if self.like else {}

    def features(self) -> Iterable[str]:
        return ("user code", "paths") if self.context else ("user code",)

    @property
    def keeps_value(self) -> bool:
        return self.role in ("check", "verifier") or self.reader.gives_nothing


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
