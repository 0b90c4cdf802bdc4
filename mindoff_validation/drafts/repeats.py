"""A unique value that repeats within one payload, or within one imported file.

A validator that no constraint backs counts only for the rows of its queryset. A constraint that
Django leaves out of this database counts only if a validator or `full_clean` checks it. A blank
that was not sent is not compared if a `save()` may fill it in.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from ..batching.columns import comparison_key
from ..internals import conditions
from .draft import Draft, Unsettled
from .unique_keys import Coverage, Values, compared_values, condition_values, keys_of
from .uniqueness import Uniqueness


@dataclass(frozen=True, eq=False)
class RepeatRule:
    """A unique rule, as it applies to the items of one payload."""

    uniqueness: Uniqueness
    # For a validator that no constraint backs: the manager or queryset that it searches.
    searched: Any = None
    shared: frozenset[str] = frozenset()  # Columns that `save()` will give one value for all.

    @cached_property
    def filter(self) -> conditions.QuerysetFilter | None:
        """What a row must be like for the validator to find it."""
        return None if self.searched is None else conditions.QuerysetFilter(self.searched.all())


class Claim(NamedTuple):
    """A draft's hold on one key."""

    key: Hashable
    condition: Values  # What the rule's condition, or its validator's filter, reads.
    own_key: object
    can_fail: bool


class Earlier(NamedTuple):
    """What is kept of the item that holds a key."""

    condition: Values
    own_key: object
    row_number: int | None


class Claims:
    """The claims of many drafts under one rule, which share their queries."""

    def __init__(self, rule: RepeatRule, drafts: Sequence[Draft]) -> None:
        self.rule = rule
        readings = {draft: found for draft in drafts if (found := self._reading(draft))}
        keys = keys_of(rule.uniqueness, [values for values, _ in readings.values()])
        self.by_draft = {
            draft: Claim(key, condition, draft.own_key(draft.model), self._can_fail(draft, values))
            for (draft, (values, condition)), key in zip(readings.items(), keys, strict=True)
            if key is not None
        }
        self._coverage = Coverage(rule.uniqueness, [read for _, read in readings.values()])
        self._is_found: dict[Hashable, bool] = {}

    def _reading(self, draft: Draft) -> tuple[Values, Values] | None:
        rule = self.rule
        values = compared_values(rule.uniqueness, draft, rule.shared)
        if values is None or any(map(draft.may_be_filled_in, rule.uniqueness.names)):
            return None
        if rule.filter is not None:
            return values, tuple(map(draft.likely_value_of, rule.filter.names))
        condition = condition_values(rule.uniqueness, draft)
        return None if condition is None else (values, condition)

    def _can_fail(self, draft: Draft, values: Values) -> bool:
        """A field's validator sees neither a blank nor a value that was not sent."""
        names = self.rule.uniqueness.names
        if self.rule.searched is None or len(names) > 1:
            return True
        return draft.was_given(names[0]) and values != ("",)

    def is_refused_by_holder(self, claim: Claim) -> bool:
        """Whether the rule applies to an item whose key is held."""
        return claim.can_fail and self._coverage.covers(claim.condition)

    def holds(self, earlier: Earlier) -> bool:
        """Whether the rule applies to the earlier item, once that is saved."""
        wanted = self.rule.filter
        if wanted is None:
            return self._coverage.covers(earlier.condition)
        key = comparison_key(earlier.condition)
        if key not in self._is_found:
            pairs = zip(wanted.names, earlier.condition, strict=True)
            known = {name: value for name, value in pairs if not isinstance(value, Unsettled)}
            self._is_found[key] = wanted.may_find(known)
        return self._is_found[key]


class SeenValues:
    """The unique values of the items so far. An import keeps one from batch to batch."""

    def __init__(self) -> None:
        self._held: dict[Hashable, dict[Hashable, Earlier]] = defaultdict(dict)
        self._row_number: int | None = None
        self._added: list[tuple[dict[Hashable, Earlier], Hashable]] = []

    def start_row(self, number: int) -> None:
        """In an import: say which row the next claims belong to."""
        self._row_number = number
        self._added.clear()

    def forget_row(self) -> None:
        """Free the values of the current row, which was rejected."""
        for held, key in self._added:
            held.pop(key, None)

    def holder_against(self, claims: Claims, draft: Draft, keeps: bool = True) -> Earlier | None:
        """Return the earlier item that the draft repeats. With `keeps`, it holds a free key."""
        claim = claims.by_draft.get(draft)
        if claim is None:
            return None
        held = self._held[claims.rule.uniqueness.label]
        # A condition costs a query, so it is asked only of items whose keys are the same.
        if (earlier := held.get(claim.key)) and claims.holds(earlier):
            is_same_row = claim.own_key is not None and claim.own_key == earlier.own_key
            return earlier if not is_same_row and claims.is_refused_by_holder(claim) else None
        if not keeps:
            return None
        held[claim.key] = Earlier(claim.condition, claim.own_key, self._row_number)
        if self._row_number is not None:
            self._added.append((held, claim.key))
        return None
