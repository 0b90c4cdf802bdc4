from collections.abc import Iterable, Iterator
from typing import Any, Protocol, TypeAlias

from ...failures.portable import json_safe
from ..writer import Options, Place, Writer

JsonSchema: TypeAlias = dict[str, Any]

_BOUNDS = (("minimum", "exclusiveMinimum", 1), ("maximum", "exclusiveMaximum", -1))


class Document(Protocol):
    options: Options

    def reference(self, name: str, node: "Node") -> JsonSchema: ...


class Node:
    is_compound = False  # May get a function of its own.
    reads_forms = False  # As a whole schema, it takes a query or a form as it came.
    drops_keys = False  # It counts them for a union, if the feature "lost keys" is on.
    gives_object = False  # But for a partial update, which gives a dict.

    def emit(self, w: Writer, var: str, at: Place) -> None:
        """Write code that checks `var` and rebinds it to a cleaned copy, or else adds failures."""
        raise NotImplementedError

    def describe(self, document: Document) -> JsonSchema:
        """JSON Schema for what this accepts: it may say less than the node, but never more."""
        return {}

    def dump(self, value: Any) -> Any:
        """A cleaned value, or an object of the same shape, as JSON types."""
        return json_safe(value)

    def children(self) -> Iterable["Node"]:
        return ()

    def features(self) -> Iterable[str]:
        """Its needs: "user code", "paths", "recursion", "memo", "lost keys" or "lookups"."""
        return ()

    def wrapped(self) -> "Node | None":
        """The node that gives this one its shape."""
        return None

    @property
    def core(self) -> "Node":
        node = self
        while (inner := node.wrapped()) is not None:
            node = inner
        return node

    @property
    def label(self) -> str:
        """A word for what this accepts."""
        return "value"

    @property
    def keeps_value(self) -> bool:
        """Whether a JSON value that passes comes out as it went in."""
        return False


class Anything(Node):
    def emit(self, w: Writer, var: str, at: Place) -> None:
        w.copy(var)

    @property
    def keeps_value(self) -> bool:
        return True


def walk(root: Node) -> Iterator[Node]:
    pending, seen = [root], {id(root)}
    while pending:
        yield (node := pending.pop())
        for child in node.children():
            if id(child) not in seen:
                seen.add(id(child))
                pending.append(child)


def features_of(root: Node) -> frozenset[str]:
    return frozenset(feature for node in walk(root) for feature in node.features())


def dump(node: Node, value: Any) -> Any:
    return None if value is None else node.core.dump(value)


def merged(first: JsonSchema, second: JsonSchema) -> JsonSchema:
    """A schema for the values that both accept."""
    entangled = {"properties", "additionalProperties", "items", "prefixItems", "$ref"}
    clash = any(first[key] != second[key] for key in first.keys() & second.keys())
    if clash or (entangled & first.keys() and entangled & second.keys()):
        return {"allOf": [first, second]}
    return _with_tightest_bounds(first | second)


def _with_tightest_bounds(schema: JsonSchema) -> JsonSchema:
    """OpenAPI's tools take an open and a closed bound at one end for a single open one."""
    for closed, opened, sign in _BOUNDS:
        if closed in schema and opened in schema:
            del schema[opened if sign * schema[closed] > sign * schema[opened] else closed]
    return schema
