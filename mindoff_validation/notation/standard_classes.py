"""Dataclasses, TypedDicts and NamedTuples, as nodes."""

import dataclasses
from dataclasses import replace
from itertools import dropwhile
from typing import Any

from django.utils.functional import Promise

from ..engine.nodes import Default, Field, Instance, Node
from ..engine.nodes.named_tuples import NamedItems, TupleRecord
from ..engine.values import MISSING
from .class_checks import with_checks
from .defaults import moved_into_annotation, warn_if_check, warn_if_required
from .generics import key_of, unsubscripted
from .hints import hints_of, is_typed_dict, signature_of
from .qualifiers import is_required
from .translator import Translator


def is_standard(annotation: Any) -> bool:
    cls = unsubscripted(annotation)
    is_dataclass = isinstance(cls, type) and dataclasses.is_dataclass(cls)
    return is_dataclass or is_typed_dict(cls) or _is_named_tuple(cls)


def _is_named_tuple(cls: Any) -> bool:
    return isinstance(cls, type) and issubclass(cls, tuple) and hasattr(cls, "_field_defaults")


def translate(annotation: Any, tr: Translator) -> Node:
    cls = unsubscripted(annotation)
    build = (
        _typed_dict if is_typed_dict(cls) else _named_tuple if _is_named_tuple(cls) else _dataclass
    )
    hints = hints_of(annotation, tr.path)
    return tr.for_class(key_of(annotation), cls.__name__, lambda inside: build(cls, hints, inside))


def _typed_dict(cls: Any, hints: dict[str, Any], tr: Translator) -> Node:
    fields = []
    for name, hint in hints.items():
        field = tr.field(name, hint)
        # Under `from __future__ import annotations`, __required_keys__ misses NotRequired.
        required = field.required and is_required(hint, name in cls.__required_keys__)
        if not required:
            warn_if_required(hint, name)
        fields.append(replace(field, required=required))
    return tr.record_of(fields, name=cls.__name__)


def _named_tuple(cls: Any, hints: dict[str, Any], tr: Translator) -> Node:
    fields = []
    for name in cls._fields:
        declared = dataclasses.field(default=cls._field_defaults.get(name, dataclasses.MISSING))
        fields.append(_field(name, hints.get(name, Any), declared, tr))
    record = tr.record_of(fields, cls=cls, name=cls.__name__)
    members = {each.name: getattr(record, each.name) for each in dataclasses.fields(record)}
    return NamedItems(TupleRecord(**members), cls)


def _dataclass(cls: Any, hints: dict[str, Any], tr: Translator) -> Node:
    declared = [f for f in cls.__dataclass_fields__.values() if f.init and f.name in hints]
    fields = [_field(f.name, hints[f.name], f, tr) for f in declared]
    parameters = signature_of(cls).parameters.values()
    positional = [p.name for p in parameters if p.kind is p.POSITIONAL_OR_KEYWORD]
    runs_user_code = (
        hasattr(cls, "__post_init__")
        or not _has_generated_init(cls)
        or (cls.__setattr__ is not object.__setattr__ and not cls.__dataclass_params__.frozen)
    )
    is_direct = positional == [f.name for f in declared] and not any(f.dependency for f in fields)
    shortcut: Any = "positional" if is_direct and not runs_user_code else None
    record = tr.record_of(fields, cls=cls, name=cls.__name__)
    node = Instance(record, cls, lambda values: cls(**values), shortcut, runs_user_code)
    return with_checks(node)


def _has_generated_init(cls: type) -> bool:
    """Whether its `__init__` is the one that `@dataclass` wrote."""
    owner = next(base for base in cls.__mro__ if "__init__" in vars(base))
    # A class keeps its members in order, and those of its body come before the decorator's.
    added = dropwhile(lambda name: name != "__dataclass_fields__", vars(owner))
    init = vars(owner)["__init__"]
    if "__init__" not in added or hasattr(init, "__wrapped__"):
        return False
    # Another decorator may have replaced it since.
    _, *parameters = signature_of(init).parameters.values()
    annotated = {each.name for each in parameters if each.annotation is not each.empty}
    return annotated == {each.name for each in dataclasses.fields(owner) if each.init}


def _field(name: str, hint: Any, declared: "dataclasses.Field[Any]", tr: Translator) -> Field:
    label = declared.metadata.get("label")
    if moved := moved_into_annotation(hint, declared.default):
        hint = moved.annotation
        if moved.factory:
            declared = dataclasses.field(default_factory=moved.factory)
        elif moved.default is MISSING:
            declared = dataclasses.field()
        else:
            declared = dataclasses.field(default=moved.default)
    else:
        warn_if_check(hint, declared.default, name)
    field = tr.field(name, hint)
    if field.label is None and isinstance(label, str | Promise):
        field = replace(field, label=label)
    return _with_default(field, declared)


def _with_default(field: Field, declared: "dataclasses.Field[Any]") -> Field:
    if declared.default_factory is not dataclasses.MISSING:
        return replace(field, required=False, default=Default(None, declared.default_factory))
    if declared.default is not dataclasses.MISSING:
        value = declared.default  # Not copied: it may be a sentinel, and the class shares it too.
        return replace(field, required=False, default=Default(value, lambda: value))
    return field if field.required or field.default else replace(field, default=Default(None))
