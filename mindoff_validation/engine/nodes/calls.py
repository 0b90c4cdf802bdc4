"""A user's own converter or verifier."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ...paths import Path
from ..faults import INVALID, Fault
from ..runtime import Run
from ..writer import Place, Writer
from .base import Node


@dataclass(frozen=True, eq=False)
class Call(Node):
    function: Callable[..., Any]
    fault: Fault = INVALID
    verifies: bool = False  # The result says whether the value passes, and does not replace it.
    context: Callable[[Run, Path], Any] | None = None  # Gives the function's second argument.

    def emit(self, w: Writer, var: str, at: Place) -> None:
        w.copy(var)
        extra = f"{w.bind('context', self.context)}(run, {w.full_path(at)})" if self.context else ""
        self.emit_call(w, var, at, extra)

    def emit_call(self, w: Writer, var: str, at: Place, extra: str) -> None:
        call = f"{w.bind('function', self.function)}({var}{extra and ', '}{extra})"
        with w.guarding(self.fault, at):
            if self.verifies:
                # If it gathered failures of its own, those say more than a falsy result.
                with w.block(f"if not {call} and not run:"):
                    w.fail(self.fault, at)
            else:
                w.line(f"{var} = {call}")

    def features(self) -> Iterable[str]:
        return ("user code", "paths") if self.context else ("user code",)

    @property
    def keeps_value(self) -> bool:
        return self.verifies
