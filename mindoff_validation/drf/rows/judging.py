"""Judges the rows of a whole payload: by their models, the stored rows, and each other."""

from collections import defaultdict
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping
from functools import cache
from itertools import groupby
from typing import TypeVar

from ...drafts.cleaning import Cleaned, Cleaner
from ...drafts.constraints import violations_among
from ...drafts.deletions import keys_deleted_with
from ...drafts.draft import Draft, Unsettled
from ...drafts.repeats import Claims, Earlier, RepeatRule, SeenValues
from ...drafts.taken import taken_among
from ...drafts.uniqueness import Uniqueness
from ...drafts.write_order import changes, in_write_order
from ...failures import Failure
from ...failures.wording import Message, gettext_noop, joined
from .drafting import Entry, SavedList
from .plans import RowPlan

T = TypeVar("T")

REPEATED = Message(gettext_noop("must not be the same as in an earlier item"))
_REPEATED_TOGETHER = gettext_noop("%(fields)s must not all be the same as in an earlier item")
_IN_ROW = gettext_noop("must not be the same as in row %(row)s")
_IN_ROW_TOGETHER = gettext_noop("%(fields)s must not all be the same as in row %(row)s")


class Judgement:
    """Adds to each entry its failures. It stops once there are more than `limit`."""

    def __init__(self, entries: list[Entry], limit: float) -> None:
        self.entries = entries
        self.unfinished: dict[Entry, Cleaned] = {}  # Their `clean()` may have to run in `save()`.
        self._room = limit
        self._taken: dict[tuple[Entry, Hashable], Failure] = {}
        self._claims: dict[tuple[RowPlan, RepeatRule], tuple[Claims, dict[Entry, Draft]]] = {}
        self._by_plan: dict[RowPlan, list[Entry]] = defaultdict(list)
        for entry in entries:
            self._by_plan[entry.plan].append(entry)

    def clean(self) -> None:
        """Run the cross-checks and `clean()` of the models whose serializers ask for that."""
        due = {e: e.draft for e in self.entries if e.draft and e.plan.cleans}
        cleaner = Cleaner()
        for entry, draft in self._while_there_is_room(due.items()):
            self._fail(entry, *cleaner.cross_check_failures(draft))
        with cleaner.watching(due.values()):
            for entry, draft in self._while_there_is_room(due.items()):
                cleaned = self._cleaned(cleaner, entry, draft)
                self._fail(entry, *cleaned.failures)
                if cleaned.wait or cleaned.guesses:
                    self.unfinished[entry] = cleaned

    def _cleaned(self, cleaner: Cleaner, entry: Entry, draft: Draft) -> Cleaned:
        saved = entry.saved_list
        is_outdated = saved is not None and saved.rewrites_others_than(draft)
        if not is_outdated and len(self._by_plan[entry.plan]) == 1:
            return cleaner.clean(draft)
        is_nested = saved is not None
        return cleaner.clean_among_siblings(draft, is_nested=is_nested, is_outdated=is_outdated)

    def check_constraints(self) -> None:
        """Ask the database about each constraint once, for all the rows of a serializer."""
        for plan, entries in self._by_plan.items():
            by_draft = {entry.draft: entry for entry in entries if entry.draft}
            for rule in plan.stored_rules:
                due = [draft for draft, e in by_draft.items() if not _was_judged(e, draft, rule)]
                taken = _taken_by_list(rule, {draft: by_draft[draft] for draft in due})
                for draft, failure in self._while_there_is_room(taken):
                    self._fail(by_draft[draft], plan.placed(rule, failure))
                    self._taken[by_draft[draft], rule.label] = by_draft[draft].failures[-1]
            if plan.checks_constraints and by_draft:
                for draft, failure in self._while_there_is_room(violations_among([*by_draft])):
                    self._fail(by_draft[draft], failure)

    def find_repeats(self, seen: SeenValues) -> None:
        """Fail each item that has the unique value of an earlier one."""
        self._find_repeats_in(self.entries, seen)

    def find_repeats_by_row(
        self, seen: SeenValues, numbers: Mapping[Hashable, int], rejected: Container[Hashable]
    ) -> None:
        """The same for an import, where a rejected row reserves nothing. These go by index."""
        for index, group in groupby(self.entries, key=lambda entry: entry.path[0]):
            entries = list(group)
            seen.start_row(numbers[index])
            self._find_repeats_in(entries, seen)
            if index in rejected or any(entry.failures for entry in entries):
                seen.forget_row()

    def failures(self) -> list[Failure]:
        """Return them all, with their paths from the outermost serializer."""
        return [
            failure.moved((*entry.path, *failure.path))
            for entry in self.entries
            for failure in entry.failures
        ]

    def _find_repeats_in(self, entries: list[Entry], seen: SeenValues) -> None:
        for entry in entries:  # A row that keeps its value has it first, wherever it stands.
            for rule in entry.plan.repeat_rules if entry.saved_list else ():
                claims, draft = self._claim_of(entry, rule)
                if draft.stored is not None and not changes(rule.uniqueness, draft):
                    seen.holder_against(claims, draft)
        for entry in self._while_there_is_room(entries):
            for rule in entry.plan.repeat_rules:
                taken = self._taken.get((entry, rule.uniqueness.label))
                claims, draft = self._claim_of(entry, rule)
                if earlier := seen.holder_against(claims, draft, keeps=taken is None):
                    # If an import has saved the earlier row, its number says more than "taken".
                    failure = repeat_failure(entry.plan, rule.uniqueness, earlier)
                    others = [each for each in entry.failures if each not in (taken, failure)]
                    entry.failures = [*others, failure]
                    self._room -= 1

    def _claim_of(self, entry: Entry, rule: RepeatRule) -> tuple[Claims, Draft]:
        key = (entry.plan, rule)
        if key not in self._claims:
            model = rule.uniqueness.model
            drafts = {each: each.draft_of(model) for each in self._by_plan[entry.plan]}
            self._claims[key] = Claims(rule, [*drafts.values()]), drafts
        claims, drafts = self._claims[key]
        return claims, drafts[entry]

    def _fail(self, entry: Entry, *failures: Failure) -> None:
        self._room -= len(failures)
        for failure in failures:
            entry.fail(failure)

    def _while_there_is_room(self, steps: Iterable[T]) -> Iterator[T]:
        for step in steps if self._room >= 0 else ():
            yield step
            if self._room < 0:
                return


