"""A record that becomes an object."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from ...failures import Failure
from ..reasons import INVALID
from ..writer import Place, Writer
from .base import Document, JsonSchema, Node
from .calls import Call
from .records import Record


class Verifier(NamedTuple):
    """A check of the whole object. It runs unless one of `needs` failed; None means any key."""

    name: str
    call: Call
    needs: frozenset[Hashable] | None

    def applies(self, failed: set[Hashable]) -> bool:
        return not failed if self.needs is None else self.needs.isdisjoint(failed)


@dataclass(frozen=True, eq=False)
class Instance(Node):
    """A partial validation gives a dict, as an object cannot leave fields out."""

    record: Record
    cls: type
    build: Callable[[dict[Any, Any]], Any]
    # Ways to do what `build` does, inline: call the class with the values, or set its __dict__.
    shortcut: Literal["positional", "attributes"] | None = None
    runs_user_code: bool = False
    salvage: Callable[[dict[Any, Any]], Any] | None = None  # Builds from the fields that passed.
    verifiers: tuple[Verifier, ...] = ()

    is_compound = drops_keys = gives_object = True

    def emit(self, w: Writer, var: str, at: Place) -> None:
        mark = w.mark()
        with self.record.checking(w, var, at) as values:
            failed = f"{w.use(failed_keys)}({w.errors}, {mark}, {len(at)})"
            if self.verifiers:
                failed = w.assign("failed", failed)
            if w.options.partial:
                self._emit_partial(w, values, failed, var, at)
                return
            with w.block(f"if {w.passed_since(mark)}:"):
                self._emit_build(w, values, var, at)
            with w.block("else:"):
                self.record.emit_dict(w, values, var, at)
                if self.salvage:
                    w.line(f"{var} = {w.bind('salvage', self.salvaged)}({var}, {failed})")
            if self.verifiers:
                with w.block(f"if isinstance({var}, {w.bind('cls', self.cls)}):"):
                    self._emit_verifiers(w, failed, var, at)

    def _emit_build(self, w: Writer, values: list[tuple[str, str]], var: str, at: Place) -> None:
        if self.shortcut == "attributes":
            w.line(f"{var} = {w.bind('new', object.__new__)}({w.bind('cls', self.cls)})")
            w.line(
                f"{var}.__dict__ = {{{', '.join(f'{name}: {value}' for name, value in values)}}}"
            )
        elif self.shortcut == "positional":
            w.line(f"{var} = {w.bind('cls', self.cls)}({', '.join(value for _, value in values)})")
        else:
            self.record.emit_dict(w, values, var, at)
            with w.guarding(INVALID, at):
                w.line(f"{var} = {w.bind('build', self.built)}({var})")

    def _emit_partial(
        self, w: Writer, values: list[tuple[str, str]], failed: str, var: str, at: Place
    ) -> None:
        self.record.emit_dict(w, values, var, at)
        if self.verifiers:
            w.line(f"{failed} |= {w.bind('absent', self.absent_keys)}({var})")
            subject = w.assign("subject", f"{w.bind('salvage', self.salvaged)}({var}, {failed})")
            self._emit_verifiers(w, failed, subject, at)

    def _emit_verifiers(self, w: Writer, failed: str, var: str, at: Place) -> None:
        for verifier in self.verifiers:
            with w.block(f"if {w.bind('applies', verifier.applies)}({failed}):"):
                w.node(verifier.call, var, (*at, w.bind("method", verifier.name)))

    def built(self, values: dict[Any, Any]) -> Any:
        for field in self.record.fields:
            if field.dependency and field.name not in values:  # Ruled out by its sibling.
                values[field.name] = field.stand_in()
        return self.build(values)

    def absent_keys(self, values: dict[Any, Any]) -> set[Hashable]:
        return {field.key for field in self.record.fields if field.name not in values}

    def salvaged(self, values: dict[Any, Any], failed: set[Hashable]) -> Any:
        assert self.salvage is not None
        passed = {}
        for field in self.record.fields:
            if field.key not in failed and field.name in values:
                passed[field.name] = values[field.name]
            else:
                passed[field.name] = field.stand_in()
        return self.salvage(passed)

    def describe(self, document: Document) -> JsonSchema:
        return self.record.describe(document)

    def children(self) -> Iterable[Node]:
        return (*self.record.children(), *(verifier.call for verifier in self.verifiers))

    def features(self) -> Iterable[str]:
        return ("user code",) if self.runs_user_code else ()

    def wrapped(self) -> Node:
        return self.record

    @property
    def label(self) -> str:
        return "object"


def failed_keys(errors: list[Failure], mark: int, depth: int) -> set[Hashable]:
    return {failure.path[depth] for failure in errors[mark:] if len(failure.path) > depth}
