"""One key of a record: whether it must be there, and what stands in for it."""

import copy
from collections.abc import Callable, Hashable, Iterable
from contextlib import nullcontext
from dataclasses import dataclass
from datetime import date, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import Any, NamedTuple

from ...failures.wording import UserText
from ...support.trees import copy_tree
from ..blanks import is_blank, without_blanks
from ..converters.kinds import is_json_value
from ..reasons import INVALID, REQUIRED, Reason
from ..values import LEFT_BLANK, MISSING
from ..writer import Place, Writer
from .base import Document, JsonSchema, Node
from .calls import Call
from .combinators import Chain
from .groups import Membership
from .scalars import Scalar

_IMMUTABLE = (type(None), str, bytes, int, float, Decimal, date, time, timedelta, Enum)
_SIZED = frozenset({str, bytes, list, set})


class Default(NamedTuple):
    value: Any = MISSING
    factory: Callable[[], Any] | None = None
    is_checked: bool = False  # It goes through the field's node, as input does.

    def make(self) -> Any:
        return self.factory() if self.factory else copy.deepcopy(self.value)

    def expression(self, w: Writer) -> str:
        if self.factory is None and isinstance(self.value, _IMMUTABLE):
            return w.bind("default", self.value)
        if self.factory is list:
            return "[]"
        return f"{w.bind('default', self.factory or self.make)}()"


class Blank(NamedTuple):
    """A value that says nothing. It fails with `reason`, or else counts as absent."""

    is_null: bool  # None; or else an empty str, bytes, list or set.
    reason: Reason | None
    also_empty: Callable[[Any], bool] | None = None
    clears: bool = False  # In a partial update it is kept, as that is how a client clears a field.

    def condition(self, w: Writer, var: str) -> str:
        if self.is_null:
            return f"{var} is None"
        w.namespace["SIZED"] = _SIZED
        also = f" or {w.bind('is_empty', self.also_empty)}({var})" if self.also_empty else ""
        return f"type({var}) in SIZED and not {var}{also}"


class LeftBlank(NamedTuple):
    """Blank text that fails a field's rules is an input that was left alone, and so is absent."""

    clears_with: Any  # What it gives in a partial update. MISSING if nothing clears the field.


class Dependency(NamedTuple):
    """The field applies only if `condition` holds for a sibling's cleaned value."""

    key: Hashable
    condition: Callable[[Any], object]
    keeps_skipped: bool = False
    value: Any = MISSING  # As it was written, if the condition is to equal it.


