"""Nodes made of other nodes for the same value."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace

from ...failures import Failure
from ...failures.wording import UserText, is_given
from ..converters.kinds import TEXT
from ..reasons import TOO_DEEP, Reason
from ..writer import Place, Writer
from .base import Anything, Document, JsonSchema, Node, merged, walk
from .calls import Call
from .constraints import Constraint
from .scalars import Scalar
from .sequences import RepeatRule, Sequence


@dataclass(frozen=True, eq=False)
class Wrapper(Node):
    inner: Node

    is_compound = True

    def describe(self, document: Document) -> JsonSchema:
        return self.inner.describe(document)

    def children(self) -> Iterable[Node]:
        return (self.inner,)

    def wrapped(self) -> Node:
        return self.inner

    @property
    def label(self) -> str:
        return self.inner.label


class Nullable(Wrapper):
    def emit(self, w: Writer, var: str, at: Place) -> None:
        with w.block(f"if {var} is not None:"):
            w.node(self.inner, var, at)

    def describe(self, document: Document) -> JsonSchema:
        schema = self.inner.describe(document)
        if "type" not in schema or schema.keys() & {"enum", "not", "allOf", "anyOf", "oneOf"}:
            return schema and {"anyOf": [schema, {"type": "null"}]}
        types = schema["type"] if isinstance(schema["type"], list) else [schema["type"]]
        return schema | {"type": [*dict.fromkeys([*types, "null"])]}


@dataclass(frozen=True, eq=False)
class Worded(Wrapper):
    """Whatever fails inside becomes one failure with the user's message."""

    message: UserText
    error_class: type | None = None
    is_shallow: bool = False  # Failures that lie deeper than its own keys stay as they are.

    def emit(self, w: Writer, var: str, at: Place) -> None:
        mark = w.mark()
        w.node(self.inner, var, at)
        with w.block(f"if not {w.passed_since(mark)}:"):
            w.line(f"{w.bind('reword', self.reword)}({', '.join([w.errors, mark, *at])})")

    def reword(self, errors: list[Failure], mark: int, *path: Hashable) -> None:
        first = errors[mark]
        if self.is_shallow and len(first.path) > len(path) + 1:
            return
        if all(failure.origin is not TOO_DEEP for failure in errors[mark:]):
            origin = Reason(first.rule, self.message, first.rule, error_class=self.error_class)
            failure = Failure(path, first.rule, self.message, first.code, first.type)
            failure.origin = origin if self.error_class else None
            errors[mark:] = [failure]


class Ref(Node):
    """Stands for a node that holds it. `target` is set once, when that node is finished."""

    target: Node

    def __init__(self, name: str) -> None:
        self.name = name
        self.is_used = False

    def resolved(self, target: Node) -> Node:
        self.target = target
        return self if self.is_used else target

    def emit(self, w: Writer, var: str, at: Place) -> None:
        w.call(self.target, var, at, is_recursive=True)

    def describe(self, document: Document) -> JsonSchema:
        return document.reference(self.name, self.target)

    def children(self) -> Iterable[Node]:
        return (self.target,) if hasattr(self, "target") else ()

    def features(self) -> Iterable[str]:
        return ("recursion",)

    def wrapped(self) -> Node | None:
        return getattr(self, "target", None)

    @property
    def label(self) -> str:
        return "list" if isinstance(self.core, Sequence) else "object"


def leads_back(node: Node) -> bool:
    """While a schema is being translated: whether `node` refers to something around it."""
    return any(isinstance(each, Ref) and each.wrapped() is None for each in walk(node))


