"""A record that becomes an object."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any, Literal, Protocol

from ..advice import warn_developer
from ..reasons import INVALID
from ..runtime import failed_keys
from ..writer import Place, Writer
from .base import Document, JsonSchema, Node
from .records import Record


class ObjectChecks(Protocol):
    """The methods of a class that check several of its fields."""

    def emit_fields(
        self, w: Writer, data: str, values: list[tuple[str, str]], failed: str, at: Place
    ) -> str:
        """Put what the checks need to know of the fields in a variable, and return its name."""

    def emit(self, w: Writer, fields: str, built: str, at: Place) -> None:
        """Run the checks. `built` holds the object, or a dict if there is none."""

    def children(self) -> Iterable[Node]: ...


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
    checks: ObjectChecks | None = None

    is_compound = drops_keys = gives_object = True

    def emit(self, w: Writer, var: str, at: Place) -> None:
        mark = w.mark()
        with self.record.checking(w, var, at) as values:
            failed = f"{w.use(failed_keys)}({w.errors}, {mark}, {len(at)})"
            fields = self.checks.emit_fields(w, var, values, failed, at) if self.checks else ""
            if w.options.partial:
                self._warn_of_post_init()
                self.record.emit_dict(w, values, var, at)
            else:
                with w.block(f"if {w.passed_since(mark)}:"):
                    self._emit_build(w, values, var, at)
                with w.block("else:"):
                    self.record.emit_dict(w, values, var, at)
                    if self.salvage:
                        w.line(f"{var} = {w.bind('salvage', self.salvaged)}({var}, {failed})")
            if self.checks:
                self.checks.emit(w, fields, var, at)

    def _warn_of_post_init(self) -> None:
        if hasattr(self.cls, "__post_init__"):
            message = (
                f"{self.cls.__name__}.__post_init__ does not run in a partial update, which gives "
                "a dict. Move its checks to a @cross_check, or validate the object whole."
            )
            warn_developer(message)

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

    def built(self, values: dict[Any, Any]) -> Any:
        for field in self.record.fields:
            if field.dependency and field.name not in values:  # Ruled out by its sibling.
                values[field.name] = field.stand_in()
        return self.build(values)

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
        return (*self.record.children(), *(self.checks.children() if self.checks else ()))

    def features(self) -> Iterable[str]:
        if self.checks:
            return "user code", "paths"
        return (*self.record.features(), *(("user code",) if self.runs_user_code else ()))

    def wrapped(self) -> Node:
        return self.record

    @property
    def label(self) -> str:
        return "object"
