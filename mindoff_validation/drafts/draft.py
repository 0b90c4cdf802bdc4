"""One row as it will be saved. Each of its values is known, failed, or not yet known."""

import uuid
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from enum import Enum, auto
from functools import lru_cache
from typing import Any

from django.db import connections, router
from django.db.models import DateTimeField, ForeignKey, Model, Value
from django.db.models.fields import NOT_PROVIDED
from django.db.models.fields.reverse_related import ForeignObjectRel
from django.utils import timezone

from ..batching.columns import ModelField, has_stock_methods
from ..engine.values import MISSING
from .row_copies import copy_of_row, is_set_by_descriptor, set_values


class Unsettled(Enum):
    """What a draft gives in place of a value."""

    FAILED = auto()  # That failure is already reported.
    NOT_YET_KNOWN = auto()  # A view will supply it, or the database will compute it.


FAILED = Unsettled.FAILED
NOT_YET_KNOWN = Unsettled.NOT_YET_KNOWN
_BLANKS = (None, "")


class Draft:
    """The values that passed, over the stored row or the model's defaults.

    Neither `stored` nor `values` is ever changed.
    """

    failed: Collection[str] = frozenset()  # The names of model fields.
    offered: Collection[str] = frozenset()  # Those that the client could have sent.
    is_fragment = False  # It is part of a stored row that we were not given.
    trusts_blanks = False  # No code will fill in an offered field that was left out.
    names_its_row = False  # Its primary key may be that of the row that it will update.
    parent: "Draft | None" = None  # The draft of the object that it is nested in.

    def __init__(
        self, model: type[Model], stored: Model | None, values: Mapping[str, object]
    ) -> None:
        self.model = model
        self.stored = stored
        self.values = values
        self.token = object()  # Stands for its key until it has one.
        self.links: dict[str, Draft] = {}  # By the name of the foreign key.
        self.loose_links: set[str] = set()  # Those whose row the user's code may yet replace.
        # The rows that a reverse relation will have. None if the client's list has failed.
        self.outcomes: dict[ForeignObjectRel, list[Draft] | None] = {}
        self._fields = fields_by_name(model)
        self._row: Model | None = None
        self._set_in_passing: set[str] = set()
        self._has_steady_defaults = False

    @property
    def is_new(self) -> bool:
        return self.stored is None or self.stored._state.adding

    def field(self, name: str) -> ModelField:
        return self._fields[name]

    def was_given(self, name: str) -> bool:
        """Whether the value comes from the payload or the caller, and not from the row."""
        field = self._fields.get(name)
        if field is None:
            return name in self.values
        is_in_values = field.name in self.values or field.attname in self.values
        return is_in_values or field.name in self.links or field.name in self._set_in_passing

    def value_of(self, name: str) -> Any:
        """Return what the column will hold, or why that is not settled. A relation gives a key."""
        field = self._fields.get(name)
        if field is None:  # A validator's queryset may compare an annotation.
            return FAILED if name in self.failed else self.values.get(name, NOT_YET_KNOWN)
        if field.name in self.failed:
            return FAILED
        if field.name in self.links:
            return self._linked_key(field)
        value = self._value_before_cleaning(field)
        if self._row is None or isinstance(value, Unsettled):
            return value
        return getattr(self._row, field.attname)

    def likely_value_of(self, name: str) -> Any:
        """As `value_of`, but a field that can be empty is taken to stay so."""
        value = self.value_of(name)
        field = self._fields.get(name)
        if value is not NOT_YET_KNOWN or field is None or self.was_given(name):
            return value
        if self.is_fragment or field.primary_key or field.generated:
            return value
        if _has_db_default(field):
            default = constant_default(field)
            return value if default is MISSING else default
        return field.get_default() if field.null or field.blank or field.has_default() else value

    def own_key(self, model: type[Model]) -> Any:
        """Return the primary key of the row that it updates in this model's table, or None."""
        name = model._meta.pk.attname
        if not self.is_new:
            return getattr(self.stored, name)
        key = self.value_of(name) if self.names_its_row else None
        return None if isinstance(key, Unsettled) else key

    def _linked_key(self, field: Any) -> object:
        target = self.links[field.name]
        if target.is_new or field.name in self.loose_links:
            return NOT_YET_KNOWN
        return getattr(target.stored, field.target_field.attname)

    def _value_before_cleaning(self, field: ModelField) -> object:
        if field.generated:
            return NOT_YET_KNOWN
        if (now := _automatic_now(field, self.is_new)) is not None:
            return now
        value = self.values.get(field.name, self.values.get(field.attname, MISSING))
        if isinstance(field, ForeignKey) and isinstance(value, Model):
            return getattr(value, field.target_field.attname)
        if (field.is_relation and isinstance(value, Mapping)) or _is_expression(value):
            return NOT_YET_KNOWN
        if value is not MISSING or field.name in self._set_in_passing:
            return value
        if self.stored is not None:
            return self._stored_value(field)
        return NOT_YET_KNOWN if self.is_fragment else self._value_of_new_row(field)

    def _stored_value(self, field: ModelField) -> object:
        value = getattr(self.stored, field.attname)
        is_unset = value is None and not field.null  # In an instance that the view has begun.
        return NOT_YET_KNOWN if is_unset or _is_expression(value) else value

    def _value_of_new_row(self, field: ModelField) -> object:
        default = constant_default(field)
        if default is not MISSING and default not in _BLANKS:
            return default
        if callable(field.default) and field.has_default():
            # Each call may give another value, so only the row knows one.
            is_known = self._has_steady_defaults and field.default is not uuid.uuid4
            return MISSING if is_known else NOT_YET_KNOWN
        is_computed = field.primary_key or (_has_db_default(field) and default is MISSING)
        if is_computed or field.name not in self.offered:
            return NOT_YET_KNOWN
        blank = field.get_default() if default is MISSING else default
        return NOT_YET_KNOWN if blank is None and not field.null else blank

    def may_be_filled_in(self, name: str) -> bool:
        """Whether it is an unsent blank, for which a `save()` may make a value, say a slug."""
        if self.stored is not None or self.was_given(name) or self.value_of(name) not in _BLANKS:
            return False
        return not (self.trusts_blanks and has_stock_methods(self._fields[name], ("pre_save",)))

    def family(self) -> Iterator["Draft"]:
        """Yield each draft that this one holds or is held by, at any distance, and itself."""
        pending, seen = [self], {self}
        for draft in pending:
            yield draft
            children = (child for each in draft.outcomes.values() for child in each or ())
            for other in (draft.parent, *draft.links.values(), *children):
                if other is not None and other not in seen:
                    seen.add(other)
                    pending.append(other)

    @property
    def row(self) -> Model:
        """An instance with the draft's values, for the model's own code. It is never saved."""
        if self._row is None:
            unbuilt = self._needed_for_row()
            for draft in unbuilt:
                draft._build_row()
            for draft in unbuilt:
                for name, target in draft.links.items():
                    setattr(draft._row, name, target._row)
        assert self._row is not None
        return self._row

    def _build_row(self) -> None:
        values = {name: value for name, value in self.values.items() if self._can_take(name, value)}
        row = self._with_defaults() if self.stored is None else copy_of_row(self.stored)
        self._set_in_passing = set_values(row, values)
        for field in self.model._meta.concrete_fields:
            if (now := _automatic_now(field, self.is_new)) is not None:
                setattr(row, field.attname, now)
        self._row = row

    def _can_take(self, name: str, value: object) -> bool:
        field = self._fields.get(name)
        if field is None:
            return name not in self.failed and is_set_by_descriptor(self.model, name)
        is_nested = field.is_relation and isinstance(value, Mapping)
        return not (is_nested or field.name in self.failed or field.name in self.links)

    def _with_defaults(self) -> Model:
        """A new row. A default that asks the database, as a next number does, is not steady."""
        self._has_steady_defaults = True

        def note_query(execute: Any, *arguments: object) -> object:
            self._has_steady_defaults = False
            return execute(*arguments)

        with connections[router.db_for_write(self.model)].execute_wrapper(note_query):
            row = self.model()
        for field in self.model._meta.concrete_fields:
            if _has_db_default(field) and (default := constant_default(field)) is not MISSING:
                setattr(row, field.attname, default)
        return row

    def _needed_for_row(self) -> list["Draft"]:
        """Return itself, its ancestors and what they link to, as far as those have no row yet."""
        pending = [self]
        for draft in pending:
            others = (draft.parent, *draft.links.values())
            pending += [
                each for each in others if each and each._row is None and each not in pending
            ]
        return pending


