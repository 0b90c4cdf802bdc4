"""`Body`, `Query` and `Headers`: a view's parameters that are filled in from the request."""

import inspect
import re
import typing
from contextlib import suppress
from dataclasses import dataclass, replace
from types import NoneType, UnionType
from typing import Annotated, Any, TypeAlias, TypeVar

from ..engine.advice import warn_developer
from ..engine.form_data import shape_of
from ..engine.nodes import Default, Node, Record
from ..engine.nodes.base import walk
from ..errors import SchemaError
from ..notation import Embedded, Translator
from ..notation.defaults import warn_if_check
from ..notation.generics import is_alias
from ..notation.hints import alias_value, parameter_hint, signature_of, unreadable
from ..notation.metadata import is_pydantic_field
from ..payload import compile_schema
from ..reading.contracts import BodyParameter, Contract, Part
from ..rules import Rule

T = TypeVar("T")


@dataclass(frozen=True)
class _From:
    source: str


Body: TypeAlias = Annotated[T, _From("body")]
"""Marks a view's parameter that gets the cleaned body, as in `order: Body[Order]`.

With `Body[Order] | None`, or with a default, a request may come without a body.
"""

Query: TypeAlias = Annotated[T, _From("query")]
"""Marks a view's parameter that is read from the query string, as in `page: Query[int] = 1`.

A plain type is one value under the parameter's name. The schema of an object reads several.
"""

Headers: TypeAlias = Annotated[T, _From("header")]
"""Marks a view's parameter that is read from the headers, as in `x_tenant: Headers[str]`.

Letter case is ignored, and `_` stands for `-`. The schema of an object reads several headers.
"""


_MARKED = re.compile(r"\b(?:Body|Query|Headers)\[")
_KEYWORDS = {"body": "body=", "query": "query=", "header": "headers="}
_FIX = "Put it in the annotation, as in `size: Query[Annotated[int, Rule('int|max:99')]] = 10`."


def with_parameters(contract: Contract, function: Any) -> Contract:
    """`contract`, and what the marked parameters of the view add to it."""
    given = {part.source for part in contract.parts} | ({"body"} if contract.body else set())
    for parameter in _parameters(function):
        source, hint, is_nullable = _unmarked(_hint(function, parameter))
        place = f"The parameter {parameter.name!r} of {function.__name__}"
        if source is None:
            if isinstance(parameter.default, Rule) or is_pydantic_field(parameter.default):
                warn_developer(f"{place} is not marked, so its default checks nothing. {_FIX}")
            continue
        if _is_schema(parameter.default):
            raise SchemaError(f"{place} has a schema as its default, which checks nothing. {_FIX}")
        warn_if_check(hint, parameter.default, parameter.name)
        if parameter.kind not in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            raise SchemaError(f"{place} is filled in by its name. Make it a plain parameter.")
        if isinstance(hint, TypeVar):
            raise SchemaError(f"{place} needs a schema in brackets, as in Body[Order].")
        if source in given:
            raise SchemaError(f"{place} repeats {_KEYWORDS[source]} or another Body. Remove one.")
        default = (
            None if is_nullable and parameter.default is parameter.empty else parameter.default
        )
        if source == "body":
            given.add(source)
            contract = _with_body(contract, function, parameter.name, hint, default)
        else:
            part = _part(source, parameter.name, hint, default)
            contract = replace(contract, parts=(*contract.parts, part))
    return contract


def _is_schema(default: object) -> bool:
    cls = default if isinstance(default, type) else type(default)
    return issubclass(cls, Embedded) or is_pydantic_field(default)


def is_stand_in(function: Any) -> bool:
    """Whether it takes only `*args` and `**kwargs`."""
    return all(
        each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD) for each in _parameters(function)
    )


def _parameters(function: Any) -> list[inspect.Parameter]:
    try:
        return list(signature_of(function).parameters.values())
    except (TypeError, ValueError):
        return []


def _hint(function: Any, parameter: inspect.Parameter) -> Any:
    try:
        return parameter_hint(function, parameter.annotation)
    except Exception as error:
        # The annotations of other parameters may name what only a type checker imports.
        written = getattr(parameter.annotation, "__forward_arg__", parameter.annotation)
        if _MARKED.search(written) if isinstance(written, str) else _unmarked(written)[0]:
            raise unreadable(function.__name__, error, (parameter.name,)) from None
        return None


def _unmarked(hint: Any) -> tuple[Any, Any, bool]:
    """The source that an annotation names, its schema, and whether it may be None."""
    if is_alias(hint):
        with suppress(SchemaError):  # It may name what only a type checker imports.
            hint = alias_value(hint, ())
        return (None, hint, False) if is_alias(hint) else _unmarked(hint)
    origin, args = typing.get_origin(hint), typing.get_args(hint)
    if origin in (typing.Union, UnionType):
        others = [_unmarked(arg) for arg in args if arg is not NoneType]
        if len(others) > 1 and any(source for source, *_ in others):
            raise SchemaError("Put the union inside the brackets, as in Body[Card | Cash].")
        return (*others[0][:2], True) if others[0][0] else (None, hint, NoneType in args)
    marks = [each for each in args[1:] if isinstance(each, _From)] if origin is Annotated else []
    if not marks:
        return None, hint, False
    rest = [each for each in args[1:] if not isinstance(each, _From)]
    is_nullable = NoneType in typing.get_args(args[0]) and _unmarked(args[0])[2]
    return marks[0].source, Annotated[args[0], *rest] if rest else args[0], is_nullable


def _with_body(contract: Contract, function: Any, name: str, hint: Any, default: Any) -> Contract:
    schema = compile_schema(hint)
    is_optional = default is not inspect.Parameter.empty
    place = f"the parameter {name!r} of {function.__module__}.{function.__qualname__}"
    parameter = BodyParameter(name, is_optional, default, _gives_object(schema.tree), place)
    return replace(contract, body=schema, body_parameter=parameter)


def _gives_object(tree: Node) -> bool:
    return any(node.gives_object for node in walk(tree))


def _part(source: Any, name: str, hint: Any, default: Any) -> Part:
    single = compile_schema(_Single(name, hint, default))
    is_object = isinstance(shape_of(next(iter(single.tree.children()))), Record)
    return (
        Part(source, compile_schema(hint), name) if is_object else Part(source, single, name, True)
    )


@dataclass(frozen=True, eq=False)
class _Single(Embedded):
    """`page: Query[int] = 1` is an object with one field."""

    name: str
    hint: Any
    default: Any

    def node(self, tr: Translator) -> Node:
        field = tr.field(self.name, self.hint)
        if self.default is not inspect.Parameter.empty:
            field = replace(field, required=False, default=Default(self.default))
        return tr.record_of([field])
