"""Python's own types and `typing`'s forms, as nodes."""

import collections.abc as abc
import types
import typing
from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal
from enum import Enum
from typing import Any
from uuid import UUID

from ..engine.advice import warn_developer
from ..engine.converters import kinds
from ..engine.converters.addresses import ADDRESSES
from ..engine.nodes import (
    Anything,
    Call,
    Constraint,
    Field,
    Fixed,
    Node,
    Nullable,
    Record,
    Scalar,
    Sequence,
    chain,
    union,
)
from ..engine.nodes.declared import type_after, under_type
from ..engine.nodes.records import Pattern
from ..engine.reasons import Reason
from ..engine.runtime import BAD_VALUE
from . import generics
from .hints import alias_value, evaluated, unreadable
from .metadata import place_of
from .qualifiers import without_qualifiers
from .translator import Translator

CHECKING: dict[type, kinds.Kind] = {
    str: kinds.TEXT,
    bool: kinds.BOOL,
    int: kinds.INT,
    float: kinds.FLOAT,
    Decimal: kinds.DECIMAL,
    date: kinds.DAY,
    datetime: kinds.DATETIME,
    time: kinds.TIME,
    timedelta: kinds.DURATION,
    UUID: kinds.UUID_OBJECT,
    **ADDRESSES,
}


def _or_constructed(kind: kinds.Kind) -> kinds.Kind:
    """To convert is also to call the class, for a value that is not text."""

    def convert(value: Any) -> Any:
        result = kind.convert(value)
        if isinstance(result, Reason) and not isinstance(value, str):
            with suppress(*BAD_VALUE):
                return value if isinstance(value, kind.gives) else kind.gives(value)
        return result

    return replace(kind, convert=convert)


CONVERTING = {cls: kind.from_text or kind for cls, kind in CHECKING.items()}
CONVERTING |= {cls: _or_constructed(CONVERTING[cls]) for cls in (time, timedelta, *ADDRESSES)}

# What each gives, and what it takes. JSON has only lists, so all take those.
_COLLECTIONS: dict[Any, tuple[type, tuple[type, ...]]] = {
    list: (list, (list,)),
    tuple: (tuple, (list, tuple)),
    set: (set, (list, set, frozenset)),
    frozenset: (frozenset, (list, set, frozenset)),
    abc.Set: (set, (list, set, frozenset)),
    abc.MutableSet: (set, (list, set)),
    abc.Sequence: (list, (list, tuple)),
    abc.MutableSequence: (list, (list,)),
    abc.Collection: (list, (list, tuple, set, frozenset)),
    abc.Iterable: (list, (list, tuple, set, frozenset)),
}


def translate(annotation: Any, tr: Translator) -> Node | None:
    """None if `annotation` is not a type."""
    if (bare := without_qualifiers(annotation)) is not annotation:
        return tr.node(bare)
    if annotation is Any or annotation is object:
        return Anything()
    if isinstance(annotation, typing.TypeVar):
        return _variable(annotation, tr)
    if annotation is typing.LiteralString:
        return tr.node(str)
    if annotation is None or annotation is types.NoneType:
        return Scalar(kinds.choice([None]))
    if isinstance(annotation, typing.NewType):
        return tr.node(annotation.__supertype__)
    if isinstance(annotation, typing.ForwardRef):  # What List["int|min:1"] makes of a string.
        return tr.node(annotation.__forward_arg__)
    if generics.is_alias(annotation):
        name, value = generics.unsubscripted(annotation).__name__, alias_value(annotation, tr.path)
        return tr.for_class(generics.key_of(annotation), name, lambda inside: inside.node(value))
    origin = typing.get_origin(annotation)
    if origin is not None:
        return _generic(annotation, origin, tr)
    if type(annotation).__module__ in ("typing", "typing_extensions") and not isinstance(
        annotation, type
    ):
        raise tr.error(f"{annotation!r} does not say what a value is. Use a type, or Any.")
    return _plain_class(annotation, tr) if isinstance(annotation, type) else None


def _variable(variable: Any, tr: Translator) -> Node:
    try:
        return tr.node(evaluated(generics.stand_in(variable), variable.__module__))
    except NameError as error:
        raise unreadable(variable.__name__, error, tr.path) from None


def _tuple(args: tuple[Any, ...], tr: Translator) -> Node:
    items, repeated = [], []
    pending = list(args)
    while pending:
        arg = pending.pop(0)
        if typing.get_origin(arg) is typing.Unpack:
            inner = typing.get_args(typing.get_args(arg)[0]) or (Any, ...)
        elif getattr(arg, "__unpacked__", False) is True:
            inner = typing.get_args(arg)
        else:
            items.append(arg)
            continue
        if inner[1:] == (...,):
            repeated.append(len(items))
            items.append(inner[0])
        else:
            pending[:0] = inner
    if len(repeated) > 1:
        raise tr.error("A tuple can have only one part of any length.")
    nodes = tuple(tr.at(index).node(item) for index, item in enumerate(items))
    return Fixed(nodes, repeated[0] if repeated else None)


