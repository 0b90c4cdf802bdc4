"""Pairs each row of a batch with its stored row, validates it as that, and finds its changes."""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import closing
from dataclasses import dataclass, field, replace
from typing import Any, cast

from django.db.models import Model, prefetch_related_objects

from ...db.lookup import SEVERAL_ROWS
from ...drafts.cleaning import Cleaned
from ...drafts.draft import fields_by_name
from ...drf.queries import Pair, PayloadBatches
from ...drf.rows import drafting
from ...drf.rows.items import Item, ItemRecord, recording
from ...drf.rows.judging import repeat_of
from ...drf.rows.plans import plan_of
from ...engine.advice import warn_developer
from ...failures import Failure
from ...failures.wording import Message, gettext_noop
from ..columns import Column, ExpectedColumns
from ..field_columns import column_of_field
from ..row import Row
from ..serializers import SerializerJudge
from ..sources import Entry
from .changes import MASK, changed_names, old_value
from .earlier_rows import EarlierRows, Reference
from .empty_cells import EmptyCells
from .keys import Key, RowKeys
from .target import Target

_OTHER_KEY = gettext_noop(
    "No stored row has the %(field)s of row %(row)s. Such rows are new, and get another."
)


@dataclass(eq=False, slots=True)
class Planned:
    """A row, with what saving it needs."""

    entry: Entry
    row: Row
    key: Key | None = None
    sent: dict[Any, Any] = field(default_factory=dict)
    references: list[Reference] = field(default_factory=list)
    waiting: dict[drafting.Entry, Cleaned] = field(default_factory=dict)
    changed: list[str] = field(default_factory=list)  # Keys of its data.

    def fail(self, failures: Iterable[Failure]) -> None:
        self.row.failures += failures
        self.row.data, self.row.changes = None, {}


