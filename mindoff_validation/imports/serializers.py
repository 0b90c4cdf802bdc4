"""The columns and verdicts of a serializer. Importing this needs Django's settings."""

import math
from collections.abc import Hashable, Iterator, Mapping
from contextlib import closing
from typing import Any, cast
from weakref import WeakValueDictionary

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework.exceptions import ValidationError
from rest_framework.serializers import ListSerializer, Serializer

from ..drafts.repeats import SeenValues
from ..drf import AggregateValidationMixin, SchemaSerializer
from ..drf.gathering.base import GatheringSerializer
from ..drf.gathering.unknown_keys import rejects_unknown_keys
from ..drf.queries import PayloadBatches
from ..drf.rows.drafting import entries_of
from ..drf.rows.given_values import close_given_fields
from ..drf.rows.items import ItemRecord, recording
from ..drf.rows.judging import Judgement, names_a_row, repeats_of
from ..drf.rows.plans import plan_of
from ..drf.rows.verdict import keep_seen_values
from ..drf.rows.waiting import warn_of_unfinished_clean
from ..engine.advice import warn_developer
from ..errors import SchemaError
from ..failures import Failure
from ..failures.interop import failures_of
from ..failures.paths import Path
from ..kit.buffer import capped
from .columns import ExpectedColumns
from .field_columns import columns_of_serializer
from .judges import Judge, Verdict
from .schema_columns import columns_expected_by
from .sources import Entry

_with_mixin: WeakValueDictionary[type, type] = WeakValueDictionary()


class SerializerJudge(Judge):
    _values: Mapping[str, object] = {}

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
            self.expected = columns_expected_by(items.child._compiled)
        else:
            rejects_unknown = rejects_unknown or rejects_unknown_keys(self._cls)
            columns = tuple(columns_of_serializer(items.child))
            self.expected = ExpectedColumns(columns, "reject" if rejects_unknown else "drop")

    def _list_of(self, batch: list[dict[Any, Any]]) -> Any:
        given = {"values": self._values} if self._values else {}
        items = self._cls(data=batch, many=True, context=self._context, **given)
        if self._values:
            close_given_fields(items.child, self._values)
        if isinstance(items.child, SchemaSerializer):
            vars(items.child)["_compiled"] = items.child._compiled.variant(text=True)
        keep_seen_values(items, self._seen)
        return items

    def verdicts(self, entries: list[Entry]) -> list[Verdict]:
        batch = [entry.data for entry in entries]
        items = self._list_of(batch)
        with closing(PayloadBatches(items, batch)), recording(items) as record:
            results = [self._validate(items, record, *each) for each in enumerate(entries)]
        judgement = self._judge_rows(items, record, entries, [errors for _, errors in results])
        for entry, cleaned in judgement.unfinished.items():
            if cleaned.was_cut_short and entry.draft:
                warn_of_unfinished_clean(entry.draft.model)
        return [self._verdict(items.child, *each) for each in zip(entries, results, strict=True)]

    def _validate(self, items: Any, record: ItemRecord, index: int, entry: Entry) -> Verdict:
        record.index = index
        items.child.initial_data = entry.data
        self._seen.start_row(entry.number)
        try:
            cleaned = items.run_child_validation(entry.data)
        except (ValidationError, DjangoValidationError) as error:
            self._seen.forget_row()
            return None, failures_of(error) or [Failure((), "invalid", str(error))]
        record.keep_result(cleaned)
        return cleaned, []

    def _judge_rows(
        self, items: Any, record: ItemRecord, entries: list[Entry], errors: list[list[Failure]]
    ) -> Judgement:
        """Add to each row's errors those of its model, and of the values that it repeats."""
        judgement = Judgement(entries_of(items, record), math.inf)
        judgement.clean()
        judgement.check_constraints()
        numbers: dict[Hashable, int] = {index: each.number for index, each in enumerate(entries)}
        rejected = {index for index, found in enumerate(errors) if found}
        judgement.find_repeats_by_row(self._seen, numbers, rejected)
        for failure in judgement.failures():
            errors[cast(int, failure.path[0])].append(failure.moved(failure.path[1:]))
        return judgement

    def _verdict(self, child: Any, entry: Entry, result: Verdict) -> Verdict:
        errors = result[1]
        if not errors:
            return result
        places = {name: place for place, name in enumerate(self._fields)}
        errors.sort(
            key=lambda each: places.get(each.path[0], len(places)) if each.path else len(places)
        )
        errors = capped([*self._naming_rows(child, entry, errors)])
        if entry.reading:
            entry.reading.restate(errors)
        return None, errors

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
        found = repeats_of(plan_of(child), values, self._seen)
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
