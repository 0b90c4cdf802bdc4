"""A model's `clean()` that needs what only `save()` knows. It runs there, and is never skipped."""

from collections import defaultdict, deque
from collections.abc import Callable, Hashable
from contextlib import ExitStack
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from django.db import router, transaction
from django.db.models import Model, signals
from rest_framework.exceptions import ValidationError

from ...conf import conf
from ...drafts.cleaning import Cleaned, Wait, clean_as_it_is
from ...drafts.draft import fields_by_name
from ...drafts.watching import Read
from ...engine.advice import warn_developer
from ...failures import Failure
from ...failures.paths import Path
from ...internals.related_rows import forget_prefetched
from ..details import with_failures
from ..interface import AnyField
from .drafting import Entry, entries_of
from .items import ItemRecord
from .judging import Judgement
from .relations import model_of


class RefusedInSave(ValidationError):
    """Its paths start at the outermost serializer, wherever in the save it is raised."""


class _Unfinished(NamedTuple):
    """What one judgement has left for `save()`."""

    top: AnyField
    record: ItemRecord
    cleaned: dict[Entry, Cleaned]


def finish_in_save(top: AnyField, record: ItemRecord, cleaned: dict[Entry, Cleaned]) -> None:
    """Make the root's `save()` run `clean()` again where it lacked something, or gets more."""
    root: Any = top.root
    if not isinstance(root.save, _Save):
        root.save = _Save(root, root.save)
    root.save.unfinished.append(_Unfinished(top, record, cleaned))


def save_one(cleaned: dict[Entry, Cleaned], save: Callable[[], object]) -> object:
    """Save one item of a list, and run the `clean()` methods of its rows that have waited."""
    waiting = _Waiting()
    waiting.add((), {replace(entry, path=entry.path[1:]): each for entry, each in cleaned.items()})
    return waiting.around(save)


class _Save:
    """Takes the place of one serializer's `save`, whichever class that comes from."""

    def __init__(self, root: AnyField, save: Callable[..., object]) -> None:
        self._root = root
        self._save = save
        self.unfinished: list[_Unfinished] = []

    def __call__(self, *args: object, **added: object) -> object:
        waiting = _Waiting()
        for top, record, cleaned in self.unfinished:
            if top is self._root and _sets_a_column(record, added):
                cleaned = _with_added_values(top, record, added)
            waiting.add(_names_down_to(top), cleaned)
        return waiting.around(partial(self._save, *args, **added))


def _sets_a_column(record: ItemRecord, added: dict[str, object]) -> bool:
    models = (model_of(item.serializer) for item in record.items.values())
    model = next(models, None)
    return model is not None and not added.keys().isdisjoint(fields_by_name(model))


def _with_added_values(
    top: AnyField, record: ItemRecord, added: dict[str, object]
) -> dict[Entry, Cleaned]:
    """Clean the rows again, with the view's values. Return what is still unfinished."""
    judgement = Judgement(entries_of(top, record, added), conf.max_failures)
    judgement.clean()
    _refuse(judgement.failures())
    return judgement.unfinished


def _names_down_to(field: AnyField) -> Path:
    if field.parent is None:
        return ()
    return (*_names_down_to(field.parent), *filter(None, [field.field_name]))


def _refuse(failures: list[Failure]) -> None:
    if failures:
        raise RefusedInSave(with_failures({}, failures))


class _Pending(NamedTuple):
    prefix: Path
    entry: Entry
    cleaned: Cleaned


class _Waiting:
    """Cleans each waiting row as it is written, where a `create()` or the model adds a value."""

    def __init__(self) -> None:
        # By the model and the stored row's key. New rows are taken to be saved in their order.
        self._pending: dict[tuple[type[Model], Hashable], deque[_Pending]] = defaultdict(deque)
        self._until_written: list[tuple[Model, _Pending]] = []
        self._seen: dict[int, Model] = {}

    def add(self, prefix: Path, cleaned: dict[Entry, Cleaned]) -> None:
        for entry, each in cleaned.items():
            if each.wait and (draft := entry.draft):
                key = None if draft.is_new else draft.own_key(draft.model)
                self._pending[draft.model, key].append(_Pending(prefix, entry, each))

    def around(self, save: Callable[[], object]) -> object:
        models = {model for model, _ in self._pending}
        if not models:
            return save()
        token = _waiting.set(self)
        with ExitStack() as stack:
            stack.callback(_waiting.reset, token)
            for model in models:
                signals.pre_save.connect(_before_a_write, model)
            for alias in sorted({router.db_for_write(model) for model in models}):
                stack.enter_context(transaction.atomic(alias))
            saved = save()
            for row, pending in self._until_written:
                forget_prefetched(row)
                self._report(pending, clean_as_it_is(row).failures)
        self._warn_of_unseen()
        return saved

    def before_writing(self, row: Model) -> None:
        queue = self._pending.get((type(row), None if row._state.adding else row.pk))
        if id(row) in self._seen or not queue:
            return
        self._seen[id(row)] = row
        pending = queue.popleft()
        cleaned = pending.cleaned
        if cleaned.wait is Wait.VALUES:
            is_due = (
                cleaned.was_cut_short
                or cleaned.is_due_again
                or any(_has_changed(pending, row, r) for r in cleaned.guesses)
            )
            cleaned = clean_as_it_is(row) if is_due else Cleaned([])
            self._report(pending, cleaned.failures)
        if cleaned.wait:
            self._until_written.append((row, pending))

    def _report(self, pending: _Pending, failures: list[Failure]) -> None:
        prefix, entry, _ = pending
        renamed = map(entry.renamed, failures)
        _refuse([each.moved((*prefix, *entry.path, *each.path)) for each in renamed])

    def _warn_of_unseen(self) -> None:
        for (model, _), queue in self._pending.items():
            if any(pending.cleaned.was_cut_short for pending in queue):
                warn_of_unfinished_clean(model)


def warn_of_unfinished_clean(model: type[Model]) -> None:
    """Tell the developer of a `clean()` that waits for a `save()` which has not come."""
    warn_developer(
        f"{model.__name__}.clean() needs a value that the serializer lacks, and no row was saved "
        "by its save(), so it has not run to its end. Give the serializer that value in values=."
    )


def _has_changed(pending: _Pending, row: Model, read: Read) -> bool:
    is_of_this_row = pending.entry.draft is not None and read.row is pending.entry.draft.row
    return not is_of_this_row or getattr(row, read.attname) != getattr(read.row, read.attname)


_waiting: ContextVar[_Waiting | None] = ContextVar("mindoff_validation.waiting", default=None)


def _before_a_write(instance: Model, **kwargs: object) -> None:
    if (waiting := _waiting.get()) is not None:
        waiting.before_writing(instance)
