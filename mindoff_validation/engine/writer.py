"""Collects the source that nodes emit.

No text from a schema goes into the source: `bind` puts it in the namespace under a name of ours.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal, NamedTuple, Protocol, TypeAlias

from ..kit.crashes import excuse_crash
from ..support.trees import MUTABLE, copy_tree
from . import runtime
from .reasons import Reason
from .values import MISSING

Unknown: TypeAlias = Literal["drop", "keep", "reject"]
# The expressions that give a value's path, from the start of the current function.
Place: TypeAlias = tuple[str, ...]

# Python allows 20 nested loops and `try` blocks. One node adds no more than 6.
_SPLIT_AT_INDENT = 13
# A node that is used more often than this gets a function, so that source cannot explode.
_MOST_INLINED = 2
# With fewer failures than this, a loop does not look up MAX_FAILURES.
_FEW = 16


class Options(NamedTuple):
    partial: bool = False  # Check only the keys that are present, and fill no defaults.
    unknown: Unknown = "drop"
    text: bool = False  # The input is a form, so Python types convert too.
    whole_items: bool = False  # A partial update replaces a list, so its items are not partial.
    checks_skipped: bool = False  # A value is checked even if its `depends_on` does not hold.
    omit_blank: bool = False  # Blank text counts as an absent key.

    @property
    def whole(self) -> "Options":
        return self._replace(partial=False, whole_items=False)

    @property
    def for_items(self) -> "Options":
        return self.whole if self.whole_items else self


@contextmanager
def using(holder: Any, options: Options) -> Iterator[None]:
    """Give a writer or a document other options, for a part of the tree."""
    outer, holder.options = holder.options, options
    try:
        yield
    finally:
        holder.options = outer


class Emitter(Protocol):
    @property
    def is_compound(self) -> bool: ...

    def emit(self, w: "Writer", var: str, at: Place) -> None: ...


class Writer:
    def __init__(self, options: Options, features: frozenset[str]) -> None:
        self.options, self.features = options, features
        self.namespace: dict[str, Any] = {"MISSING": MISSING, "MUTABLE": MUTABLE, "Reason": Reason}
        self.errors = "errors"  # The list that failures go to.
        self.copied: set[str] = set()  # Variables that no longer hold the caller's own object.
        self.attribute_names: dict[str, str] = {}  # For bound keys that are aliases.
        self._lines: list[str] = []
        self._indent = 0
        self._counts: Counter[str | int] = Counter()
        self._functions: dict[tuple[int, Options], str] = {}
        self._unwritten: deque[tuple[Options, str, Emitter, bool]] = deque()

    def module(self, root: Emitter) -> str:
        self._unwritten.append((self.options, "validate", root, False))
        while self._unwritten:
            self.options, name, node, is_recursive = self._unwritten.popleft()
            self._function(name, node, is_recursive)
        return self.source

    @property
    def source(self) -> str:
        return "\n".join(self._lines)

    def _function(self, name: str, node: Emitter, is_recursive: bool) -> None:
        with self.block(f"def {name}(value, errors, run=None, depth=0):"):
            if is_recursive:
                with self.block("if depth > run.limit:"):
                    self.line("errors.append(run.too_deep())")
                    self.line("return value")
                self.when_full("return value")
            node.emit(self, "value", ())
            self.line("return value")
        self.line("")

    def line(self, text: str) -> None:
        self._lines.append("    " * self._indent + text)

    def block(self, header: str) -> "Writer":
        self.line(header)
        return self

    def __enter__(self) -> None:
        self._indent += 1

    def __exit__(self, *exc_info: object) -> None:
        if self._lines[-1].endswith(":"):
            self.line("pass")
        self._indent -= 1

    def name(self, hint: str) -> str:
        self._counts[hint] = count = self._counts.get(hint, 0) + 1
        return f"{hint}{count}"

    def bind(self, hint: str, value: object) -> str:
        name = self.name(hint)
        self.namespace[name] = value
        return name

    def use(self, helper: Callable[..., Any]) -> str:
        """Bind one of the engine's own functions under its own name."""
        self.namespace[helper.__name__] = helper
        return helper.__name__

    def assign(self, hint: str, expression: str) -> str:
        name = self.name(hint)
        self.line(f"{name} = {expression}")
        return name

    def fail(self, reason: Reason | str, at: Place) -> None:
        expression = reason if isinstance(reason, str) else self.bind("reason", reason)
        self.line(f"{self.errors}.append({expression}.at({', '.join(at)}))")

    def report(self, function: str, *arguments: str) -> None:
        """Add the failures that a call returns."""
        self.line(f"{self.errors} += {function}({', '.join(arguments)})")

    def mark(self) -> str:
        return self.assign("mark", f"len({self.errors}) if {self.errors} else 0")

    def passed_since(self, mark: str) -> str:
        return f"(not {self.errors} or len({self.errors}) == {mark})"

    def when_full(self, statement: str) -> None:
        errors, is_full = self.errors, self.use(runtime.is_full)
        with self.block(f"if {errors} and len({errors}) > {_FEW} and {is_full}({errors}):"):
            self.line(statement)

    def copy(self, var: str) -> None:
        if var not in self.copied:
            with self.block(f"if type({var}) in MUTABLE:"):
                self.line(f"{var} = {self.use(copy_tree)}({var})")

    @contextmanager
    def failing_into(self, errors: str) -> Iterator[None]:
        outer, self.errors = self.errors, errors
        yield
        self.errors = outer

    @contextmanager
    def guarding(
        self, reason: Reason, at: Place, explain: Callable[..., Any] = runtime.explain
    ) -> Iterator[None]:
        """Around a user's code: what it raises or gathers becomes failures at this place."""
        bound = self.bind("reason", reason)
        with self.block("try:"):
            yield
        with self.block("except Exception as error:"):
            is_excused = f"{self.use(excuse_crash)}(error, run)"
            with self.block(f"if not (run and {is_excused}):"):
                self.report(self.use(explain), "error", bound, *at)
        if "user code" in self.features:
            with self.block("if run:"):
                self.report("run.gathered_at", bound, *at)

    def full_path(self, at: Place) -> str:
        """The path from the root, by attribute names. Only for the feature "paths"."""
        return f"(*run.path, {', '.join(self.attribute_names.get(step, step) for step in at)})"

    def node(self, node: Emitter, var: str, at: Place) -> None:
        """Check `var`, and rebind it to the cleaned value."""
        if node.is_compound:
            self._counts[id(node)] += 1
            if self._indent >= _SPLIT_AT_INDENT or self._counts[id(node)] > _MOST_INLINED:
                return self.call(node, var, at)
        return node.emit(self, var, at)

    def call(self, node: Emitter, var: str, at: Place, *, is_recursive: bool = False) -> None:
        # A node that is reached both ways needs a function with the depth guard.
        key = (-id(node) if is_recursive else id(node), self.options)
        if key not in self._functions:
            self._functions[key] = self.name("part")
            self._unwritten.append((self.options, self._functions[key], node, is_recursive))
        function, depth = self._functions[key], "depth + 1" if is_recursive else "depth"
        if "paths" in self.features:
            outer = self.assign("outer", "run.path")
            self.line(f"run.path = {self.full_path(at)}")
        if is_recursive and "memo" in self.features:
            self._remembered_call(function, var, at)
        else:
            mark = self.mark() if at else ""
            self.line(f"{var} = {function}({var}, {self.errors}, run, {depth})")
            if at:
                with self.block(f"if {self.errors}:"):
                    self.line(
                        f"{self.use(runtime.relocate)}({self.errors}, {mark}, {', '.join(at)})"
                    )
        if "paths" in self.features:
            self.line(f"run.path = {outer}")

    def _remembered_call(self, function: str, var: str, at: Place) -> None:
        known = self.assign("known", f"run.recall({function}, {var})")
        with self.block(f"if {known} is None:"):
            found = self.assign("found", "[]")
            cleaned = f"{function}({var}, {found}, run, depth + 1)"
            outcome = f"run.lost_keys, {cleaned}, {found}"
            self.line(f"{known} = run.remember({function}, {var}, {outcome})")
        self.line(f"{var} = {known}[0]")
        self.line(f"run.lost_keys += {known}[2]")
        with self.block(f"if {known}[1]:"):
            self.report(self.use(runtime.relocated), f"{known}[1]", *at)
