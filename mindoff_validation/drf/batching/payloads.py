"""One payload on its way through a tree of serializers, and the batches that its items share.

The batches are put into DRF's own fields and validators, and taken out when the payload is done.
"""

from collections.abc import Callable
from typing import Any

from django.db import connections, router
from rest_framework.serializers import BaseSerializer

from ...internals import django
from ..stock import overridden
from .fields import (
    RELATIONS,
    Batched,
    Relation,
    batched_copy,
    can_be_batched,
    innermost,
    is_batched,
)

_KEY = "_mindoff_validation_payload"


def batches_around(serializer: Any) -> "PayloadBatches | None":
    while serializer is not None and _KEY not in vars(serializer):
        serializer = serializer.parent
    return None if serializer is None else vars(serializer)[_KEY]


class PayloadBatches:
    is_done = False
    was_written = False  # The user's code has changed the database, so no batch is trusted.

    def __init__(self, top: Any, data: Any) -> None:
        self._top = top
        self._given: dict[int, list[Any]] = {id(top): [data]}
        self._batched: dict[int, Any] = {}
        self.lookups: dict[int, Any] = {}  # The batches of each schema inside, by its field.
        self._watched: set[str] = set()
        self._undo: list[Callable[[], object]] = []
        vars(top)[_KEY] = self

    def close(self) -> None:
        self.is_done = True
        del vars(self._top)[_KEY]
        for undo in reversed(self._undo):
            undo()
        self._given, self._batched, self._undo = {}, {}, []

    def given_to(self, field: Any) -> list[Any]:
        """What the payload holds for a field, in all its items. It is a hint, and may be wrong."""
        if id(field) not in self._given:
            outer, name = (
                self.given_to(field.parent) if field.parent is not None else [],
                field.field_name,
            )
            if name:
                found = [row[name] for row in outer if isinstance(row, dict) and name in row]
            else:
                found = [item for each in outer if isinstance(each, list) for item in each]
                found += [
                    item for each in outer if isinstance(each, dict) for item in each.values()
                ]
            self._given[id(field)] = found
            self._batched.setdefault(-id(field), field)  # So that its id is not used again.
        return self._given[id(field)]

    def attach_to_field(self, field: Any) -> None:
        """Batch a bound field's keys and unique values. It may be called again for each item."""
        is_nested = isinstance(field, BaseSerializer)  # It batches its own, in its turn.
        if not (is_nested or field.read_only or id(field) in self._batched):
            self._batched[id(field)] = field
            self._batch_relation(innermost(field))
            has_many = len(self.given_to(field.parent)) > 1
            if has_many and not overridden(type(field), ("get_validators", "validators")):
                self._batch_validators(field)

    def attach_to_validators(self, serializer: Any) -> None:
        """Batch a serializer's unique combinations. It may be called again for each item."""
        if id(serializer) not in self._batched and len(self.given_to(serializer)) > 1:
            self._batched[id(serializer)] = serializer
            self._batch_validators(serializer)

    def _batch_relation(self, field: Any) -> None:
        is_stock = isinstance(field, RELATIONS) and self.given_to(field) and is_batched(field)
        if is_stock and "to_internal_value" not in vars(field):
            vars(field)["to_internal_value"] = Relation(field, self)
            self._undo.append(lambda: vars(field).pop("to_internal_value", None))

    def _batch_validators(self, owner: Any) -> None:
        def original(validator: Any) -> Any:
            return validator.original if isinstance(validator, Batched) else validator

        if any(map(can_be_batched, owner.validators)):
            owner.validators = [
                batched_copy(v, self) if can_be_batched(v) else v for v in owner.validators
            ]
            self._undo.append(
                lambda: setattr(owner, "validators", [*map(original, owner.validators)])
            )

    def watch(self, queryset: Any) -> None:
        for alias in {queryset.db, router.db_for_write(queryset.model)} - self._watched:
            self._watched.add(alias)
            self._undo.append(django.watch_statements(connections[alias], self._notice))

    def _notice(self, execute: Any, sql: Any, *arguments: Any) -> Any:
        self.was_written = self.was_written or str(sql).lstrip()[:6].upper() != "SELECT"
        return execute(sql, *arguments)
