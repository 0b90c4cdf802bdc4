"""Type variables and aliases: what an annotation comes to once they are filled in."""

import dataclasses
import typing
from collections.abc import Hashable
from typing import Any, TypeAlias

Bindings: TypeAlias = dict[Any, tuple[Any, ...]]  # A TypeVarTuple takes several types.


def unsubscripted(annotation: Any) -> Any:
    return typing.get_origin(annotation) or annotation


def key_of(annotation: Any) -> Hashable:
    try:
        hash(annotation)
    except TypeError:  # Such as a list in its Annotated metadata.
        return repr(annotation)
    return annotation  # type: ignore[no-any-return]


def is_alias(annotation: Any) -> bool:
    return type(unsubscripted(annotation)).__name__ == "TypeAliasType"


def aliased(annotation: Any) -> Any:
    alias = unsubscripted(annotation)
    return filled(alias.__value__, bind(alias.__type_params__, typing.get_args(annotation)))


def stand_in(variable: Any) -> Any:
    """What a type variable that nobody chose must at least be."""
    if getattr(variable, "has_default", bool)():
        return variable.__default__
    if variable.__constraints__:
        return typing.Union[variable.__constraints__]  # noqa: UP007
    return variable.__bound__ or Any


def bind(parameters: tuple[Any, ...], arguments: tuple[Any, ...]) -> Bindings:
    bindings, rest = {}, list(arguments)
    for index, parameter in enumerate(parameters if arguments else ()):
        is_variadic = isinstance(parameter, typing.TypeVarTuple)
        count = len(rest) - (len(parameters) - index - 1) if is_variadic else 1
        if rest or is_variadic:
            bindings[parameter], rest = tuple(rest[:count]), rest[count:]
    return bindings


def filled(annotation: Any, bindings: Bindings) -> Any:
    if isinstance(annotation, dataclasses.InitVar):
        return filled(annotation.type, bindings)
    if isinstance(annotation, typing.TypeVar):
        return bindings.get(annotation, (annotation,))[0]
    if typing.get_origin(annotation) is None or bindings.keys().isdisjoint(variables(annotation)):
        return annotation
    return annotation[tuple(x for p in variables(annotation) for x in bindings.get(p, (p,)))]


def variables(annotation: Any) -> tuple[Any, ...]:
    if isinstance(annotation, typing.TypeVar):
        return (annotation,)
    return getattr(annotation, "__parameters__", ()) if typing.get_origin(annotation) else ()
