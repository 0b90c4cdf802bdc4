"""Gives each row of a batch its verdict, with the code that validates a list."""

from typing import Any, TypeAlias

from django.forms import BooleanField

from ..batching.writes import WriteDetector
from ..db.lookup import ListItems, list_items
from ..engine.form_data import shape_of
from ..engine.nodes import Record
from ..engine.runtime import settled
from ..errors import SchemaError
from ..failures import Failure
from ..notation.foreign import FormNode
from ..payload import CompiledSchema
from ..reading.current import for_request
from .columns import ExpectedColumns, columns_of_record, localized_for
from .sources import Entry

Verdict: TypeAlias = tuple[Any, list[Failure]]  # The cleaned data, and the failures.


class Judge:
    expected: ExpectedColumns

    def verdicts(self, entries: list[Entry]) -> list[Verdict]:
        raise NotImplementedError


def columns_expected_by(schema: CompiledSchema[Any]) -> ExpectedColumns:
    record = shape_of(schema.tree)
    if not isinstance(record, Record):
        raise SchemaError("validate_rows takes the schema of one row, which is an object.")
    unknown = "keep" if record.patterns else record.unknown or schema.options.unknown
    is_optional = schema.options.partial
    columns = (
        c._replace(is_required=False) if is_optional else c for c in columns_of_record(record)
    )
    return ExpectedColumns(tuple(columns), unknown)


class SchemaJudge(Judge):
    def __init__(self, schema: CompiledSchema[Any], context: dict[str, Any]) -> None:
        self.expected = columns_expected_by(schema)
        self._schema, self._context = schema.variant(text=True), context
        form_fields = schema.tree.cls.base_fields if isinstance(schema.tree, FormNode) else {}
        columns = (localized_for(form_fields.get(c.name), c) for c in self.expected.columns)
        self.expected = self.expected._replace(columns=tuple(columns))
        # A form takes an absent checkbox for a clear one, but an empty cell says nothing.
        self._ticked = {
            name: True
            for name, field in form_fields.items()
            if isinstance(field, BooleanField) and field.initial is True
        }

    def verdicts(self, entries: list[Entry]) -> list[Verdict]:
        batch, writes = [entry.data for entry in entries], WriteDetector()
        token = list_items.set(ListItems(lambda: batch, {}, writes))
        try:
            with for_request(self._context.get("request"), self._context.get("view")):
                return [self._verdict(entry) for entry in entries]
        finally:
            list_items.reset(token)
            writes.close()

    def _verdict(self, entry: Entry) -> Verdict:
        errors: list[Failure] = []
        cleaned = self._schema.run(
            self._ticked | entry.data if self._ticked else entry.data, errors
        )
        if entry.reading:
            entry.reading.restate(errors)
        return cleaned, errors and settled(errors)
