"""How one field of a serializer is built, and whether building it runs any of the user's code."""

import copy
import re
import sys
from collections.abc import Callable, Mapping
from contextlib import nullcontext, suppress
from datetime import date, time, timedelta, timezone
from decimal import Decimal
from enum import Enum, EnumType
from types import FunctionType
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db import models
from django.utils import translation
from django.utils.functional import Promise
from rest_framework import fields
from rest_framework.serializers import BaseSerializer, ModelSerializer
from rest_framework.utils.model_meta import FieldInfo

from ...internals import django, drf
from ...internals.fingerprints import changed_in
from ...support.caches import BoundedCache
from ...support.libraries import is_library_code
from ...support.trees import MUTABLE, copy_tree
from ..interface import AnyField, AnySerializer
from ..stock import CATCH_ALL, CONSTRUCTING, ClassSnapshot, is_pure, overridden, own_step
from .field_copies import NotCopyableError, copier_of

ATOMS = (str, int, float, Decimal, UUID, date, time, timedelta, Enum, type(None))
FOR_DISPLAY = {"label", "help_text", "style", "initial", "error_messages"}
_CONSTANTS = (*ATOMS, Promise, re.Pattern, EnumType, ZoneInfo, timezone, range, FunctionType)
_READ_FROM_A_COLUMN = (*django.FIELD_OPTIONS, *CATCH_ALL, "choices", "unique", "has_default")
_READING = ("get_value", "run_validation", "validate_empty_values")


class FieldRecipe:
    """Makes one field for each serializer that needs it."""

    # A field to read and never to run. With one, the real field can wait until it is needed.
    prototype: AnyField | None = None
    depends_on_language = False
    skips_absent_value = False  # None of the user's code sees a value that was not sent.

    def __init__(self, name: str, build: Callable[[AnySerializer], AnyField]) -> None:
        self.name = name
        self.hook_name = sys.intern(f"validate_{name}")  # Python looks such a name up faster.
        self._build = build

    def make(self, serializer: AnySerializer, language: str | None) -> AnyField:
        """A new, unbound field, as DRF would have built it in this language."""
        if self.prototype is None:
            return self._build(serializer)
        key = language if self.depends_on_language else None
        if (copier := self._copiers.get(key)) is None:
            with translation.override(language) if key else nullcontext():
                copier = self._copiers.keep(key, self._new_copier())
        return copier()

    def _new_copier(self) -> Callable[[], AnyField]:
        return copier_of(self._build(self._bare), self._build(self._bare))

    def copy_from_now_on(self, bare: AnySerializer) -> None:
        """For a field that is built the same each time. `bare` has none of a request's state."""
        self._bare = bare
        self._copiers = BoundedCache[Callable[[], AnyField]]()
        with suppress(NotCopyableError):
            field = self._new_copier()()
            field.bind(self.name, None)  # type: ignore[arg-type]
            cls = type(field)
            has_own_reading = overridden(cls, _READING) or (
                not isinstance(field, BaseSerializer) and own_step(cls) in CATCH_ALL
            )
            self.skips_absent_value = not has_own_reading
            is_run_unasked = field.read_only and field.default is not fields.empty
            self.prototype = None if is_run_unasked else field


def declared_recipe(
    name: str, declared: AnyField, bare: AnySerializer, snapshot: ClassSnapshot
) -> FieldRecipe:
    """The recipe of a field in the class's body."""
    recipe = FieldRecipe(name, lambda serializer: copy.deepcopy(declared))
    if _is_constant(declared, snapshot):
        recipe.copy_from_now_on(bare)
    return recipe


