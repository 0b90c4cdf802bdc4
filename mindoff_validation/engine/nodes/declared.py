"""Tells a bare function which type its schema declares, so that it can give a verdict."""

from dataclasses import replace

from ..functions import Declared
from ..reasons import Reason
from .base import Anything, Node
from .calls import Call, Delegate
from .combinators import Chain, Nullable, Ref, Worded, Wrapper
from .constraints import Constraint
from .records import Record
from .scalars import Scalar
from .sequences import Fixed, Sequence
from .unions import Union


def under_type(node: Node, declared: Declared | None = None) -> Node:
    """`node`, with its bare functions told of `declared`, or of the type of a step before them."""
    if isinstance(node, Call):
        is_open = node.role == "bare" and node.declared is None and declared is not None
        return replace(node, declared=declared) if is_open else node
    if isinstance(node, Wrapper):
        inner = under_type(node.inner, declared)
        return node if inner is node.inner else replace(node, inner=inner)
    if isinstance(node, Union):
        branches = tuple(under_type(branch, declared) for branch in node.branches)
        return node if branches == node.branches else replace(node, branches=branches)
    if not isinstance(node, Chain):
        return node
    steps = []
    for step in node.steps:
        steps.append(under_type(step, declared))
        declared = type_after(steps[-1], declared)
    return node if tuple(steps) == node.steps else Chain(tuple(steps))


def type_after(node: Node, before: Declared | None = None) -> Declared | None:
    """What is declared of a value that has passed `node`. None if it may be anything."""
    if isinstance(node, Anything | Constraint):
        return before
    if isinstance(node, Call):
        known = node.declared or before
        return known if known is None or node.keeps_value else replace(known, is_stale=True)
    if isinstance(node, Scalar):
        return Declared(_classes_of(node))
    if isinstance(node, Chain):
        for step in node.steps:
            before = type_after(step, before)
        return before
    if isinstance(node, Worded):
        return type_after(node.inner, before)
    if isinstance(node, Nullable):
        return _either([type_after(node.inner, before), Declared((type(None),))])
    if isinstance(node, Union):
        return _either([type_after(branch, before) for branch in node.branches])
    if isinstance(node, Sequence):
        return Declared((node.gives,))
    if isinstance(node, Delegate):
        return None
    if isinstance(node, Ref | Record | Fixed):  # What holds itself is a container too.
        return Declared((dict,) if type(node) is Record else (object,))
    inner = node.wrapped()
    if inner is None:
        return None
    return Declared((object,)) if isinstance(inner, Record) else type_after(inner, before)


def _classes_of(scalar: Scalar) -> tuple[type, ...]:
    if scalar.kind.gives is not object:
        return (scalar.kind.gives,)
    results = map(scalar.kind.convert, (True, False, None))
    return object, *(type(result) for result in results if not isinstance(result, Reason))


def _either(alternatives: list[Declared | None]) -> Declared | None:
    known = [each for each in alternatives if each is not None]
    if len(known) < len(alternatives):
        return None
    classes = tuple(cls for each in known for cls in each.classes)
    return Declared(classes, any(each.is_stale for each in known))
