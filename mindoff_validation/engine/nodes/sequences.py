"""Lists, tuples and sets."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from ...wording import gettext_noop
from ..faults import Fault, fault
from ..values import would_collide
from ..writer import Place, Writer
from .base import Document, JsonSchema, Node, dump
from .bounds import Length
from .checks import Check, describe_checks, emit_checks

NOT_A_LIST = fault("type", gettext_noop("must be a list"), "list")
_COLLIDING = fault("size", gettext_noop("has too many items that a set cannot tell apart quickly"))
_UNHASHABLE = fault("type", gettext_noop("must not have lists or objects as items"), "set")


@dataclass(frozen=True, eq=False)
class Sequence(Node):
    item: Node
    gives: type = list
    accepts: tuple[type, ...] = (list,)
    checks: tuple[Check, ...] = ()
    first_only: bool = False
    fault: Fault = NOT_A_LIST
    by_index: Mapping[int, Node] = field(default_factory=dict)  # Items that differ from the rest.

    is_compound = True

    def emit(self, w: Writer, var: str, at: Place) -> None:
        # A list's length is known even if items fail. Other checks need the cleaned items.
        is_set = self.gives in (set, frozenset)
        early = [check for check in self.checks if isinstance(check, Length) and not is_set]
        late = [check for check in self.checks if check not in early]
        usual = f"type({var}) is list or " if list in self.accepts else ""
        with w.block(f"if {usual}isinstance({var}, {w.bind('types', self.accepts)}):"):
            mark = w.mark() if late and self.first_only else ""
            self._emit_checks(w, early, var, at)
            mark = mark or (w.mark() if late or is_set else "")
            items = self._emit_items(w, var, at)
            if is_set:
                self._emit_set(w, items, mark, var, at)
            else:
                w.line(f"{var} = {items}" if self.gives is list else f"{var} = tuple({items})")
            if late:
                with w.block(f"if {w.passed_since(mark)}:"):
                    self._emit_checks(w, late, var, at)
        with w.block("else:"):
            w.fail(self.fault, at)

    def _emit_checks(self, w: Writer, checks: Iterable[Check], var: str, at: Place) -> None:
        conditions = [(check, check.condition(w, var)) for check in checks]
        emit_checks(w, conditions, at, first_only=self.first_only)

    def _emit_items(self, w: Writer, var: str, at: Place) -> str:
        items, item = w.assign("items", "[]"), w.name("item")
        at = (*at, f"len({items})")  # The index, at no cost until something fails.
        with w.block(f"for {item} in {var}:"):
            w.when_full("break")
            for index, node in self.by_index.items():
                with w.block(f"if len({items}) == {w.bind('index', index)}:"):
                    w.node(node, item, at)
                    w.line(f"{items}.append({item})")
                    w.line("continue")
            w.node(self.item, item, at)
            w.line(f"{items}.append({item})")
        return items

    def _emit_set(self, w: Writer, items: str, mark: str, var: str, at: Place) -> None:
        with w.block(f"if {w.passed_since(mark)}:"):
            with w.block("try:"):
                with w.block(f"if {w.use(would_collide)}({items}):"):
                    w.fail(_COLLIDING, at)
                with w.block("else:"):
                    w.line(f"{var} = {self.gives.__name__}({items})")
            with w.block("except TypeError:"):
                w.fail(_UNHASHABLE, at)

    def describe(self, document: Document) -> JsonSchema:
        schema = {"type": "array", "items": self.item.describe(document)}
        return describe_checks(schema, self.checks, self.gives)

    def dump(self, value: Any) -> Any:
        if hasattr(value, "get_queryset"):  # A related manager.
            value = value.all()
        if isinstance(value, str | Mapping) or not isinstance(value, Iterable):
            return super().dump(value)
        items, core = [], self.item.core
        for item in value:  # No comprehension: its frame would halve the depth that can be dumped.
            items.append(None if item is None else core.dump(item))
        return items

    def children(self) -> Iterable[Node]:
        return (self.item, *self.by_index.values())

    @property
    def label(self) -> str:
        return "list"


@dataclass(frozen=True, eq=False)
class Fixed(Node):
    """A tuple with a type for each position."""

    items: tuple[Node, ...]

    is_compound = True

    def emit(self, w: Writer, var: str, at: Place) -> None:
        length = Length.of(len(self.items), len(self.items))
        with w.block(f"if not isinstance({var}, (list, tuple)):"):
            w.fail(NOT_A_LIST, at)
        emit_checks(w, [(length, length.condition(w, var))], at, first_only=True, keyword="elif")
        with w.block("else:"):
            names = [w.assign("item", f"{var}[{index}]") for index in range(len(self.items))]
            for index, (node, name) in enumerate(zip(self.items, names, strict=True)):
                w.node(node, name, (*at, str(index)))
            w.line(f"{var} = ({''.join(f'{name}, ' for name in names)})")

    def describe(self, document: Document) -> JsonSchema:
        schema = {"type": "array", "minItems": len(self.items), "maxItems": len(self.items)}
        items = [item.describe(document) for item in self.items]
        return schema | ({"prefixItems": items} if items else {})

    def dump(self, value: Any) -> Any:
        return [dump(node, item) for node, item in zip(self.items, value, strict=False)]

    def children(self) -> Iterable[Node]:
        return self.items

    @property
    def label(self) -> str:
        return "list"
