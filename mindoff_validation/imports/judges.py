"""Gives each row of a batch its verdict, with the code that validates a list."""

from collections.abc import Iterator
from typing import Any, TypeAlias
from weakref import WeakValueDictionary

from django.core.exceptions import ValidationError as DjangoValidationError
from django.forms import BooleanField
from rest_framework.exceptions import ValidationError
from rest_framework.serializers import BaseSerializer, ListSerializer, Serializer

from ..db.batches import WriteDetector
from ..db.lookup import ListItems, list_items
from ..drf import AggregateValidationMixin, SchemaSerializer
from ..drf.batching import PayloadBatches
from ..drf.mixin import GatheringSerializer
from ..drf.repeats import SeenValues, names_a_row, repeats
from ..drf.unknown_keys import rejects_unknown_keys
from ..engine.advice import warn_developer
from ..engine.form_data import shape_of
from ..engine.nodes import Record
from ..engine.runtime import settled
from ..errors import SchemaError
from ..failures import Failure
from ..failures.interop import failures_of
from ..failures.paths import Path
from ..kit.buffer import capped
from ..notation.foreign import FormNode, SerializerNode
from ..payload import CompiledSchema, compile_schema
from ..reading.current import for_request
from .columns import Layout, columns_of_record, columns_of_serializer, localized_for
from .sources import Entry

Verdict: TypeAlias = tuple[Any, list[Failure]]  # The cleaned data, and the failures.

_with_mixin: WeakValueDictionary[type, type] = WeakValueDictionary()


class Judge:
    layout: Layout

    def verdicts(self, entries: list[Entry]) -> list[Verdict]:
        raise NotImplementedError


def judge_for(schema: object, context: dict[str, Any]) -> Judge:
    if isinstance(schema, BaseSerializer):
        raise SchemaError("Give validate_rows the serializer's class, and its context as context=.")
    compiled = compile_schema(schema)
    if isinstance(compiled.tree, SerializerNode):
        return _SerializerJudge(compiled.tree.cls, context, compiled.options.unknown == "reject")
    return _SchemaJudge(compiled, context)


def _layout_of(schema: CompiledSchema[Any]) -> Layout:
    record = shape_of(schema.tree)
    if not isinstance(record, Record):
        raise SchemaError("validate_rows takes the schema of one row, which is an object.")
    unknown = "keep" if record.patterns else record.unknown or schema.options.unknown
    is_optional = schema.options.partial
    columns = (
        c._replace(is_required=False) if is_optional else c for c in columns_of_record(record)
    )
    return Layout(tuple(columns), unknown)


class _SchemaJudge(Judge):
    def __init__(self, schema: CompiledSchema[Any], context: dict[str, Any]) -> None:
        self.layout = _layout_of(schema)
        self._schema, self._context = schema.variant(text=True), context
        form_fields = schema.tree.cls.base_fields if isinstance(schema.tree, FormNode) else {}
        columns = (localized_for(form_fields.get(c.name), c) for c in self.layout.columns)
        self.layout = self.layout._replace(columns=tuple(columns))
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


class _SerializerJudge(Judge):
    def __init__(self, cls: type, context: dict[str, Any], rejects_unknown: bool) -> None:
        self._cls: Any = cls if issubclass(cls, GatheringSerializer) else _gathering(cls)
        self._context, self._seen = context, SeenValues()
        items = self._list_of([])
        # To ask a batch's own serializer for a field would take it from the compiled code.
        self._fields = items.child.fields
        if type(items).validate is not ListSerializer.validate or items.validators:
            warn_developer(
                f"The checks of {type(items).__name__} need a whole list, so they do not run in an "
                "import. Move them to the serializer of one row."
            )
        if isinstance(items.child, SchemaSerializer):
            self.layout = _layout_of(items.child._compiled)
        else:
            rejects_unknown = rejects_unknown or rejects_unknown_keys(self._cls)
            columns = tuple(columns_of_serializer(items.child))
            self.layout = Layout(columns, "reject" if rejects_unknown else "drop")

    def _list_of(self, batch: list[dict[Any, Any]]) -> Any:
        return self._cls(data=batch, many=True, context=self._context)

    def verdicts(self, entries: list[Entry]) -> list[Verdict]:
        batch = [entry.data for entry in entries]
        items = self._list_of(batch)
        if isinstance(items.child, SchemaSerializer):
            vars(items.child)["_compiled"] = items.child._compiled.variant(text=True)
        batches = PayloadBatches(items, batch)
        self._seen.serve(items)
        try:
            return [self._verdict(items, entry) for entry in entries]
        finally:
            batches.close()

    def _verdict(self, items: ListSerializer[Any], entry: Entry) -> Verdict:
        self._seen.start_row(entry.number)
        try:
            cleaned, errors = items.run_child_validation(entry.data), []
        except (ValidationError, DjangoValidationError) as error:
            errors = list(self._naming_rows(items.child, entry, failures_of(error) or []))
            cleaned, errors = None, capped(errors or [Failure((), "invalid", str(error))])
        if entry.reading:
            entry.reading.restate(errors)
        if errors:
            self._seen.forget_row()
        return cleaned, errors

    def _naming_rows(self, child: Any, entry: Entry, failures: list[Failure]) -> Iterator[Failure]:
        """If the caller has saved the earlier row, the database reports its value as taken."""
        named = {failure.path for failure in failures if names_a_row(failure)}
        for failure in failures:
            if failure.rule != "unique" or names_a_row(failure):
                yield failure
            elif failure.path not in named:
                yield self._repeat_of(child, entry, failure.path) or failure

    def _repeat_of(self, child: Any, entry: Entry, path: Path) -> Failure | None:
        if len(path) != 1 or path[0] not in entry.data:
            return None
        field = self._fields[path[0]]
        try:
            values = {field.source: field.to_internal_value(entry.data[path[0]])}
        except (ValidationError, DjangoValidationError):
            return None
        found = repeats(child, getattr(child, "_unique_rules", None) or [], values, ())
        return next((failure for failure in found if failure.path == path), None)


def _gathering(cls: type) -> type:
    """The class with our mixin, which batches its queries and finds repeats."""
    if not issubclass(cls, Serializer):
        raise SchemaError(f"{cls.__name__} has no fields, so a file's columns cannot be matched.")
    made = _with_mixin.get(cls)
    if made is None:
        bases = (AggregateValidationMixin, cls)
        made = _with_mixin[cls] = type(cls.__name__, bases, {"__module__": __name__})
    return made
