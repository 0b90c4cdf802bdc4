"""One payload on its way through a tree of serializers, and the batches that its items share.

The batches are put into DRF's own fields and validators, and taken out when the payload is done.
"""

from functools import partial

from rest_framework.fields import Field
from rest_framework.serializers import BaseSerializer

from ...batching.writes import WriteDetector
from ...db.lookup import Finders
from ..interface import AnyField
from ..stock import overridden
from .forecast import Pair
from .relations import BatchedRelation, is_stock_relation
from .unique import can_batch_validator, with_batch, without_batch

_ATTRIBUTE = "_mindoff_validation_batches"


class PayloadBatches:
    """The batches of one payload. Whoever makes it must close it."""

    def __init__(self, top: AnyField, data: object) -> None:
        self.writes = WriteDetector()
        self.finders: dict[int, Finders] = {}  # For each field or serializer that runs a schema.
        self._top = top
        # These are keyed by id, and hold the field so that its id is not used again.
        self._values: dict[int, tuple[AnyField, list[object]]] = {id(top): (top, [data])}
        self._seen: dict[int, AnyField] = {}
        self._pairs: dict[int, tuple[AnyField, list[Pair]]] = {}
        self._matched: dict[int, tuple[AnyField, list[Pair] | None]] = {}
        self._relations: list[AnyField] = []
        self._validator_owners: list[AnyField] = []
        setattr(top, _ATTRIBUTE, self)

    def close(self) -> None:
        """Leave the fields and validators as they were."""
        delattr(self._top, _ATTRIBUTE)
        self.writes.close()
        for field in self._relations:
            if isinstance(vars(field).get("to_internal_value"), BatchedRelation):
                del vars(field)["to_internal_value"]
        for owner in self._validator_owners:
            owner.validators = [without_batch(each) for each in owner.validators]
        self.finders, self._values, self._seen = {}, {}, {}
        self._pairs, self._matched = {}, {}

    def values_for(self, field: AnyField) -> list[object]:
        """Return what the payload holds for a field. A hook may yet give it something else."""
        if id(field) not in self._values:
            outer = [] if field.parent is None else self.values_for(field.parent)
            if name := field.field_name:
                found = [item[name] for item in outer if isinstance(item, dict) and name in item]
            else:
                found = [item for each in outer if isinstance(each, list) for item in each]
                found += [v for each in outer if isinstance(each, dict) for v in each.values()]
            self._values[id(field)] = field, found
        return self._values[id(field)][1]

    def set_pairs(self, serializer: AnyField, pairs: list[Pair] | None) -> None:
        """Say which rows the items of its current list update, or None if they are all new."""
        self._matched[id(serializer)] = serializer, pairs

    def pairs_for(self, serializer: AnyField) -> list[Pair]:
        """Return the items that share this serializer's batches. A new list ends the old ones."""
        _, matched = self._matched.get(id(serializer), (None, None))
        if matched is not None:
            return matched
        if id(serializer) not in self._pairs:
            items = [each for each in self.values_for(serializer) if isinstance(each, dict)]
            self._pairs[id(serializer)] = serializer, [*map(Pair, items)]
        return self._pairs[id(serializer)][1]

    def attach_to_field(self, field: AnyField) -> None:
        """Batch a bound field's keys and unique values. It may be called again for each item."""
        if id(field) in self._seen or not is_batchable(field):
            return
        self._seen[id(field)] = field
        inner = innermost_field(field)
        if is_stock_relation(inner) and len(keys := self.values_for(inner)) > 1:
            vars(inner)["to_internal_value"] = BatchedRelation(inner, keys, self.writes)
            self._relations.append(inner)
        if len(self.values_for(field.parent)) > 1 and has_stock_validator_list(field):
            self._batch_validators(field, field.parent)

    def attach_to_validators(self, serializer: AnyField) -> None:
        """Batch a serializer's unique combinations. It may be called again for each item."""
        if id(serializer) not in self._seen:
            self._seen[id(serializer)] = serializer
            if len(self.values_for(serializer)) > 1:
                self._batch_validators(serializer, serializer)

    def _batch_validators(self, owner: AnyField, serializer: AnyField) -> None:
        if any(can_batch_validator(each, owner) for each in owner.validators):
            pairs = partial(self.pairs_for, serializer)
            owner.validators = [
                with_batch(each, pairs, self.writes) if can_batch_validator(each, owner) else each
                for each in owner.validators
            ]
            self._validator_owners.append(owner)


def batches_around(field: "AnyField | None") -> PayloadBatches | None:
    """Return the batches of the payload that this field or serializer is validating, if any."""
    while field is not None:
        batches: PayloadBatches | None = vars(field).get(_ATTRIBUTE)  # Not a user's __getattr__.
        if batches is not None:
            return batches
        field = field.parent
    return None


def is_batchable(field: AnyField) -> bool:
    """Whether it takes input itself. A nested serializer attaches its own fields in its turn."""
    return not (field.read_only or isinstance(field, BaseSerializer))


def has_stock_validator_list(field: AnyField) -> bool:
    """Whether its `validators` is a list that stays as we set it."""
    return not overridden(type(field), ("get_validators", "validators"))


def innermost_field(field: AnyField) -> AnyField:
    """Return the field that gets each single value of a list or dict field."""
    inner = getattr(field, "child_relation", None) or getattr(field, "child", None)
    return innermost_field(inner) if isinstance(inner, Field) and is_batchable(inner) else field
