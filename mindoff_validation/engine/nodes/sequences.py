"""Lists, tuples and sets."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from ...failures import Failure
from ...failures.wording import gettext_noop
from ..reasons import Reason, because
from ..values import would_collide
from ..writer import Place, Writer, using
from .base import Document, JsonSchema, Node, dump
from .bounds import Length
from .constraints import Constraint, describe_constraints, emit_constraints

NOT_A_LIST = because("type", gettext_noop("must be a list"), "list")
_COLLIDING = because(
    "size", gettext_noop("has too many items that a set cannot tell apart quickly")
)
_UNHASHABLE = because("type", gettext_noop("must not have lists or objects as items"), "set")


def split_text(text: str) -> list[str]:
    return [item for part in text.split(",") if (item := part.strip())]


class RepeatFinder(Protocol):
    """Remembers the items of one list."""

    def __call__(
        self, sent: object, cleaned: object, errors: list[Failure], mark: int, *path: Hashable
    ) -> None:
        """Add a failure if this item repeats an earlier one. Its own failures start at `mark`."""


class RepeatRule(Protocol):
    """A rule such as `unique:sku`, which compares a field of each item with the earlier ones."""

    def is_untyped(self, item: Node) -> bool:
        """Whether `item` leaves an object's fields as they were sent."""

    def require_fields(self, item: Node) -> None:
        """Raise SchemaError if `item` cannot have the fields."""

    def finder_factory(self, item: Node) -> Callable[[], RepeatFinder]: ...


@dataclass(frozen=True, eq=False)
class Sequence(Node):
    item: Node
    gives: type = list
    accepts: tuple[type, ...] = (list,)
    constraints: tuple[Constraint, ...] = ()
    first_only: bool = False
    reason: Reason = NOT_A_LIST
    by_index: Mapping[int, Node] = field(default_factory=dict)  # Items that differ from the rest.
    splits: bool = False  # Text stands for the items between its commas.
    repeat_rules: tuple[RepeatRule, ...] = ()

    is_compound = True

    def __post_init__(self) -> None:
        for rule in self.repeat_rules:
            rule.require_fields(self.item)

    def emit(self, w: Writer, var: str, at: Place) -> None:
        # A list's length is known even if items fail. Other constraints need the cleaned items.
        is_set = self.gives in (set, frozenset)
        early = [
            constraint
            for constraint in self.constraints
            if isinstance(constraint, Length) and not is_set
        ]
        late = [constraint for constraint in self.constraints if constraint not in early]
        if self.splits:
            with w.block(f"if isinstance({var}, str):"):
                w.line(f"{var} = {w.bind('accepted', self.accepts[0])}({w.use(split_text)}({var}))")
        usual = f"type({var}) is list or " if list in self.accepts else ""
        with w.block(f"if {usual}isinstance({var}, {w.bind('types', self.accepts)}):"):
            mark = w.mark() if late and self.first_only else ""
            self._emit_constraints(w, early, var, at)
            mark = mark or (w.mark() if late or is_set else "")
            items = self._emit_items(w, var, at)
            if is_set:
                self._emit_set(w, items, mark, var, at)
            else:
                w.line(f"{var} = {items}" if self.gives is list else f"{var} = tuple({items})")
            if late:
                with w.block(f"if {w.passed_since(mark)}:"):
                    self._emit_constraints(w, late, var, at)
        with w.block("else:"):
            w.fail(self.reason, at)

    def _emit_constraints(
        self, w: Writer, constraints: Iterable[Constraint], var: str, at: Place
    ) -> None:
        conditions = [(constraint, constraint.condition(w, var)) for constraint in constraints]
        emit_constraints(w, conditions, at, first_only=self.first_only)

    def _emit_items(self, w: Writer, var: str, at: Place) -> str:
        items, item = w.assign("items", "[]"), w.name("item")
        at = (*at, f"len({items})")  # The index, at no cost until something fails.
        factories = [w.bind("finder", rule.finder_factory(self.item)) for rule in self.repeat_rules]
        finders = [w.assign("find_repeat", f"{factory}()") for factory in factories]

        def emit_item(node: Node) -> None:
            sent = w.assign("sent", item) if finders else ""
            mark = w.mark() if finders else ""
            w.node(node, item, at)
            for finder in finders:
                w.line(f"{finder}({', '.join([sent, item, w.errors, mark, *at])})")
            w.line(f"{items}.append({item})")

        with using(w, w.options.for_items), w.block(f"for {item} in {var}:"):
            w.when_full("break")
            for index, node in self.by_index.items():
                with w.block(f"if len({items}) == {w.bind('index', index)}:"):
                    emit_item(node)
                    w.line("continue")
            emit_item(self.item)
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
        with using(document, document.options.for_items):
            schema = {"type": "array", "items": self.item.describe(document)}
        return describe_constraints(schema, self.constraints, self.gives)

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
    repeated: int | None = None  # The position whose type takes any number of items.
    keeps_lists: bool = False
    error_class: type | None = None

    is_compound = True

    @property
    def _length(self) -> Length:
        count = len(self.items)
        return Length.of(count, count) if self.repeated is None else Length.of(count - 1, None)

    def emit(self, w: Writer, var: str, at: Place) -> None:
        length = self._length
        length = replace(length, reason=replace(length.reason, error_class=self.error_class))
        with w.block(f"if not isinstance({var}, (list, tuple)):"):
            w.fail(replace(NOT_A_LIST, error_class=self.error_class), at)
        emit_constraints(
            w, [(length, length.condition(w, var))], at, first_only=True, keyword="elif"
        )
        with using(w, w.options.for_items), w.block("else:"):
            items = w.assign("items", "[]")
            for index, node in enumerate(self.items):
                after = len(self.items) - index - 1
                if index == self.repeated:
                    with w.block(f"while len({items}) < len({var}) - {after}:"):
                        w.when_full("break")
                        self._emit_item(w, node, items, var, at)
                else:
                    self._emit_item(w, node, items, var, at)
            kept = f"{items} if isinstance({var}, list) else " if self.keeps_lists else ""
            w.line(f"{var} = {kept}tuple({items})")

    def _emit_item(self, w: Writer, node: Node, items: str, var: str, at: Place) -> None:
        item = w.assign("item", f"{var}[len({items})]")
        w.node(node, item, (*at, f"len({items})"))
        w.line(f"{items}.append({item})")

    def describe(self, document: Document) -> JsonSchema:
        schema = {"type": "array"} | self._length.keywords(tuple)
        with using(document, document.options.for_items):
            every = [item.describe(document) for item in self.items]
        items = every[: self.repeated]
        if self.repeated is not None:
            rest = every[self.repeated :]
            schema["items"] = rest[0] if len(rest) == 1 else {"anyOf": rest}
        return schema | ({"prefixItems": items} if items else {})

    def nodes_for(self, count: int) -> list[Node]:
        """The type at each position of a tuple of this length."""
        nodes = list(self.items)
        if self.repeated is not None:
            at = self.repeated
            nodes[at : at + 1] = [nodes[at]] * (count - len(nodes) + 1)
        return nodes

    def dump(self, value: Any) -> Any:
        return [dump(*pair) for pair in zip(self.nodes_for(len(value)), value, strict=False)]

    def children(self) -> Iterable[Node]:
        return self.items

    @property
    def label(self) -> str:
        return "list"