class ModelFieldBuilder:
    """Builds a field that a ModelSerializer makes from its model."""

    def __init__(self, name: str, extra: dict[str, Any], info: FieldInfo, meta: Any) -> None:
        self.recipe = FieldRecipe(name, self._construct)
        self.extra = copy_tree(extra)  # An override may give the same dict again, changed.
        self._source = name if extra.get("source", "*") == "*" else extra["source"]
        self._info = info
        self._meta = meta

    def _arguments(self, serializer: Any) -> tuple[type[AnyField], dict[str, Any]]:
        meta = self._meta
        depth = getattr(meta, "depth", 0)
        cls, kwargs = serializer.build_field(self._source, self._info, meta.model, depth)
        written = (
            getattr(meta, "extra_kwargs", {}).get(self.recipe.name, {}).keys() & self.extra.keys()
        )
        extra = self.extra | {key: copy.deepcopy(self.extra[key]) for key in written}
        return cls, serializer.include_extra_kwargs(kwargs, extra)

    def _construct(self, serializer: AnySerializer) -> AnyField:
        cls, kwargs = self._arguments(serializer)
        return cls(**kwargs)

    def copy_if_constant(self, bare: ModelSerializer[Any], snapshot: ClassSnapshot) -> None:
        """Copy the field from now on, if neither the class nor the model computes any of it."""
        column: Any = self._info.fields_and_pk.get(self._source)
        if column is not None:
            builder, is_plain = "build_standard_field", not column.is_relation
        elif relation := self._info.relations.get(self._source):
            column, builder = relation.model_field, "build_relational_field"
            is_limited = column is not None and column.remote_field.limit_choices_to
            is_plain = not (is_limited or getattr(self._meta, "depth", 0))
        else:
            builder, is_plain = "build_property_field", hasattr(self._meta.model, self._source)
        if not is_plain or overridden(type(bare), ("build_field", "include_extra_kwargs", builder)):
            return
        if column is not None and not _is_plain_column(column, snapshot):
            return
        cls, kwargs = self._arguments(bare)
        if _are_constant(cls, (), kwargs, snapshot):
            # DRF gives a label only if it differs from the name, and words a unique field's error.
            has_lazy_name = isinstance(getattr(column, "verbose_name", ""), Promise)
            validators = kwargs.get("validators") or ()
            self.recipe.depends_on_language = has_lazy_name or not all(map(is_pure, validators))
            self.recipe.copy_from_now_on(bare)


def _is_plain_column(column: "models.Field[Any, Any]", snapshot: ClassSnapshot) -> bool:
    own_bases = [base for base in type(column).__mro__[:-1] if not is_library_code(base)]
    if any(not vars(base).keys().isdisjoint(_READ_FROM_A_COLUMN) for base in own_bases):
        return False
    column.validators  # noqa: B018 (it is cached now, and not after the snapshot)
    snapshot.add_keys(vars(column), django.FIELD_OPTIONS)
    if column.remote_field:
        snapshot.add_keys(vars(column.remote_field), ["limit_choices_to"])
    # For a conditional constraint, DRF filters the manager as it builds the field.
    return not any(
        [*getattr(each, "fields", ())] == [column.name] and getattr(each, "condition", None)
        for each in column.model._meta.constraints
    )


def _are_constant(
    cls: type, args: tuple[object, ...], kwargs: Mapping[str, Any], snapshot: ClassSnapshot
) -> bool:
    """Whether `cls(*args, **kwargs)` gives the same field each time, by DRF's code alone."""
    snapshot.add_class(cls)
    if overridden(cls, CONSTRUCTING) or changed_in(cls) or issubclass(cls, fields.FilePathField):
        return False
    for validator in filter(is_pure, kwargs.get("validators") or ()):
        snapshot.add(vars(validator))  # A proof holds its limits.
        snapshot.add_class(type(validator))
    skipped = FOR_DISPLAY | {"validators", "model_field"}
    given = [*args, *(value for key, value in kwargs.items() if key not in skipped)]
    return all(not isinstance(each, Promise) and _is_constant(each, snapshot) for each in given)


def _is_constant(value: Any, snapshot: ClassSnapshot) -> bool:
    cls = type(value)
    if cls in (list, tuple, set, frozenset, dict):
        return all(
            _is_constant(item, snapshot) for item in (value.items() if cls is dict else value)
        )
    if issubclass(cls, fields.Field):
        args, kwargs = drf.arguments_of(value)
        if not MUTABLE.isdisjoint(map(type, (*args, *kwargs.values()))):
            snapshot.add(kwargs)
            snapshot.add(list(args))
        return _are_constant(cls, args, kwargs, snapshot)
    if issubclass(cls, models.Manager):
        return "instance" not in vars(value)
    return cls is type or issubclass(cls, (*_CONSTANTS, models.QuerySet))
