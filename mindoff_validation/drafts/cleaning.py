"""A model's `clean()` and cross-checks, for rows that are not saved yet."""

from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from enum import Enum, auto
from typing import Any, NamedTuple

from django.db.models import Model

from ..batching.columns import ModelField
from ..failures import Failure
from ..internals import related_rows
from ..kit.crashes import CAUSED_BY_VALUES, excuse_crash
from ..kit.readiness import met_none
from ..kit.scopes import gathering
from .draft import NOT_YET_KNOWN, Draft, fields_by_name
from .later_tables import noting_own_table, stopping_at_later_tables
from .model_checks import cross_check_steps
from .row_copies import copy_of_row
from .watching import LaterKey, Read, ReadsFailedValue, ReadsLaterRows, ReadsLaterValue, watching

# In the errors of Django's ORM about an instance that has no primary key yet.
_NEEDS_A_SAVED_ROW = ("primary key value", "must be saved", "a value for field", "unsaved model")


class Wait(Enum):
    """What a `clean()` lacked."""

    VALUES = auto()  # It can run once the row has them, just before that is written.
    ROWS = auto()  # It can run once all the rows are written, before they are committed.


class Cleaned(NamedTuple):
    """What a row's `clean()` has found so far."""

    failures: list[Failure]
    wait: Wait | None = None
    was_cut_short: bool = False  # If not, it ran to its end, but with a value that may change.
    guesses: tuple[Read, ...] = ()  # Its reads of values that `save()` may replace.
    is_due_again: bool = False  # It has asked about rows that are written with it.


class Cleaner:
    """Cleans drafts that may read each other's rows."""

    def __init__(self) -> None:
        self._reads: list[Read] = []
        self._unknown: set[tuple[int, str]] = set()  # By the id of a row, and an attribute.

    def cross_check_failures(self, draft: Draft) -> list[Failure]:
        """Return what the cross-checks of a model with the mixin find."""
        fields = draft.model._meta.concrete_fields
        row, hidden = draft.row, [field.name for field in _hidden_fields(draft)]
        unsent = [field.name for field in fields if not draft.was_given(field.name)]
        failures: list[Failure] = []
        for step in cross_check_steps(row, hidden, unsent):
            with gathering() as found:
                step()
            failures += found
        return failures

    @contextmanager
    def watching(self, drafts: Iterable[Draft]) -> Iterator[None]:
        """While this is open, `clean` may be called with these drafts."""
        family: dict[Draft, None] = {}
        for draft in drafts:
            if draft not in family:
                family |= dict.fromkeys(draft.family())
        plans = []
        for draft in family:  # All are read before any row is watched.
            hidden = _hidden_fields(draft)
            plans.append((draft, draft.row, hidden, _guesses(draft, hidden)))
        with ExitStack() as stack:
            for draft, row, hidden, guesses in plans:
                unknown = (name for name in guesses if _lacks_value(draft, name))
                self._unknown.update((id(row), name) for name in unknown)
                stack.enter_context(watching(row, hidden, guesses, self._reads))
                for relation, children in draft.outcomes.items():
                    _show_outcome(row, relation, children)
            yield

    def clean_among_siblings(self, draft: Draft, *, is_nested: bool, is_outdated: bool) -> Cleaned:
        """For one of several rows that are saved together, as a check for overlaps needs.

        With `is_outdated`, the same save changes or deletes stored siblings.
        """
        with noting_own_table(draft) as queries:
            cleaned = self.clean(draft)
        if not queries:  # Through its parent it sees its siblings, but new ones have no keys.
            return cleaned._replace(wait=cleaned.wait or Wait.ROWS) if is_nested else cleaned
        wait = Wait.VALUES if draft.is_new and cleaned.wait is not Wait.ROWS else Wait.ROWS
        if is_outdated:
            return Cleaned([], wait, was_cut_short=True)
        return cleaned._replace(wait=wait, is_due_again=True)

    def clean(self, draft: Draft) -> Cleaned:
        """Run `clean()` up to the first value that it cannot have. What it found by then counts."""
        self._reads.clear()
        stop: BaseException | None = None
        with gathering() as failures:
            try:
                with stopping_at_later_tables(draft):
                    draft.row.clean()
            except (ReadsFailedValue, ReadsLaterValue, ReadsLaterRows, *CAUSED_BY_VALUES) as error:
                stop = error
        guesses = tuple(self._reads)
        lacks_a_value = any((id(read.row), read.attname) in self._unknown for read in guesses)
        is_incomplete = stop is not None or any(map(met_none, failures))
        if lacks_a_value:
            failures = [failure for failure in failures if not met_none(failure)]
        if isinstance(stop, ReadsLaterRows) or (_needs_saved_row(stop) and not lacks_a_value):
            return Cleaned(failures, Wait.ROWS, True, guesses)
        if lacks_a_value:
            return Cleaned(failures, Wait.VALUES, is_incomplete, guesses)
        # What a descriptor keeps elsewhere cannot be hidden. If that has failed, it is unset.
        has_unset = any(name not in fields_by_name(draft.model) for name in draft.failed)
        if isinstance(stop, Exception) and not (has_unset or excuse_crash(stop, failures)):
            raise stop
        # Once more with its nested rows saved: it may look at them only `if self.pk`, and another
        # request may add some before this one has locked it.
        return Cleaned(failures, Wait.ROWS if draft.outcomes else None, guesses=guesses)