@dataclass(frozen=True, eq=False)
class Chain(Node):
    """Each step takes the result of the last, and runs only if that passed."""

    steps: tuple[Node, ...]

    is_compound = True

    def emit(self, w: Writer, var: str, at: Place) -> None:
        mark = w.mark()
        w.node(self.steps[0], var, at)
        with w.block(f"if {w.passed_since(mark)}:"):
            self.emit_after_first(w, var, at)

    def emit_after_first(self, w: Writer, var: str, at: Place) -> None:
        mark, copied = w.mark() if len(self.steps) > 2 else "", set(w.copied)
        w.copied.add(var)
        w.node(self.steps[1], var, at)
        for step in self.steps[2:]:
            with w.block(f"if {w.passed_since(mark)}:"):
                w.node(step, var, at)
        w.copied = copied

    def describe(self, document: Document) -> JsonSchema:
        if any(isinstance(step, Call) and step.like for step in self.steps):
            alike = ((isinstance(step, Call) and step.like) or step for step in self.steps)
            return chain(*alike).describe(document)
        schema: JsonSchema = {}
        for step in self.steps:
            schema = merged(schema, step.describe(document))
            if not step.keeps_value:
                break
        return schema

    def children(self) -> Iterable[Node]:
        return self.steps

    def wrapped(self) -> Node:
        return next((s for s in self.steps if not isinstance(s, Call | Constraint)), self.steps[0])

    @property
    def label(self) -> str:
        return self.wrapped().label


def chain(*nodes: Node) -> Node:
    """The steps in order, with each constraint folded into the node before it where it fits."""
    steps: list[Node] = []
    for node in nodes:
        for step in node.steps if isinstance(node, Chain) else (node,):
            if steps and (folded := _folded(steps[-1], step)):
                steps[-1] = folded
            else:
                steps.append(step)
    if len(steps) < 2:
        return steps[0] if steps else Anything()
    _move_repeat_rules(steps)
    return Chain(tuple(steps))


def _move_repeat_rules(steps: list[Node]) -> None:
    """Give a rule such as `list|unique:sku` to the step that converts the list's items.

    There it knows their fields and aliases, and runs even if an item fails.
    """
    for source in range(len(steps)):
        untyped = _list_in(steps[source])
        if untyped is None or not untyped.repeat_rules:
            continue
        rules = untyped.repeat_rules
        if not rules[0].is_untyped(untyped.item):
            continue
        target = _step_with_items(steps, reversed(range(source)), rules[0])
        if target is None:
            target = _step_with_items(steps, range(source + 1, len(steps)), rules[0])
        if target is not None and (typed := _list_in(steps[target])):
            steps[source] = _with_repeat_rules(steps[source], ())
            steps[target] = _with_repeat_rules(steps[target], typed.repeat_rules + rules)


def _step_with_items(steps: list[Node], indexes: Iterable[int], rule: RepeatRule) -> int | None:
    """The first of these steps that types a list's items, unless a converter comes before it."""
    for index in indexes:
        found = _list_in(steps[index])
        if found and not rule.is_untyped(found.item):
            return index
        if found is None and not steps[index].keeps_value:
            break
    return None


def _list_in(node: Node) -> Sequence | None:
    while isinstance(node, Wrapper) and not isinstance(node, Worded):
        node = node.inner
    return node if isinstance(node, Sequence) else None


def _with_repeat_rules(node: Node, rules: tuple[RepeatRule, ...]) -> Node:
    if isinstance(node, Wrapper):
        return replace(node, inner=_with_repeat_rules(node.inner, rules))
    assert isinstance(node, Sequence)
    return replace(node, repeat_rules=rules)


def _folded(node: Node, step: Node) -> Node | None:
    if isinstance(step, Constraint):
        return _with_constraint(node, step)
    if isinstance(node, Scalar) and isinstance(step, Scalar) and node.kind is step.kind is TEXT:
        is_worded = is_given(node.message) or is_given(step.message)
        is_alike = not is_worded and (node.first_only or len(node.constraints) < 2)
        if (
            is_alike
            and not (node.constraints and step.edits)
            and (step.first_only or not step.constraints)
        ):
            return Scalar(TEXT, node.constraints + step.constraints, True, node.edits + step.edits)
    return None


def _with_constraint(node: Node, constraint: Constraint) -> Node | None:
    if not isinstance(node, Scalar | Sequence) or (
        len(node.constraints) > 1 and not node.first_only
    ):
        return None
    fitted = constraint.on(node.kind.gives if isinstance(node, Scalar) else node.gives)
    return fitted and replace(node, constraints=(*node.constraints, fitted), first_only=True)
