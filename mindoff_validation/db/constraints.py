"""From the names in a database's error to the models' constraints and fields.

A server may have cut a name, or kept it when its table or column was renamed.
"""

import re
from collections.abc import Iterator
from typing import Any, TypeAlias

from django.apps import apps
from django.db import models
from django.db.models.fields import PositiveIntegerRelDbTypeMixin

from ..batching.columns import ModelField
from ..internals.failed_queries import WrittenValues
from ..internals.orm import digest_in_index_name
from .drivers import Diagnosis

Key: TypeAlias = tuple[ModelField, ...]

_LONGEST_NAME = 63  # In bytes, on PostgreSQL.
_AUTOMATIC_CHECK = re.compile(r"_check\d*\Z")


def _table_of(model: type[models.Model]) -> str:
    return model._meta.db_table.rpartition(".")[2].strip('"`')


def _cut(name: str, size: int = _LONGEST_NAME) -> str:
    return name.encode()[:size].decode(errors="ignore")


def _is_named(own: str, given: str | None) -> bool:
    return given in (own, _cut(own))


def _automatic_name(table: str, column: str, label: str) -> str:
    """PostgreSQL's name for a column's check. It shortens the longer part until the whole fits."""
    sizes = [len(_cut(table).encode()), len(_cut(column).encode())]
    while sum(sizes) + len(label) + 2 > _LONGEST_NAME:
        sizes[0 if sizes[0] > sizes[1] else 1] -= 1
    return f"{_cut(table, sizes[0])}_{_cut(column, sizes[1])}_{label}"


class Refusal:
    """One error of a database, and the models whose table it may be about."""

    def __init__(self, found: Diagnosis, written: WrittenValues | None) -> None:
        self._found = found
        every = apps.get_models(include_auto_created=True)
        named = [each for each in every if _is_named(_table_of(each), found.table)]
        # A partition has no model, and some errors name no table.
        being_written = (
            [model._meta.concrete_model] if (model := getattr(written, "model", None)) else []
        )
        self.knows_table = bool(named or being_written)
        self._every = every
        self._models = named or being_written or ([] if found.table else every)
        self._names_model = bool(named)
        self._fields = [f for each in self._models for f in each._meta.local_concrete_fields]
        self._values: dict[ModelField, list[object]] = {}
        for field, value in written or ():
            self._values.setdefault(field, []).append(value)

    def constraint(self) -> Any:
        """The model's constraint of the name that the database gave, if there is one."""
        owners = self._models if self._names_model else self._every
        declared = (each for model in owners for each in model._meta.constraints)
        return next((c for c in declared if _is_named(c.name, self._found.constraint)), None)

    def constraint_on(self, fields: Key) -> Any:
        """The one constraint on these fields. SQLite and a partition do not give its name."""
        names = {field.name for field in fields}
        declared = [each for model in self._models for each in model._meta.constraints]
        alike = [each for each in declared if set(getattr(each, "fields", ())) == names]
        return alike[0] if self.knows_table and names and len(alike) == 1 else None

    def taken_fields(self) -> Key:
        """The fields of the unique key that was violated, or none if that is not certain."""
        found = self._found
        if found.entry is None:
            return tuple(self.named_fields())
        keys = dict.fromkeys(self._keys())
        by_value = [key for key in keys if self._was_given(key, found.entry)]
        by_name = [key for key in keys if self._may_name(key)]
        likely = [key for key in by_name if key in by_value] or by_value or by_name
        is_certain = len({tuple(field.name for field in key) for key in likely}) == 1
        return likely[0] if is_certain else ()

    def named_fields(self) -> list[ModelField]:
        """The fields whose columns the database named."""
        columns = self._found.columns
        return [f for f in self._fields if any(_is_named(str(f.column), name) for name in columns)]

    def _keys(self) -> Iterator[Key]:
        for model in self._models:
            options: Any = model._meta
            for field in options.local_concrete_fields:
                if field.unique or field.column == self._found.constraint:
                    yield (field,)
            for names in options.unique_together:
                yield tuple(map(options.get_field, names))

    def _may_name(self, key: Key) -> bool:
        """MySQL names a key after its first column, and Django with a digest of its columns."""
        name, first = self._found.constraint or "", key[0]
        if name == "PRIMARY":
            return self.knows_table and len(key) == 1 and first.primary_key
        digest = digest_in_index_name(_table_of(first.model), [str(field.column) for field in key])
        return digest in name or (len(key) == 1 and name == first.column)

    def _was_given(self, key: Key, entry: str) -> bool:
        """Whether a written row has these values, which MySQL joins and may cut short."""
        if (self._found.constraint == "PRIMARY") != key[0].primary_key:
            return False
        rows = zip(*(self._values.get(field, ()) for field in key), strict=False)
        texts = ("-".join(map(str, row)) for row in rows if _are_printable(row))
        if entry.endswith("..."):
            return any(text.startswith(entry[:-3]) for text in texts)
        return entry in texts

    def negative_fields(self) -> list[ModelField]:
        """The positive fields whose own check may be the one that failed."""
        positive = [f for f in self._fields if issubclass(type(f), PositiveIntegerRelDbTypeMixin)]
        named = [field for field in positive if self._is_check_of(field)]
        negative = [f for f in positive if any(map(_is_negative, self._values.get(f, ())))]
        computed = [f for f in positive if any(map(is_expression, self._values.get(f, ())))]
        if agreed := [field for field in named if field in negative or field in computed]:
            return agreed[:1]
        is_automatic = _AUTOMATIC_CHECK.search(self._found.constraint or "")
        may_be_renamed = is_automatic and self._found.shows_negative
        if may_be_renamed and (negative or computed):
            return negative[:1] or computed
        return [field for field in named if not self._was_given_integers(field)][:1]

    def _was_given_integers(self, field: ModelField) -> bool:
        return all(isinstance(value, int) for value in self._values.get(field, [None]))

    def json_field(self) -> "ModelField | None":
        """The field whose check for valid JSON failed, on SQLite or MariaDB."""
        fields = (field for field in self._fields if isinstance(field, models.JSONField))
        return next((field for field in fields if self._is_check_of(field)), None)

    def _is_check_of(self, field: ModelField) -> bool:
        name, table = self._found.constraint or "", _table_of(field.model)
        column = str(field.column)
        if suffix := _AUTOMATIC_CHECK.search(name):
            is_from_migration = digest_in_index_name(table, [column]) in name
            if is_from_migration or name == _automatic_name(table, column, suffix[0][1:]):
                return True
        of_json = f'(JSON_VALID("{column}") OR "{column}" IS NULL)'
        return name in (column, f"{table}.{column}", f'"{column}" >= 0', of_json, of_json[1:-1])


def is_expression(value: object) -> bool:
    return hasattr(value, "resolve_expression")


def _is_negative(value: object) -> bool:
    return isinstance(value, int) and value < 0


def _are_printable(values: tuple[object, ...]) -> bool:
    return all(isinstance(v, str) or (isinstance(v, int) and abs(v) < 2**64) for v in values)