@lru_cache(maxsize=1024)
def fields_by_name(model: type[Model]) -> dict[str, ModelField]:
    """Return the model's columns under their names and their attributes' names."""
    fields = model._meta.concrete_fields
    by_name = {key: field for field in fields for key in (field.name, field.attname)}
    return by_name | ({"pk": model._meta.pk} if model._meta.pk.concrete else {})


def constant_default(field: ModelField) -> Any:
    """Return the default of the model or of its table, or MISSING unless it is a constant."""
    if field.has_default():
        return MISSING if callable(field.default) else field.get_default()
    default: Any = field.db_default
    if isinstance(default, Value):
        return default.value
    return MISSING if default is NOT_PROVIDED or _is_expression(default) else default


def _has_db_default(field: ModelField) -> bool:
    return field.db_default is not NOT_PROVIDED and not field.has_default()


def _is_expression(value: object) -> bool:
    return hasattr(value, "resolve_expression")


def _automatic_now(field: ModelField, is_new: bool) -> date | None:
    """The value that `auto_now` gives the field, whatever was sent."""
    if not (
        getattr(field, "auto_now", False) or (is_new and getattr(field, "auto_now_add", False))
    ):
        return None
    if isinstance(field, DateTimeField):
        return timezone.now()
    return date.today() if field.get_internal_type() == "DateField" else None