@dataclass(frozen=True, eq=False)
class Field:
    key: Hashable
    node: Node
    required: bool = True
    default: Default | None = None
    missing: Reason = REQUIRED
    attribute: Hashable = None  # The name in the result, if that is not the key.
    blanks: tuple[Blank, ...] = ()
    dependency: Dependency | None = None
    prepare: Call | None = None  # Runs first, on the value and a copy of the whole record.
    membership: Membership | None = None
    description: UserText | None = None
    omits_blank: bool = False
    left_blank: LeftBlank | None = None
    label: UserText | None = None  # What people call it.

    @property
    def name(self) -> Hashable:
        return self.key if self.attribute is None else self.attribute

    def is_always_set(self, w: Writer) -> bool:
        return not (w.options.partial or self.dependency) and (self.required or bool(self.default))

    def stand_in(self) -> Any:
        """For an object, which must have the attribute even if there is no value."""
        return self.default.make() if self.default else None

    def nodes(self) -> Iterable[Node]:
        yield self.node
        if self.prepare:
            yield self.prepare
        if self.dependency:
            yield Call(self.dependency.condition)

    def is_demanded(self, w: Writer) -> bool:
        """Whether valid data always has the key. The record fetches all such keys at once."""
        return self.required and not (w.options.partial or self.dependency)

    def emit(self, w: Writer, data: str, var: str, at: Place) -> None:
        """Leave the cleaned value, or MISSING, in `var`. The last step of `at` is the key."""
        if not self.is_demanded(w):
            w.line(f"{var} = {data}.get({at[-1]}, MISSING)")
        if self.left_blank and not (w.options.partial and self.left_blank.clears_with is MISSING):
            return self._emit_unless_left_blank(w, self.left_blank, data, var, at)
        return self._emit_fetched(w, data, var, at)

    def _emit_unless_left_blank(
        self, w: Writer, left_blank: LeftBlank, data: str, var: str, at: Place
    ) -> None:
        was_blank = w.assign("was_blank", f"{w.use(is_blank)}({var})")
        mark = w.mark()
        self._emit_fetched(w, data, var, at)
        with w.block(f"if {was_blank} and not {w.passed_since(mark)}:"):
            w.line(f"del {w.errors}[{mark}:]")
            if w.options.partial:
                w.line(f"{var} = {w.bind('cleared', left_blank.clears_with)}")
            else:
                w.line(f"{data} = {w.use(without_blanks)}({data}, [{at[-1]}])")
                w.line(f"{var} = MISSING")
                if self.default:
                    self._emit_fetched(w, data, var, at)

    def _emit_fetched(self, w: Writer, data: str, var: str, at: Place) -> None:
        if self.required and not w.options.partial:
            return self._emit_screened(w, data, var, at, self.missing)
        if self.default and not w.options.partial:
            with w.block(f"if {var} is MISSING:"):
                w.line(f"{var} = {self.default.expression(w)}")
            header = f"if {var} is not MISSING:" if self.default.is_checked else "else:"
        else:
            header = f"if {var} is not MISSING:"
            if self.required and w.options.text:
                with w.block(f"if {var} is {w.bind('left_blank', LEFT_BLANK)}:"):
                    w.fail(self.missing, at)
                header = f"el{header}"
        with w.block(header):
            return self._emit_screened(w, data, var, at, None)

    def _emit_screened(
        self, w: Writer, data: str, var: str, at: Place, missing: Reason | None
    ) -> None:
        """Check the value, unless it is blank, or is absent and so fails with `missing`."""

        def screen(emit_the_rest: Callable[[], None]) -> None:
            keyword = "if"
            if missing:
                with w.block(f"if {var} is MISSING:"):
                    w.fail(missing, at)
                keyword = "elif"
            for blank in self.blanks:
                with w.block(f"{keyword} {blank.condition(w, var)}:"):
                    self._emit_blank(w, blank, var, at)
                keyword = "elif"
            with w.block("else:") if keyword == "elif" else nullcontext():
                emit_the_rest()

        node = self.node
        if isinstance(node, Scalar) and not (self.prepare or self.blanks):
            return node.emit(w, var, at, missing)
        head = node.steps[0] if isinstance(node, Chain) else node
        is_special = self.prepare or any(blank.also_empty for blank in self.blanks)
        if isinstance(head, Scalar) and not (head.edits or is_special):
            # A clean value can be blank only by being empty text, so it need not be asked more.
            also = [var] if head.kind.gives is str and self.blanks else []
            if not isinstance(node, Chain):
                with head.off_fast_path(w, var, at, *also) as emit_the_rest:
                    return screen(emit_the_rest)
            passed = w.assign("passed", "True")
            with head.off_fast_path(w, var, at, *also) as emit_the_rest:
                w.line(f"{passed} = False")
                screen(lambda: _emit_noting(w, emit_the_rest, passed))
            with w.block(f"if {passed}:"):
                return node.emit_after_first(w, var, at)
        return screen(lambda: self._emit_value(w, data, var, at))

    def _emit_blank(self, w: Writer, blank: Blank, var: str, at: Place) -> None:
        if blank.reason:
            w.fail(blank.reason, at)
        elif self.default and not w.options.partial:
            w.line(f"{var} = {self.default.expression(w)}")
        elif not (blank.clears and w.options.partial):
            w.line(f"{var} = MISSING")

    def _emit_value(self, w: Writer, data: str, var: str, at: Place) -> None:
        if self.prepare is None:
            return w.node(self.node, var, at)
        mark = w.mark()
        w.copy(var)
        self.prepare.emit_call(w, var, at, f"{w.use(copy_tree)}({data})")
        with w.block(f"if {w.passed_since(mark)}:"):
            w.node(self.node, var, at)

    def emit_dependent(
        self, w: Writer, data: str, var: str, at: Place, sibling: str, sibling_errors: str
    ) -> None:
        assert self.dependency is not None
        # A partial update without the sibling cannot rule the field out, so it is checked.
        applies = w.assign("applies", f"{sibling} is MISSING" if w.options.partial else "False")
        with w.block(f"if {sibling} is not MISSING and not {sibling_errors}:"):
            condition = w.bind("condition", self.dependency.condition)
            with w.guarding(INVALID, at):
                w.line(f"{applies} = bool({condition}({sibling}))")
        if w.options.checks_skipped:
            w.line(f"{applies} = {applies} or {at[-1]} in {data}")
        with w.block(f"if {applies}:"):
            self.emit(w, data, var, at)
        with w.block("else:"):
            if self.dependency.keeps_skipped or w.options.unknown == "keep":
                w.line(f"{var} = {w.use(copy_tree)}({data}.get({at[-1]}, MISSING))")
            else:
                w.line(f"{var} = MISSING")

    def describe(self, document: Document) -> JsonSchema:
        words = {"description": str(self.description)} if self.description is not None else {}
        skipped = [blank for blank in self.blanks if blank.reason is None]
        if self.dependency or self.prepare or any(blank.also_empty for blank in skipped):
            return words
        schema = self.node.describe(document)
        if schema and skipped:
            blanks = [{"type": "null"} if b.is_null else {"enum": ["", []]} for b in skipped]
            schema = {"anyOf": [schema, *blanks]}
        may_be_absent = document.options.partial or not self.required
        if may_be_absent and (self.omits_blank or document.options.omit_blank):
            schema = _or_blank(schema)
        value = self.default.value if self.default and not document.options.partial else None
        has_default = value is not None and is_json_value(value)
        return schema | ({"default": value} if has_default else {}) | words


def _or_blank(schema: JsonSchema) -> JsonSchema:
    if not schema or schema == {"type": "string"}:
        return schema
    return {"anyOf": [schema, {"type": "string", "pattern": r"^\s*$"}]}


def _emit_noting(w: Writer, emit: Callable[[], None], passed: str) -> None:
    mark = w.mark()
    emit()
    w.line(f"{passed} = {w.passed_since(mark)}")
