"""Lets a row refer to one earlier in the file, which is not saved yet and may never be."""

from collections.abc import Callable, Hashable, Mapping
from functools import partial
from typing import Any, NamedTuple

from django.db.models import AutoField, Model
from rest_framework.exceptions import ValidationError
from rest_framework.relations import PrimaryKeyRelatedField, SlugRelatedField

from ...batching.columns import UNSURE, ModelColumn, column_for
from ...drafts.draft import Draft, Unsettled, fields_by_name
from ...drafts.row_copies import copy_of_row
from ...drf.queries import PayloadBatches
from ...drf.queries.payloads import innermost_field
from ...drf.rows.relations import model_of
from ...failures import Failure
from ...failures.interop import detail_failures
from ...internals.conditions import QuerysetFilter


class Reference(NamedTuple):
    """A cell that names an earlier row."""

    name: str
    sent: object
    number: int
    stand_in: Model
    failures: list[Failure]  # What is said of it if that row is not saved after all.


class EarlierRows:
    """For the fields that relate the model to itself. Any other import keeps nothing here."""

    def __init__(self, model: type[Model], fields: Mapping[str, Any]) -> None:
        self._model = model
        found = {name: _own_column(model, field) for name, field in fields.items()}
        self._columns = {name: column for name, column in found.items() if column}
        self._rows: dict[tuple[str, Hashable], tuple[int, Model]] = {}
        self.references: list[Reference] = []  # Those of the row that is being validated.

    def __bool__(self) -> bool:
        return bool(self._columns)

    def attach(self, child: Any, batches: PayloadBatches) -> None:
        """Let one batch's fields find these rows, where the database has none."""
        for name in self._columns:
            batches.attach_to_field(child.fields[name])
            field = innermost_field(child.fields[name])
            vars(field)["to_internal_value"] = partial(
                self._find, name, field, field.to_internal_value
            )

    def add(self, number: int, stored: Model | None, values: Mapping[str, object]) -> None:
        row = Draft(self._model, stored, values).row
        if stored is None and row.pk is None and isinstance(row._meta.pk, AutoField):
            row.pk = -number  # So that a validator can filter by it, and finds nothing.
        for name, column in self._columns.items():
            self._rows.setdefault(
                (name, column.key(getattr(row, column.field.attname))), (number, row)
            )

    def forget(self, is_gone: Callable[[int], bool]) -> None:
        """Drop the rows of these numbers: they have failed, or the database has them now."""
        self._rows = {key: each for key, each in self._rows.items() if not is_gone(each[0])}

    def _find(self, name: str, field: Any, ask: Callable[[object], Model], sent: object) -> Model:
        key = self._columns[name].key(sent)
        number, row = self._rows.get((name, key), (0, None))
        try:
            stored = ask(sent)
            # A hook must see it as the earlier row leaves it.
            return copy_of_row(row) if row is not None and row.pk == stored.pk else stored
        except ValidationError as error:
            if row is None or key is UNSURE or not _may_be_among(field.get_queryset(), row):
                raise
            stand_in, failures = copy_of_row(row), [*detail_failures(error.detail, (name,))]
        self.references.append(Reference(name, sent, number, stand_in, failures))
        return stand_in


def with_saved_rows(
    child: Any, data: dict[str, Any], references: list[Reference]
) -> dict[str, Any]:
    """Return the data with the rows that the database now has, in place of their stand-ins."""
    saved = {}
    for each in references:
        field: Any = innermost_field(child.fields[each.name])
        try:
            saved[id(each.stand_in)] = type(field).to_internal_value(field, each.sent)
        except ValidationError as error:
            raise ValidationError({each.name: error.detail}) from None

    def replaced(value: object) -> object:
        return [*map(replaced, value)] if isinstance(value, list) else saved.get(id(value), value)

    return {name: replaced(value) for name, value in data.items()} if saved else data


def _own_column(model: type[Model], outer: Any) -> ModelColumn | None:
    field = innermost_field(outer)
    if outer.read_only or not isinstance(field, PrimaryKeyRelatedField | SlugRelatedField):
        return None
    related = model_of(field.get_queryset())
    if related is None or not issubclass(model, related._meta.concrete_model or related):
        return None
    column = fields_by_name(model).get(getattr(field, "slug_field", "pk"))
    return column_for(column) if column else None


def _may_be_among(queryset: Any, row: Model) -> bool:
    wanted, draft = QuerysetFilter(queryset.all()), Draft(type(row), row, {})
    values = {name: draft.value_of(name) for name in wanted.names}
    return wanted.may_find(
        {n: each for n, each in values.items() if not isinstance(each, Unsettled)}
    )
