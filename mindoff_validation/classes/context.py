"""Values and configuration for each path of one validation."""

import sys
from collections.abc import Hashable, Iterator, Mapping
from typing import Any, Self

from ..engine.nodes import Node, Record, Sequence, Union
from ..engine.runtime import Run
from ..failures.paths import Path
from .config import ValidationConfiguration, checked, default_config

Overrides = tuple[tuple[Path, tuple[tuple[str, Any], ...]], ...]


class ValidationContext:
    """Values and configuration for one call of `validate_dict`.

    `context["a"][0]` is the context of that path, and inherits from those above it. A converter
    or a verifier gets its context through a parameter that is annotated with this class.

    Attributes:
        remainders: The keys of the input at this path that no attribute declares, with values.
    """

    def __init__(self) -> None:
        self.remainders: dict[Any, Any] = {}
        self._parent: ValidationContext | None = None
        self._path: Path = ()
        self._children: dict[Hashable, ValidationContext] = {}
        self._values: dict[str, Any] = {}
        self._configured: dict[Path, dict[str, Any]] = {}  # One dict for the whole tree.

    def __getitem__(self, key: Hashable) -> "ValidationContext":
        if key not in self._children:
            child = self._children[key] = ValidationContext()
            child._parent, child._path = self, (*self._path, key)
            child._configured = self._configured
        return self._children[key]

    def __contains__(self, key: Hashable) -> bool:
        return key in self._children

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._children)

    def __getattr__(self, name: str) -> Any:
        context = None if name.startswith("_") else self
        while context is not None:
            for values in (context._values, vars(context)):
                if name in values:
                    return values[name]
            context = context._parent
        raise AttributeError(f"The context has no value {name!r}. Set it with put({name}=...).")

    def put(self, **values: Any) -> Self:
        """Set values for this path and those below it, and return this context.

        Args:
            **values: Each becomes an attribute of the context.
        """
        self._values.update(values)
        return self

    def configure(self, **settings: Any) -> Self:
        """Change the configuration of this path and those below it, and return this context.

        Args:
            **settings: Attributes of `ValidationConfiguration`.

        Raises:
            SchemaError: A setting is unknown.
        """
        self._configured.setdefault(self._path, {}).update(checked(settings))
        return self

    @property
    def config(self) -> ValidationConfiguration:
        """A copy of the configuration in force at this path."""
        settings = default_config()._frozen()._asdict()
        for length in range(len(self._path) + 1 if self._configured else 0):
            settings.update(self._configured.get(self._path[:length], {}))
        return ValidationConfiguration(**settings)

    def _configured_names(self) -> frozenset[str]:
        """The settings that were given for this path, or above it."""
        paths = [self._path[:length] for length in range(len(self._path) + 1)]
        return frozenset(name for path in paths for name in self._configured.get(path, ()))

    def _overrides(self) -> Overrides:
        """What is configured below this path."""
        depth = len(self._path)
        return tuple(
            (path[depth:], tuple(settings.items()))
            for path, settings in self._configured.items()
            if len(path) > depth and path[:depth] == self._path
        )


def context_at(run: Run, path: Path) -> ValidationContext:
    if run.context is None:
        run.context = ValidationContext()
    context: ValidationContext = run.context
    if run.subject and not run.has_remainders:
        collect_remainders(context, *run.subject)
        run.has_remainders = True
    for key in path:
        context = context[key]
    return context


def object_context_at(run: Run, path: Path) -> ValidationContext:
    """For a `@validate()` method, whose path ends with its own name."""
    context = context_at(run, path[:-1])
    if path[-1] not in context:
        return context
    context[path[-1]].remainders = context.remainders  # The caller has put something there.
    return context[path[-1]]


def shapes(node: Node) -> list[Node]:
    core = node.core
    return [branch.core for branch in core.branches] if isinstance(core, Union) else [core]


def collect_remainders(root: ValidationContext, node: Node, data: Any) -> None:
    """Give each context the keys of its part of the input that no field declares."""
    used = [root]
    for context in used:  # A context may be used again.
        context.remainders = {}
        used += context._children.values()
    deepest = sys.getrecursionlimit()
    pending: list[tuple[Node, Any, ValidationContext, tuple[int, ...]]] = [(node, data, root, ())]
    while pending:
        node, value, context, around = pending.pop()
        if id(value) in around or len(around) > deepest:
            continue  # The data is cyclic, or deeper than validation goes.
        for inner, item, key in _parts(node, value, context):
            if isinstance(item, Mapping | list | tuple):
                pending.append((inner, item, context[key], (*around, id(value))))


def _parts(node: Node, value: Any, context: ValidationContext) -> list[tuple[Node, Any, Hashable]]:
    def unknown_keys(shape: Node) -> int:
        is_object = isinstance(shape, Record) and isinstance(value, Mapping) and not shape.patterns
        return len(value.keys() - shape.by_key.keys()) if is_object else 0  # type: ignore[attr-defined]

    for shape in sorted(shapes(node), key=unknown_keys):
        if isinstance(shape, Sequence) and isinstance(value, list | tuple):
            return [(shape.by_index.get(i, shape.item), item, i) for i, item in enumerate(value)]
        if isinstance(shape, Record) and isinstance(value, Mapping):
            others = {key: item for key, item in value.items() if key not in shape.by_key}
            if shape.patterns:
                return [(shape.patterns[0].value, item, key) for key, item in others.items()]
            is_wanted = shape.has_remainders and shape.unknown != "keep"
            if others and is_wanted and not context.config.ignore_remainders:
                context.remainders = others
            return [(f.node, value[f.key], f.name) for f in shape.fields if f.key in value]
    return []
