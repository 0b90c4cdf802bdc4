"""From the items of a payload to their drafts, each linked to its parent's."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django.db.models import Model
from rest_framework.serializers import ListSerializer

from ...db.lookup import NO_ROW
from ...drafts.draft import FAILED, Draft
from ...engine.values import MISSING
from ...failures import Failure
from ...failures.paths import Path
from ..interface import AnyField
from .items import Item, ItemRecord, as_left_by_hooks, record_of
from .plans import NestedField, RowPlan, plan_of
from .relations import Relation, model_of, relation_of
from .whole_values import instance_of


@dataclass(eq=False)
class SavedList:
    """A nested list that its parent will save."""

    updates: list[Draft] = field(default_factory=list)
    deleted: list[Model] = field(default_factory=list)
    outer: "SavedList | None" = None  # The list that its parent is in, which deletes first.

    def rewrites_others_than(self, draft: Draft) -> bool:
        return bool(self.deleted) or any(each is not draft for each in self.updates[:2])


@dataclass(eq=False, slots=True)
class Entry:
    """An item, at its place in the payload."""

    item: Item
    path: Path
    plan: RowPlan
    draft: Draft | None  # None if its serializer has no model.
    saved_list: SavedList | None = None
    failures: list[Failure] = field(default_factory=list)  # With paths from the item.

    def draft_of(self, model: type[Model]) -> Draft:
        """Return its values as a row of the model that a validator searches."""
        if self.draft is not None and issubclass(self.draft.model, model):
            return self.draft
        return _draft(self.item, self.plan, model)

    def fail(self, failure: Failure) -> None:
        """Add a failure of the model's."""
        self.failures.append(self.renamed(failure))

    def renamed(self, failure: Failure) -> Failure:
        """Return a failure of the model's, under the name of the serializer's field."""
        first, *rest = failure.path or (None,)
        name = self.plan.offered.get(str(first), first)
        return failure.moved((name, *rest) if name in self.plan.fields else ())


def entries_of(
    top: AnyField, record: ItemRecord, added: Mapping[str, object] | None = None
) -> list[Entry]:
    """Return an entry for each item and for all that is nested in it, in the payload's order.

    `added` has the values that `save()` was given for the outermost items.
    """
    entries: list[Entry] = []
    holder = top.parent if isinstance(top.parent, ListSerializer) else top
    relation = None if holder.parent is None else relation_of(holder.parent, holder)
    outer = _outer_draft(top, holder) if relation and relation.is_reverse else None
    for index, item in record.items.items():
        entry = _entry(item, () if index is None else (index,), added)
        if relation and outer:
            _link(outer, entry, relation, is_saved=False)
        entries += _with_nested(entry)
    return entries


def _outer_draft(top: AnyField, holder: AnyField) -> Draft:
    """The draft of a parent that has not handed us its values, as one without the mixin."""
    record = None if top is holder else record_of(holder)  # Of a list that is judged item by item.
    if record is not None and record.outer_draft is not None:
        return record.outer_draft
    model, stored = model_of(holder.parent), instance_of(holder.parent)
    assert model is not None
    draft = Draft(model, stored if isinstance(stored, model) else None, {})
    if record is not None:
        record.outer_draft = draft
    return draft


def _entry(item: Item, path: Path, added: Mapping[str, object] | None = None) -> Entry:
    plan = plan_of(item.serializer)
    draft = None if plan.model is None else _draft(item, plan, plan.model, added)
    return Entry(item, path, plan, draft)


def _draft(
    item: Item, plan: RowPlan, model: type[Model], added: Mapping[str, object] | None = None
) -> Draft:
    stored = item.instance if isinstance(item.instance, model) else None
    draft = Draft(model, stored, {**item.values, **added} if added else item.values)
    if item.failed:
        names = plan.names_in(model).items()
        draft.failed = {column for column, name in names if name in item.failed}
    if model is plan.model:
        draft.offered, draft.trusts_blanks = plan.offered, plan.trusts_blanks
    if stored is None and not plan.knows_its_rows:
        draft.is_fragment = item.is_partial
        draft.names_its_row = item.serializer.parent is not None
    return draft


def _with_nested(entry: Entry) -> Iterator[Entry]:
    yield entry
    for nested in entry.plan.nested:
        record = entry.item.nested.get(nested.name)
        reads_it = entry.plan.cleans and nested.relation is not None and not nested.is_list
        if record is not None or nested.mode or reads_it:
            children = _children(entry, nested, record or ItemRecord())
            for child in children:
                yield from _with_nested(child)