def clean_as_it_is(row: Model) -> Cleaned:
    """Run `clean()` on a copy of a row that has all its values. It may yet wait to be written."""
    is_new, copy = row._state.adding, copy_of_row(row)
    with gathering() as failures:
        try:
            copy.clean()
        except (ValueError, AttributeError) as error:
            if not (is_new and _needs_saved_row(error)):
                raise
            return Cleaned([], Wait.ROWS, was_cut_short=True)
    return Cleaned(failures)


def clean_beside_failures(row: Model, failed: Collection[str], clean: Callable[[], object]) -> None:
    """Call a form's `row.clean`, which must not judge an old value in place of a failed one."""
    fields = [field for field in row._meta.concrete_fields if _has_failed(field, failed)]
    blanks = {field.attname: getattr(row, field.attname) for field in fields if row._state.adding}
    unset = {attname: value for attname, value in blanks.items() if value in (None, "")}
    hidden = [field for field in fields if field.attname not in unset]
    reads: list[Read] = []
    try:
        with watching(row, hidden, unset, reads):  # With a blank, its other checks can still run.
            clean()
    except ReadsFailedValue:
        pass
    except CAUSED_BY_VALUES:
        if not reads:
            raise


def _has_failed(field: ModelField, failed: Collection[str]) -> bool:
    # django-modeltranslation keeps a field's value in a column for each language.
    return field.name in failed or getattr(field, "translated_field", field).name in failed


def _hidden_fields(draft: Draft) -> list[ModelField]:
    """Those that have failed, or belong to a stored row that we were not given."""
    return [
        field
        for field in draft.model._meta.concrete_fields
        if _has_failed(field, draft.failed)
        or (draft.is_fragment and not field.primary_key and not draft.was_given(field.name))
    ]


def _guesses(draft: Draft, hidden: list[ModelField]) -> dict[str, object]:
    """The row's values that `save()` may yet replace, as `clean()` is to see them."""
    guesses: dict[str, object] = {}
    row = vars(draft.row)
    for field in draft.model._meta.concrete_fields:
        if field in hidden or field.primary_key:
            continue
        value = row.get(field.attname)
        is_unknown = draft.value_of(field.name) is NOT_YET_KNOWN
        is_linked = field.name in draft.links
        if field.generated:
            guesses |= {field.attname: LaterKey(True)} if draft.is_new else {}
        elif field.is_relation and is_unknown and value is None and (is_linked or not field.null):
            guesses[field.attname] = LaterKey(is_linked)
        elif not (draft.was_given(field.name) or field.name in draft.offered):
            if draft.stored is None or (value is None and field.attname in row):
                guesses[field.attname] = value
        elif is_unknown and not is_linked:
            guesses[field.attname] = value
    return guesses


def _lacks_value(draft: Draft, name: str) -> bool:
    """Whether the row has nothing there but a stand-in. A default is something."""
    has_default = draft.stored is None and draft.field(name).has_default()
    return not has_default and draft.value_of(name) in (NOT_YET_KNOWN, None)


def _show_outcome(row: Model, relation: Any, children: list[Draft] | None) -> None:
    if children is None:
        if not relation.one_to_one:
            related_rows.show(row, relation, None, ReadsFailedValue)
    elif relation.one_to_one:
        relation.set_cached_value(row, children[0].row if children else None)
    else:
        rows = _in_models_order([child.row for child in children], relation.related_model)
        related_rows.show(row, relation, rows, ReadsLaterRows)


def _in_models_order(rows: list[Model], model: type[Model]) -> list[Model] | None:
    """None if only the database can order them."""
    columns = fields_by_name(model)
    for term in reversed([*(model._meta.ordering or ()), *({"pk"} & columns.keys())]):
        field = columns.get(term.removeprefix("-")) if isinstance(term, str) else None
        if field is None:
            return None
        values = [(vars(row).get(field.attname), row) for row in rows]
        if not field.primary_key and any(value is None for value, _ in values):
            return None
        try:  # A new row's key will be the highest.
            values.sort(
                key=lambda pair: (pair[0] is None, pair[0]), reverse=str(term).startswith("-")
            )
        except TypeError:
            return None
        rows = [row for _, row in values]
    return rows


def _needs_saved_row(error: BaseException | None) -> bool:
    is_of_the_orm = isinstance(error, ValueError | AttributeError)
    return is_of_the_orm and any(part in str(error) for part in _NEEDS_A_SAVED_ROW)
