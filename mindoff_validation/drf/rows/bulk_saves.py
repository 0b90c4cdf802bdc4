"""Saves an outermost list in one transaction: each item to its own row, or as a new one."""

from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, cast

from django.db import router, transaction
from django.db.models import Model
from rest_framework.exceptions import ValidationError
from rest_framework.serializers import ListSerializer

from ...db.lookup import NO_ROW
from ...drafts.write_order import key_order
from ...engine.values import identity
from ...errors import SchemaError
from ...internals.related_rows import forget_prefetched
from ..details import with_failures
from ..interface import AnySerializer
from ..stock import overridden
from .locking import lock_and_find_deleted
from .matching import MATCHED, acting_for


def save_by_key(items: ListSerializer[Any]) -> None:
    """Give a list our `update()`, unless its class has one of its own."""
    if not overridden(type(items), ["update"]):
        setattr(items, "update", partial(_update_rows, items))  # noqa: B010


def create_all_or_none(items: ListSerializer[Any], model: type[Model]) -> None:
    """Give a list's `create()` one transaction."""
    setattr(items, "create", partial(_atomically, model, items.create))  # noqa: B010


def _atomically(model: type[Model], create: Callable[..., object], *arguments: object) -> object:
    with transaction.atomic(router.db_for_write(model)):
        return create(*arguments)


def _update_rows(
    items: ListSerializer[Any], instance: object, validated_data: list[dict[str, Any]]
) -> list[Model]:
    """Update each item's row through the child's `update()`: all of them, or none."""
    child = cast(AnySerializer, items.child)
    if not hasattr(items, MATCHED):
        raise SchemaError(
            f"Only an outermost list of {type(child).__name__} saves itself, after is_valid(). "
            "Give its parent a Meta.save_nested."
        )
    key, matched = getattr(items, MATCHED)
    rows = [matched.get(identity(values.get(key.source))) for values in validated_data]
    if any(row is None for row in rows):
        raise SchemaError(
            f"An item of {type(child).__name__} has lost the {key.source!r} that names its row. "
            "Keep it as it is in the list's validate() and in save()."
        )
    updated: dict[int, Model] = {}
    with ExitStack() as transactions:
        for alias in sorted({router.db_for_write(type(row), instance=row) for row in rows}):
            transactions.enter_context(transaction.atomic(alias))
        if gone := lock_and_find_deleted(rows):
            raise ValidationError(with_failures({}, [NO_ROW.at(index, key.name) for index in gone]))
        # By key, so that two requests lock their rows in the same order.
        for index in sorted(range(len(rows)), key=lambda index: key_order(rows[index])):
            with acting_for(child, rows[index]):
                updated[index] = child.update(rows[index], key.writable_part(validated_data[index]))
            forget_prefetched(updated[index])
    return [updated[index] for index in range(len(rows))]
