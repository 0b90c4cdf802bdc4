"""An order of updates in which no row takes a unique value before its holder has given it up."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter

from django.db.models import Model

from .draft import Draft
from .unique_keys import Coverage, Values, compared_values, condition_values, keys_of
from .uniqueness import Uniqueness, uniqueness_of


def in_write_order(drafts: Sequence[Draft]) -> tuple[list[Draft], list[Draft]]:
    """Order these updates of one model's rows. The second list has those that wait for each other.

    Apart from that they go by key, so that two requests lock their rows in the same order.
    """
    by_key = sorted(drafts, key=lambda draft: key_order(draft.stored))
    sorter = TopologicalSorter[Draft](dict.fromkeys(by_key, ()))
    for rule in uniqueness_of(drafts[0].model) if len(drafts) > 1 else ():
        if rule.binds_each_write:
            for taker, holder in _handovers(rule, by_key):
                sorter.add(taker, holder)
    with suppress(CycleError):  # It still gives the drafts that no cycle holds up.
        sorter.prepare()
    ordered: dict[Draft, None] = {}
    while sorter.is_active():
        ready = sorter.get_ready()
        ordered |= dict.fromkeys(ready)
        sorter.done(*ready)
    return [*ordered], [draft for draft in by_key if draft not in ordered]


def changes(rule: Uniqueness, draft: Draft) -> bool:
    """Whether the update may change what the rule reads of its stored row."""
    return _reading(rule, draft) != _reading(rule, _as_stored(draft))


def key_order(row: Model | None) -> tuple[bool, object]:
    """Return what sorts rows by their primary keys, of whichever type."""
    key = getattr(row, "pk", None)
    return (False, key) if isinstance(key, int) else (True, str(key))


def _as_stored(draft: Draft) -> Draft:
    return Draft(draft.model, draft.stored, {})


def _reading(rule: Uniqueness, draft: Draft) -> tuple[Values | None, Values | None]:
    return compared_values(rule, draft), condition_values(rule, draft)


def _handovers(rule: Uniqueness, drafts: Sequence[Draft]) -> Iterator[tuple[Draft, Draft]]:
    changing = [draft for draft in drafts if changes(rule, draft)]
    if len(changing) < 2:
        return
    held = _covered_keys(rule, [_as_stored(draft) for draft in changing])
    holders = {key: draft for key, draft in zip(held, changing, strict=True) if key is not None}
    for draft, key in zip(changing, _covered_keys(rule, changing), strict=True):
        if holders.get(key, draft) is not draft:
            yield draft, holders[key]


def _covered_keys(rule: Uniqueness, drafts: Sequence[Draft]) -> list[Hashable]:
    """Each draft's key, or None if it has none under this rule."""
    readings = [_reading(rule, draft) for draft in drafts]
    settled = {
        place: (values, condition)
        for place, (values, condition) in enumerate(readings)
        if values is not None and condition is not None
    }
    coverage = Coverage(rule, [condition for _, condition in settled.values()])
    covered = {place: values for place, (values, read) in settled.items() if coverage.covers(read)}
    keys = dict(zip(covered, keys_of(rule, [*covered.values()]), strict=True))
    return [keys.get(place) for place in range(len(drafts))]
