"""The converter and the verifiers of one attribute, as nodes."""

import inspect
import typing
from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from types import NoneType, UnionType
from typing import Any

from ..engine.converters.kinds import Kind
from ..engine.functions import Declared
from ..engine.nodes import Call, Chain, Constraint, Node, Nullable, Scalar, Sequence, chain
from ..engine.nodes.constraints import COLLECTIONS
from ..engine.nodes.declared import type_after, under_type
from ..engine.reasons import INVALID, Reason
from ..engine.runtime import Run
from ..failures.paths import Path
from ..notation import Embedded, Translator
from ..notation.generics import is_alias
from ..notation.hints import alias_value, signature_of
from ..notation.metadata import call_of
from ..notation.translator import MAX_NESTING
from .context import ValidationContext, context_at
from .dialect import Classes
from .expression import Expression, expression_node

_UNIONS = (typing.Union, UnionType)


def converter_node(spec: Any, annotation: Any, tr: Translator) -> Node:
    if spec is ...:
        return tr.node(annotation)
    if _is_named(spec, tr):
        return _renamed(converter_node(spec[1], annotation, tr), spec[0])
    if isinstance(spec, list) and len(spec) == 1:
        assert isinstance(tr.dialect, Classes)
        item = _item_of(annotation)
        return tr.dialect.sequence(list, lambda inner: converter_node(spec[0], item, inner), tr)
    if isinstance(spec, Expression):
        raise tr.error("The first argument of v is the converter. Write v(..., x > 0).")
    is_schema = isinstance(spec, type | Embedded) or typing.get_origin(spec) or not callable(spec)
    node = tr.node(spec) if is_schema else call_node(tr.synchronous(spec), verifies=False)
    if isinstance(node, Call) and node.role == "check":  # It converts nothing, so the type does.
        return verified(tr.node(annotation), spec, tr)
    classes = _classes_of(annotation, tr)
    return under_type(node, Declared(classes) if classes else None)


def _item_of(annotation: Any) -> Any:
    """The annotation of a list's items, also through `| None`."""
    args = [arg for arg in typing.get_args(annotation) if arg is not NoneType]
    if typing.get_origin(annotation) in _UNIONS:
        return _item_of(args[0]) if len(args) == 1 else Any
    return next(iter(typing.get_args(annotation)), Any)


def _classes_of(annotation: Any, tr: Translator, depth: int = 0) -> tuple[type, ...]:
    """The classes that an annotation allows, or none if it allows anything."""
    origin, args = typing.get_origin(annotation), typing.get_args(annotation)
    if annotation in (Any, object) or depth > MAX_NESTING:
        return ()
    if origin is typing.Literal:
        return tuple(map(type, args))
    if origin in _UNIONS:
        branches = [_classes_of(arg, tr, depth + 1) for arg in args]
        return tuple(cls for branch in branches for cls in branch) if all(branches) else ()
    if origin is typing.Annotated:
        return _classes_of(args[0], tr, depth + 1)
    if isinstance(annotation, typing.NewType):
        return _classes_of(annotation.__supertype__, tr, depth + 1)
    if is_alias(annotation):
        return _classes_of(alias_value(annotation, tr.path), tr, depth + 1)
    cls = origin or annotation
    if not isinstance(cls, type):
        return ()
    # `isinstance` refuses some classes, such as protocols and TypedDicts.
    return (cls if type(cls) is type else object,)


def verified(node: Node, spec: Any, tr: Translator) -> Node:
    """`node`, followed by one verifier."""
    if isinstance(node, Nullable):
        return Nullable(verified(node.inner, spec, tr))
    if _is_named(spec, tr) and isinstance(spec[1], list):
        spec = [(spec[0], each) for each in spec[1]]
    if not isinstance(spec, list):
        return chain(node, under_type(_verifier_node(spec, tr), type_after(node)))

    def each(item: Node) -> Node:
        for inner in spec:
            item = verified(item, inner, tr)
        return item

    if isinstance(node, Sequence):
        by_index = {index: each(item) for index, item in node.by_index.items()}
        return replace(node, item=each(node.item), by_index=by_index)
    if isinstance(node, Scalar):
        raise tr.error("A verifier in [brackets] checks each item, but this is not a list.")
    return chain(node, Sequence(each(tr.node(Any)), list, COLLECTIONS))


def _verifier_node(spec: Any, tr: Translator) -> Node:
    if isinstance(spec, Expression):
        return expression_node(spec)
    if _is_named(spec, tr):
        return _renamed(_verifier_node(spec[1], tr), spec[0])
    if isinstance(spec, Embedded):
        return tr.node(spec)
    return call_node(tr.synchronous(spec), verifies=True)


def _is_named(spec: Any, tr: Translator) -> bool:
    if isinstance(spec, tuple) and not (len(spec) == 2 and isinstance(spec[0], str)):
        raise tr.error('A tuple is a name and a function, such as ("positive", x > 0).')
    return isinstance(spec, tuple)


def _named(reason: Reason, name: str) -> Reason:
    """A function's name is its rule too, unless the engine has a better one."""
    is_own = reason.message is INVALID.message and name.isidentifier()
    return replace(reason, name=name, rule=name if is_own else reason.rule)


def _renamed(node: Node, name: str) -> Node:
    if isinstance(node, Nullable):
        return Nullable(_renamed(node.inner, name))
    if isinstance(node, Chain):
        return Chain(tuple(_renamed(step, name) for step in node.steps))
    if isinstance(node, Sequence):
        by_index = {index: _renamed(item, name) for index, item in node.by_index.items()}
        node = replace(node, item=_renamed(node.item, name), by_index=by_index)
    if isinstance(node, Call | Constraint | Sequence):
        return replace(node, reason=_named(node.reason, name))
    return replace(node, kind=_renamed_kind(node.kind, name)) if isinstance(node, Scalar) else node


def _renamed_kind(kind: Kind, name: str) -> Kind:
    def convert(value: Any) -> Any:
        result = kind.convert(value)
        return _named(result, name) if isinstance(result, Reason) else result

    from_text = kind.from_text and _renamed_kind(kind.from_text, name)
    return replace(kind, convert=convert, from_text=from_text)


def call_node(
    function: Callable[..., Any],
    *,
    verifies: bool,
    name: str = "",
    context: Callable[[Run, Path], ValidationContext] = context_at,
) -> Call:
    base = function.func if isinstance(function, partial) else function
    reason = _named(INVALID, name or getattr(base, "__name__", type(base).__name__))
    if isinstance(function, partial):
        reason = replace(reason, args=function.args, kwargs=function.keywords)
    parameter = _context_parameter(function)
    if parameter is None:
        return replace(call_of(function), reason=reason, verifies=verifies)

    @wraps(function)
    def with_context(value: Any, context: ValidationContext) -> Any:
        if parameter.kind is parameter.POSITIONAL_ONLY:
            return function(value, context)
        return function(value, **{parameter.name: context})

    return Call(with_context, reason, verifies, context, written_as="bare")


def _context_parameter(function: Callable[..., Any]) -> inspect.Parameter | None:
    if inspect.isbuiltin(function):
        return None
    try:
        parameters = signature_of(function).parameters.values()
    except (TypeError, ValueError):
        return None
    for parameter in parameters:
        hint = parameter.annotation
        hint = getattr(hint, "__forward_arg__", hint)
        if ValidationContext in (hint, *typing.get_args(hint)) or (
            isinstance(hint, str) and "ValidationContext" in hint
        ):
            return parameter
    return None
