"""Gives each row of a batch its verdict, with the code that validates a list."""

from collections.abc import Iterable
from typing import Any, TypeAlias

from django.forms import BooleanField

from ..batching.writes import WriteDetector
from ..db.lookup import ListItems, list_items
from ..engine.runtime import settled
from ..failures import Failure
from ..failures.wording import Message
from ..notation.foreign import FormNode
from ..payload import CompiledSchema
from ..reading.current import for_request
from .columns import ExpectedColumns
from .row import Row
from .schema_columns import columns_expected_by
from .sources import Entry

Verdict: TypeAlias = tuple[Any, list[Failure]]  # The cleaned data, and the failures.


class Judge:
    expected: ExpectedColumns
    notes: Iterable[Message] = ()

    def rows(self, entries: list[Entry]) -> list[Row]:
        """Return a row for each entry of a batch."""
        verdicts = iter(self.verdicts([entry for entry in entries if not entry.refusal]))
        rows = []
        for entry in entries:
            data, failures = (None, [entry.refusal]) if entry.refusal else next(verdicts)
            rows.append(Row(entry.number, None if failures else data, failures))
        return rows

    def verdicts(self, entries: list[Entry]) -> list[Verdict]:
        raise NotImplementedError


class SchemaJudge(Judge):
    def __init__(self, schema: CompiledSchema[Any], context: dict[str, Any]) -> None:
        self.expected = columns_expected_by(schema)
        self._schema, self._context = schema.variant(text=True), context
        form_fields = schema.tree.cls.base_fields if isinstance(schema.tree, FormNode) else {}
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
