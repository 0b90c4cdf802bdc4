"""`Required[T]`, `Final[T]` and the like, which say something of a field and not of its value."""

import dataclasses
import typing
from typing import Any

from ..internals.python import is_read_only_qualifier

_QUALIFIERS = (typing.Required, typing.NotRequired, typing.Final)


def without_qualifiers(annotation: Any) -> Any:
    while _is_qualified(annotation):
        annotation = typing.get_args(annotation)[0]
    if annotation is typing.Final or annotation is dataclasses.InitVar:
        return Any
    return annotation.type if isinstance(annotation, dataclasses.InitVar) else annotation


def _is_qualified(annotation: Any) -> bool:
    origin = typing.get_origin(annotation)
    return origin in _QUALIFIERS or is_read_only_qualifier(origin)


def is_required(annotation: Any, otherwise: bool) -> bool:
    while _is_qualified(annotation) or typing.get_origin(annotation) is typing.Annotated:
        if typing.get_origin(annotation) in (typing.Required, typing.NotRequired):
            return typing.get_origin(annotation) is typing.Required
        annotation = typing.get_args(annotation)[0]
    return otherwise