class MatchingJudge(SerializerJudge):
    child: Any  # The serializer of the last batch.
    _has_warned = False

    def __init__(self, target: Target, context: dict[str, Any]) -> None:
        self._values = target.values
        super().__init__(target.serializer, context, rejects_unknown=False)
        self._model = target.model
        self.fields = fields = self._fields
        self._keys = RowKeys(target, fields)
        self.earlier = EarlierRows(target.model, fields)
        self._names = {each.source: name for name, each in fields.items() if not each.read_only}
        self._secrets = {c.path[0] for c in self.expected.columns if c.is_secret}
        self._read_only_keys = [name for name in self._keys.sent_names if fields[name].read_only]
        self._first_rows: dict[Key, int] = {}
        self.notes: list[Message] = []
        if target.key:
            self._expect_only_the_key(target)
        self._empty_cells = EmptyCells(target, fields.serializer, self.expected.columns)

    def _expect_only_the_key(self, target: Target) -> None:
        """A file of stored rows needs no other column."""
        own = [column_of_field(name, self._fields[name]) for name in self._read_only_keys]
        originals = [*own, *self.expected.columns]
        columns: list[Column] = []
        for column in originals:
            is_key = column.name in self._keys.sent_names
            is_required = is_key and (column.is_required or not target.is_key_optional)
            columns.append(replace(column, is_required=is_required))
        self.expected = ExpectedColumns(tuple(columns), self.expected.unknown)

    def rows(self, entries: list[Entry]) -> list[Row]:
        return [each.row for each in self.plan(entries)]

    def plan(self, entries: list[Entry]) -> list[Planned]:
        """Judge a batch. Nothing is written."""
        plans = [Planned(e, Row(e.number, None, [e.refusal] if e.refusal else [])) for e in entries]
        due = [each for each in plans if not each.entry.refusal]
        items, record = self._validated(due, has_keys=False)
        if self._correct_keys(due, record):
            items, record = self._validated(due, has_keys=True)
        self.child = items.child
        self._fail_repeated_keys(due)
        errors = [each.row.failures for each in due]
        judgement = self._judge_rows(items, record, [each.entry for each in due], errors)
        for entry, cleaned in judgement.unfinished.items():
            if cleaned.wait:
                due[cast(int, entry.path[0])].waiting[entry] = cleaned
        self.fail_dependents(due)
        for each in due:
            row = each.row
            if len(row.failures) > 1:  # A repeated key may also repeat a unique value.
                row.failures = [*{str(failure): failure for failure in row.failures}.values()]
            row.data, row.failures = self._verdict(self.child, each.entry, (row.data, row.failures))
        self._find_changes([each for each in due if each.row.ok])
        return plans

    def _validated(self, due: list[Planned], *, has_keys: bool) -> tuple[Any, ItemRecord]:
        batch = [each.entry.data for each in due]
        items = self._list_of(batch)
        child = items.child
        plan_of(child).expect_an_import()
        if self.earlier and due:
            self.earlier.forget(lambda number: number >= due[0].row.number)
        with closing(PayloadBatches(items, batch)) as batches, recording(items) as record:
            self.earlier.attach(child, batches)
            for name in self._keys.sent_names if not has_keys else ():
                batches.attach_to_field(child.fields[name])
            for each in due if not has_keys else ():
                each.key = self._keys.key_in(child, each.entry.data)
            self._pair(due)
            batches.set_pairs(child, [Pair(each.sent, each.row.instance) for each in due])
            for index, each in enumerate(due):
                self._validate_paired(items, record, index, each)
        child.instance, items.partial = None, False
        return items, record

    def _pair(self, due: list[Planned]) -> None:
        found = self._keys.rows_of(each.key for each in due)
        for each in due:
            rows = found.get(each.key or (), [])
            each.row.instance = rows[0] if len(rows) == 1 else None
            each.row._is_stored = bool(rows)
            each.row.failures = [SEVERAL_ROWS.at(*self._keys.sent_names[:1])] * (len(rows) > 1)
        stored = [each.row.instance for each in due if each.row.instance is not None]
        present = {column.path[0] for column in due[0].entry.columns if column} if due else ()
        prefetch_related_objects(stored, *filter(self._holds_rows, self._sources_of(present)))
        for each in due:
            each.sent, failures = self._empty_cells.filled(each.entry, each.row.instance)
            each.row.failures += failures
            for name in self._read_only_keys:  # The serializer may reject what it does not take.
                each.sent = {key: value for key, value in each.sent.items() if key != name}

    def _sources_of(self, names: Iterable[object]) -> list[str]:
        return [source for source, name in self._names.items() if name in names]

    def _holds_rows(self, source: str) -> bool:
        """Whether its stored value is in other rows, which a change is compared with."""
        descriptor = getattr(self._model, source, None)
        is_nested = hasattr(self._fields[self._names[source]], "fields")
        return hasattr(descriptor, "rel") or (
            is_nested and hasattr(descriptor, "get_prefetch_querysets")
        )

    def _validate_paired(self, items: Any, record: ItemRecord, index: int, each: Planned) -> None:
        child, row = items.child, each.row
        if row._is_stored and row.instance is None:  # Its key names several rows.
            return
        child.instance, items.partial = row.instance, row._is_stored
        self.earlier.references = each.references = []
        entry = each.entry if each.sent is each.entry.data else each.entry._replace(data=each.sent)
        try:
            row.data, failures = self._validate(items, record, index, entry)
        except KeyError as error:  # A `validate()` that was written for whole rows.
            name = self._names.get(error.args[0]) if error.args else None
            if name is None or name in each.sent:
                raise
            message = str(self._fields[name].error_messages["required"])
            row.data, failures = None, [Failure((name,), "required", message)]
        row.failures += failures
        if not failures and index not in record.items:
            record.items[index] = Item(child, row.instance, row.data, row.data)
        if self.earlier and row.ok:
            self.earlier.add(row.number, row.instance, row.data)

    def _correct_keys(self, due: list[Planned], record: ItemRecord) -> bool:
        """Take each key as the hooks have left it. Return whether one now names another row."""
        corrected = []
        for index, each in enumerate(due):
            if each.key is not None and (item := record.items.get(index)):
                before, each.key = each.key, self._keys.key_after_hooks(each.key, item.values)
                if each.key != before and not each.row._is_stored:
                    corrected.append(each.key)
        return bool(corrected) and not self._keys.rows_of(corrected).keys().isdisjoint(corrected)

    def _fail_repeated_keys(self, due: list[Planned]) -> None:
        names = self._keys.sent_names
        for each in due:
            if each.key is None:
                continue
            first = self._first_rows.setdefault(each.key, each.row.number)
            if first != each.row.number:
                each.row.failures.append(repeat_of(names, first))
            elif self._read_only_keys and not (each.row._is_stored or self.notes):
                self.notes.append(Message(_OTHER_KEY, field=self._read_only_keys[0], row=first))

    def fail_dependents(self, plans: list[Planned]) -> None:
        """Fail each row that refers to an earlier one which has failed."""
        failed: set[int] = set()
        for each in plans if self.earlier else ():
            for reference in each.references:
                if reference.number in failed and reference.failures[0] not in each.row.failures:
                    each.fail(reference.failures)
            if each.row.failures:
                failed.add(each.row.number)
        if failed:
            self.earlier.forget(failed.__contains__)

    def _find_changes(self, passed: list[Planned]) -> None:
        columns = fields_by_name(self._model)
        with_new_relation: dict[str, list[Model]] = defaultdict(list)
        for each in passed:
            stored, data = each.row.instance, each.row.data
            each.changed = [*data] if stored is None else changed_names(stored, data)
            for name in each.changed if stored is not None else ():
                if name in columns and columns[name].is_relation and columns[name].name == name:
                    with_new_relation[name].append(stored)
        for name, rows in with_new_relation.items():
            prefetch_related_objects(rows, name)
        for each in passed:
            row = each.row
            for source in each.changed:
                name = self._names.get(source, source)
                change = (old_value(row.instance, source), row.data[source])
                is_secret = name in self._secrets or source == "password"
                row.changes[name] = (change[0] and MASK, MASK) if is_secret else change

    def warn_if_key_was_changed(self, plan: Planned) -> None:
        """Call this once a new row is saved: the next import would not find it."""
        if plan.key is None or self._read_only_keys or self._has_warned:
            return
        if self._keys.key_of_row(plan.row.instance) != plan.key:
            self._has_warned = True
            warn_developer(
                f"Saving a {self._model.__name__} has changed its match_by key, so the next import "
                "will not find the row. Tidy the key in the serializer's validate_<field>()."
            )

    def masked(self, data: dict[str, Any]) -> dict[str, Any]:
        """Return validated data without its write-only values."""
        secret = self._sources_of(self._secrets)
        return data | dict.fromkeys(data.keys() & secret, MASK) if secret else data