def _children(parent: Entry, nested: NestedField, record: ItemRecord) -> list[Entry]:
    has_failed = nested.name in parent.item.failed
    value = MISSING if has_failed else parent.item.values.get(nested.source, MISSING)
    path = (*parent.path, nested.name)
    children = [
        _entry(item, path if index is None else (*path, index))
        for index, item in _final_items(parent.item, nested, record, value)
    ]
    relation, draft = nested.relation, parent.draft
    if relation is None or draft is None:
        return children
    for child in children:
        _link(draft, child, relation, is_saved=nested.mode is not None)
    if value is None and nested.mode:
        _require_removable(parent, nested, relation)
    if nested.is_list and nested.mode:
        kept = _plan_list(draft, nested, relation, record, children, parent.saved_list)
    else:
        kept = []
    is_settled = nested.mode is not None or (bool(children) and not nested.is_list)
    if relation.is_reverse and is_settled and (has_failed or value is not MISSING):
        sent = [child.draft for child in children if child.draft]
        draft.outcomes[relation.key.remote_field] = None if has_failed else [*kept, *sent]
    return children


def _final_items(
    parent: Item, nested: NestedField, record: ItemRecord, value: object
) -> list[tuple[int | None, Item]]:
    """The nested items as the parent's hooks left them. If there is no value, as they were sent."""
    if value is None:
        return []
    if not isinstance(value, list if nested.is_list else Mapping):
        return [*record.items.items()]
    serializer: Any = parent.serializer.fields[nested.name]
    if isinstance(value, list):
        return [*as_left_by_hooks(record, serializer.child, value, nested.mode is not None)]
    item = record.items.get(None) or Item(serializer, _own_object(parent, nested), {})
    item.values = value
    return [(None, item)]


def _own_object(parent: Item, nested: NestedField) -> object:
    return getattr(parent.instance, nested.source, None)  # A missing row raises AttributeError.


def _link(parent: Draft, child: Entry, relation: Relation, *, is_saved: bool) -> None:
    draft, name = child.draft, relation.key.name
    if draft is None:
        return
    draft.parent = parent
    if not relation.is_reverse:
        parent.links[name] = draft
        if not is_saved:
            parent.loose_links.add(name)
    elif is_saved or not (draft.was_given(name) or name in draft.failed):
        draft.links[name] = parent
        # Unless it was paired, the user's code may first delete the rows that the parent has.
        if not (child.plan.knows_its_rows or draft.stored):
            draft.loose_links.add(name)
    if is_saved and draft.stored is not None:
        _require_own_key(child, draft)


def _require_own_key(entry: Entry, draft: Draft) -> None:
    """With another key, saving the row would overwrite the row that has that key."""
    key = draft.model._meta.pk
    if key.name in draft.links or not draft.was_given(key.name):
        return
    if draft.value_of(key.name) not in (FAILED, None, getattr(draft.stored, key.attname)):
        entry.fail(NO_ROW.at(key.name))
        draft.failed = {*draft.failed, key.name}


def _require_removable(parent: Entry, nested: NestedField, relation: Relation) -> None:
    """A null needs a key that can be null, unless the row that holds the key is deleted."""
    is_deleted = relation.is_reverse and nested.mode == "replace"
    has_nothing = relation.is_reverse and (nested.is_list or not _own_object(parent.item, nested))
    if not (relation.key.null or is_deleted or has_nothing):
        message = parent.plan.fields[nested.name].error_messages["null"]
        parent.failures.append(Failure((nested.name,), "null", str(message)))


def _plan_list(
    parent: Draft,
    nested: NestedField,
    relation: Relation,
    record: ItemRecord,
    sent: list[Entry],
    outer: SavedList | None,
) -> list[Draft]:
    """Tell the items what saving their list will do. Return drafts of the rows that just stay."""
    saved = SavedList([each.draft for each in sent if each.draft and each.draft.stored])
    saved.outer = outer
    named = {draft.stored.pk for draft in saved.updates if draft.stored}
    left_out = [row for row in record.stored_rows or () if row.pk not in named]
    for entry in sent:
        entry.saved_list = saved
    if nested.mode == "replace":
        saved.deleted = left_out
        return []
    kept = [Draft(type(row), row, {}) for row in left_out]
    for draft in kept:
        draft.parent = draft.links[relation.key.name] = parent
    return kept
