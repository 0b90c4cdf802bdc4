"""Dataclasses and TypedDicts, as nodes."""

import builtins
import dataclasses
import inspect
import sys
import typing
from collections import ChainMap
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ..engine.nodes import Default, Field, Instance, Node
from .python_types import is_required

if TYPE_CHECKING:
    from .translator import Translator


def _is_typed_dict(cls: Any) -> bool:
    # By its marks, so that typing_extensions' TypedDict counts too.
    return isinstance(cls, type) and issubclass(cls, dict) and hasattr(cls, "__required_keys__")


def is_standard(cls: Any) -> bool:
    return _is_typed_dict(cls) or (isinstance(cls, type) and dataclasses.is_dataclass(cls))


def translate(cls: type, tr: "Translator") -> Node:
    build = _typed_dict if _is_typed_dict(cls) else _dataclass
    return tr.for_class(cls, cls.__name__, lambda inside: build(cls, inside))


def _resolved(cls: type, base: type, name: str, hint: Any, known: dict[str, Any]) -> Any:
    """One annotation, with its strings evaluated where the class was written."""
    module = vars(sys.modules.get(base.__module__, builtins))
    own = {each.__name__: each for each in reversed(cls.__mro__[:-1])}
    # The module comes before the class's attributes, so that `date: date = None` works.
    names = ChainMap(own, dict(known), module, vars(builtins), dict(vars(base)), known)
    holder = type("Holder", (), {"__annotations__": {name: hint}, "__module__": base.__module__})
    return typing.get_type_hints(holder, module, names, include_extras=True)[name]


def readable_hints(cls: type) -> Iterator[Any]:
    """The annotations that may hold metadata. Any class comes here, so none may raise."""
    for base in cls.__mro__[:-1]:
        try:
            for name, hint in inspect.get_annotations(base).items():
                if not isinstance(hint, str):
                    yield hint
                elif "[" in hint:
                    yield _resolved(cls, base, name, hint, _AnyName(_neighbours(cls)))
        except Exception:
            continue


class _AnyName(dict[str, Any]):
    def __missing__(self, name: str) -> Any:
        return Any


def _neighbours(cls: type) -> dict[str, Any]:
    """For a class made in a function that is still running, that function's variables."""
    function = cls.__qualname__.rpartition(".<locals>.")[0]
    frame = inspect.currentframe() if function else None
    while frame and (frame.f_code.co_qualname, frame.f_globals.get("__name__")) != (
        function,
        cls.__module__,
    ):
        frame = frame.f_back
    return dict(frame.f_locals) if frame else {}


def hints_of(cls: type, tr: "Translator") -> dict[str, Any]:
    """Annotations by name, those of base classes first, and without ClassVars."""
    known = _neighbours(cls)
    hints = {}
    for base in reversed(cls.__mro__[:-1]):
        for name, hint in inspect.get_annotations(base).items():
            try:
                hints[name] = _resolved(cls, base, name, hint, known)
            except (NameError, SyntaxError, TypeError, AttributeError) as error:
                raise tr.at(name).error(
                    f"An annotation of {cls.__name__} cannot be read: {error}. "
                    "Define what it names at the top level of the module."
                ) from None
    return {
        name: hint
        for name, hint in hints.items()
        if hint is not typing.ClassVar and typing.get_origin(hint) is not typing.ClassVar
    }


def _typed_dict(cls: Any, tr: "Translator") -> Node:
    fields = []
    for name, hint in hints_of(cls, tr).items():
        field = tr.field(name, hint)
        # Under `from __future__ import annotations`, __required_keys__ misses NotRequired.
        required = field.required and is_required(hint, name in cls.__required_keys__)
        fields.append(replace(field, required=required))
    return tr.record_of(fields)


def _dataclass(cls: Any, tr: "Translator") -> Node:
    hints = hints_of(cls, tr)
    declared = [f for f in cls.__dataclass_fields__.values() if f.init and f.name in hints]
    fields = [_with_default(tr.field(f.name, hints[f.name]), f) for f in declared]
    parameters = inspect.signature(cls).parameters.values()
    positional = [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
    generated = getattr(cls.__init__, "__code__", None)
    runs_user_code = (
        hasattr(cls, "__post_init__")
        or generated is None
        or not generated.co_filename.startswith("<")
        or (cls.__setattr__ is not object.__setattr__ and not cls.__dataclass_params__.frozen)
    )
    is_direct = positional == [f.name for f in declared] and not any(f.dependency for f in fields)
    shortcut: Any = "positional" if is_direct and not runs_user_code else None
    record = tr.record_of(fields, cls=cls)
    return Instance(record, cls, lambda values: cls(**values), shortcut, runs_user_code)


def _with_default(field: Field, declared: "dataclasses.Field[Any]") -> Field:
    if declared.default_factory is not dataclasses.MISSING:
        return replace(field, required=False, default=Default(None, declared.default_factory))
    if declared.default is not dataclasses.MISSING:
        value = declared.default  # Not copied: it may be a sentinel, and the class shares it too.
        return replace(field, required=False, default=Default(value, lambda: value))
    return field if field.required or field.default else replace(field, default=Default(None))
