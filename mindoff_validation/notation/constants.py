"""Values written in a definition, read as input would be."""

from typing import Any

from ..engine.compiler import Program
from ..engine.nodes import Anything, Node, chain, features_of
from ..engine.nodes.combinators import Chain, Wrapper
from ..engine.writer import Options
from ..failures import Failure


def as_input(node: Node, value: Any) -> tuple[Any, list[Failure]]:
    """The value as the node cleans it, and its failures. No function of the user's is called."""
    errors: list[Failure] = []
    node = _own_steps(node)
    if not isinstance(node, Anything):
        value = Program(node, Options()).check(value, errors)
    return value, errors


def is_self_contained(node: Node) -> bool:
    """Whether the node can run while a schema is still being translated."""
    return features_of(node) <= {"lost keys"}


def _own_steps(node: Node) -> Node:
    """What a node does after a user's function last had the value."""
    if is_self_contained(node):
        return node
    if isinstance(node, Wrapper):
        return _own_steps(node.inner)
    steps: list[Node] = []
    for step in node.steps if isinstance(node, Chain) else ():
        if is_self_contained(step):
            steps.append(step)
        elif not step.keeps_value:
            steps.clear()
    return chain(*steps)