def _generic(annotation: Any, origin: Any, tr: Translator) -> Node:
    args = typing.get_args(annotation)
    if origin is typing.Annotated:
        return annotated(tr.node(args[0]), tr.metadata_nodes(annotation))
    if origin is typing.Literal:
        return Scalar(kinds.choice(args))
    if origin in (typing.Union, types.UnionType):
        _warn_of_keys_in_branches(args, tr)
        return union(*map(tr.node, args), first_wins=False)
    if origin is tuple and ... not in args and hasattr(annotation, "__args__"):
        return _tuple(args, tr)
    if origin in _COLLECTIONS:
        return Sequence(tr.at(0).node(args[0]) if args else Anything(), *_COLLECTIONS[origin])
    if origin in (dict, abc.Mapping, abc.MutableMapping):
        if not args:
            return Record(unknown="keep")
        if len(args) != 2:
            raise tr.error("A dict takes a key type and a value type, such as dict[str, int].")
        return Record(patterns=(Pattern(*map(tr.at("*").node, args)),), unknown="reject")  # type: ignore[arg-type]
    raise tr.error(f"{annotation!r} is not supported. Use a list, tuple, set, dict or plain class.")


def _warn_of_keys_in_branches(branches: tuple[Any, ...], tr: Translator) -> None:
    """A rule speaks for its key through `| None`, but not from one branch among several."""
    if not tr.is_field or (len(branches) == 2 and types.NoneType in branches):
        return
    for branch in branches:
        for rule in tr.embedded_behind(branch):
            field = rule.adjust(Field("", Anything()), tr)
            if field.key or field.dependency or field.prepare:
                warn_developer(
                    f"An alias, depends_on or pass_data in a branch of a union{place_of(tr.path)} "
                    "is not read. Put the rule on the whole union, as in Annotated[A | B, rule]."
                )


def _plain_class(cls: type, tr: Translator) -> Node:
    if cls in CHECKING:
        return Scalar(CHECKING[cls])
    if cls in _COLLECTIONS or cls in (dict, abc.Mapping, abc.MutableMapping):
        return _generic(cls, cls, tr)
    if cls.__module__ == "dateutil.relativedelta" and cls.__name__ == "relativedelta":
        return Scalar(kinds.PERIOD)
    if issubclass(cls, Enum):
        return Scalar(kinds.enum(cls))
    try:
        isinstance(None, cls)
    except TypeError as error:
        raise tr.error(f"{cls.__name__} cannot be checked with isinstance: {error}.") from None
    return Scalar(kinds.instance_of(cls))


def annotated(base: Node, extras: list[Node]) -> Node:
    """The annotation says what comes out. The metadata says how it is read, and what must hold."""
    if not extras:
        return base
    is_nullable = isinstance(base, Nullable) or any(isinstance(each, Nullable) for each in extras)
    node, *rest = (each.inner if isinstance(each, Nullable) else each for each in (base, *extras))
    reader = next((each for each in rest if not isinstance(each, Constraint | Call)), None)
    if reader is rest[0] or (reader and all(map(_is_check, rest[: rest.index(reader)]))):
        rest.remove(reader)
        node = _read_as(reader, node)
    declared = type_after(Nullable(node) if is_nullable else node)
    for step in rest:
        if declared and bool in declared.classes and _is_ambiguous(step):
            warn_developer(
                "In Annotated, a function's bool for a bool replaces the value, and refuses "
                "nothing. Write Check(function) to fail on False, or Coerce(function)."
            )
        step = under_type(step, declared)
        node, declared = chain(node, step), type_after(step, declared)
    return Nullable(node) if is_nullable else node


def _is_check(node: Node) -> bool:
    return node.keeps_value or (isinstance(node, Call) and node.reader.is_built_on_check)


def _is_ambiguous(node: Node) -> bool:
    return isinstance(node, Call) and node.role == "bare" and not _is_check(node)


def _read_as(reader: Node, base: Node) -> Node:
    if isinstance(reader, Scalar) and isinstance(base, Scalar):
        is_redundant = base.kind.is_plain and reader.kind.gives is base.kind.gives
        return reader if is_redundant else chain(reader, base)
    if isinstance(reader, Sequence) and isinstance(base, Sequence):
        if isinstance(reader.item, Anything):
            return replace(reader, item=base.item, gives=base.gives, accepts=base.accepts)
    elif isinstance(reader, Record) and isinstance(base, Record) and not reader.fields:
        return replace(base, constraints=reader.constraints, reason=reader.reason)
    return chain(reader, base)