def repeat_failure(plan: RowPlan, rule: Uniqueness, earlier: Earlier) -> Failure:
    """Return the failure of an item that repeats an earlier one, on its field if that is one."""
    names = plan.names_in(rule.model)
    compared = rule.fields[:1] if rule.period else rule.names
    shown = [names[name] for name in compared if name in names]
    shown = shown or [names[name] for name in rule.condition_names if name in names]
    return repeat_of(shown, earlier.row_number)


def repeat_of(shown: list[str], row: int | None) -> Failure:
    """Return the failure of these fields, which repeat an earlier item or an imported `row`."""
    if len(shown) <= 1:
        return Failure(
            tuple(shown), "unique", REPEATED if row is None else Message(_IN_ROW, row=row)
        )
    template = _REPEATED_TOGETHER if row is None else _IN_ROW_TOGETHER
    return Failure((), "unique", Message(template, fields=joined(shown), row=row))


def repeats_of(plan: RowPlan, values: Mapping[str, object], seen: SeenValues) -> Iterator[Failure]:
    """Yield a failure for each earlier item that has these values. Nothing is recorded."""
    for rule in plan.repeat_rules:
        draft = Draft(rule.uniqueness.model, None, values)
        if earlier := seen.holder_against(Claims(rule, [draft]), draft, keeps=False):
            yield repeat_failure(plan, rule.uniqueness, earlier)


def is_repeat(failure: Failure) -> bool:
    """Whether this is the failure of an item that repeats an earlier one."""
    return getattr(failure.wording, "template", None) in (REPEATED.template, _REPEATED_TOGETHER)


def names_a_row(failure: Failure) -> bool:
    """Whether this is the failure of an imported row that repeats an earlier one."""
    return getattr(failure.wording, "template", None) in (_IN_ROW, _IN_ROW_TOGETHER)


def _was_judged(entry: Entry, draft: Draft, rule: Uniqueness) -> bool:
    """Whether one of DRF's validators has judged these very values by this rule."""
    item, plan = entry.item, entry.plan
    may_be_the_cause = item.is_refused_as_taken and (len(rule.fields) > 1 or rule.condition)
    if may_be_the_cause and any(rule is each for _, each in plan.validator_rules):
        return True
    if rule not in plan.fully_validated:
        return False
    validated = Draft(draft.model, draft.stored, item.field_values)
    if len(rule.fields) > 1:
        has_run = not item.failed
    else:  # A field's validator comes before its hook, and sees no blank.
        name = plan.offered.get(rule.fields[0])
        has_hook = hasattr(item.serializer, f"validate_{name}")
        has_run = validated.was_given(rule.fields[0]) and not has_hook
    for name in rule.names if has_run else ():
        value = validated.value_of(name)
        is_passed_over = isinstance(value, Unsettled) or value is None or value == ""
        if is_passed_over or value != draft.value_of(name):
            return False
    return has_run


def _taken_by_list(rule: Uniqueness, due: Mapping[Draft, Entry]) -> Iterator[tuple[Draft, Failure]]:
    """Lists are saved one after another, so none may count on a value that another frees."""

    @cache
    def deleted_around(saved: SavedList | None) -> list[object]:
        if saved is None:
            return []
        return keys_deleted_with(saved.deleted, rule.model) + deleted_around(saved.outer)

    @cache
    def released_for(saved: SavedList | None) -> frozenset[object]:
        if saved is None:
            return frozenset()
        return frozenset(_released_keys(rule, saved) + deleted_around(saved.outer))

    groups: dict[frozenset[object], list[Draft]] = defaultdict(list)
    for draft, entry in due.items():
        groups[released_for(entry.saved_list)].append(draft)
    for released, drafts in groups.items():
        yield from taken_among(rule, drafts, released)


def _released_keys(rule: Uniqueness, saved: SavedList) -> list[object]:
    """The stored rows that a nested save deletes, or changes before another takes their value."""
    rows = [*saved.deleted]
    if changing := [draft for draft in saved.updates if changes(rule, draft)]:
        stuck = set(in_write_order(saved.updates)[1]) if rule.binds_each_write else set()
        rows += [draft.stored for draft in changing if draft.stored and draft not in stuck]
    return [getattr(row, rule.model._meta.pk.attname) for row in rows]
