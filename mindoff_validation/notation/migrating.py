"""Schemas in migration files. Django cannot write `int | None`, and sorts the keys of a dict."""

import dataclasses
import re
import types
import typing
from collections.abc import Mapping
from typing import Any

from django.db.migrations.serializer import BaseSerializer, Serializer, serializer_factory

from ..engine.nodes import Node
from . import Embedded, Translator


class Spelled(Embedded):
    """A schema that we write out ourselves."""

    def __init__(self, definition: Any) -> None:
        self.definition = definition

    def node(self, tr: Translator) -> Node:
        return tr.node(self.definition)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spelled) and self.definition == other.definition

    def __hash__(self) -> int:
        return 0


def for_migration(definition: Any) -> Any:
    return (
        definition
        if isinstance(definition, Spelled) or _is_plain(definition)
        else Spelled(definition)
    )


def _is_plain(value: Any) -> bool:
    if isinstance(value, Mapping):
        return all(isinstance(key, str) and _is_plain(item) for key, item in value.items())
    if isinstance(value, list | tuple | set | frozenset):
        return all(map(_is_plain, value))
    if isinstance(value, Embedded) and hasattr(value, "deconstruct"):
        return _is_plain(value.deconstruct()[1])
    return isinstance(value, type | re.Pattern) or not _is_typing(value)


def _is_typing(value: Any) -> bool:
    modules = ("typing", "typing_extensions")
    return typing.get_origin(value) is not None or type(value).__module__ in modules


class _Speller(BaseSerializer):
    def serialize(self) -> tuple[str, set[str]]:
        self.imports: set[str] = set()
        return self._source(self.value.definition), self.imports

    def _named(self, module: str, name: str) -> str:
        self.imports.add(f"import {module}")
        return f"{module}.{name}"

    def _all(self, values: Any) -> str:
        return ", ".join(map(self._source, values))

    def _source(self, value: Any) -> str:
        if value is ...:
            return "..."
        if isinstance(value, Mapping):
            pairs = (f"{self._source(key)}: {self._source(item)}" for key, item in value.items())
            return f"{{{', '.join(pairs)}}}"
        if type(value) is list:
            return f"[{self._all(value)}]"
        if isinstance(value, type):
            return self._by_django(value)
        if _is_typing(value):
            return self._typing_form(value)
        if hasattr(value, "deconstruct"):
            return self._call(*value.deconstruct())
        if dataclasses.is_dataclass(value):  # A constraint of annotated-types.
            path = f"{type(value).__module__}.{type(value).__name__}"
            fields = dataclasses.fields(value)
            return self._call(path, (), {each.name: getattr(value, each.name) for each in fields})
        return self._by_django(value)

    def _by_django(self, value: Any) -> str:
        source, imports = serializer_factory(value).serialize()
        self.imports |= imports
        return source

    def _call(self, path: str, args: Any, kwargs: dict[str, Any]) -> str:
        keywords = (f"{name}={self._source(value)}" for name, value in kwargs.items())
        arguments = ", ".join([*map(self._source, args), *keywords])
        return f"{self._named(*path.rsplit('.', 1))}({arguments})"

    def _typing_form(self, form: Any) -> str:
        origin, args = typing.get_origin(form), typing.get_args(form)
        if isinstance(form, typing.ForwardRef):
            return repr(form.__forward_arg__)
        if origin is None:
            return self._named(form.__module__, form.__name__)
        if origin in (typing.Union, types.UnionType):
            head = self._named("typing", "Union")
        elif isinstance(form, types.GenericAlias):
            head = self._source(origin)
        elif origin is typing.Annotated:
            head = self._named("typing", "Annotated")
        else:  # `typing.List[int]` does not equal `list[int]`.
            head = self._named(form.__module__, form.__name__)
        if not hasattr(form, "__args__"):
            return head
        source = f"{head}[{self._all(args) or '()'}]"
        return f"*{source}" if getattr(form, "__unpacked__", False) else source


Serializer.register(Spelled, _Speller)
