"""The end of a validation that has rows to judge: its own, or those of nested serializers."""

from collections.abc import Hashable, Mapping
from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty

from ...failures.interop import detail_failures
from ...kit.crashes import CAUSED_BY_VALUES, excuse_crash
from ..rows.given_values import with_given_values
from ..rows.items import Item, ItemRecord
from ..rows.verdict import conclude, joined_error, judged_failures
from ..rows.whole_values import instance_of
from .scope import SerializerScope


def finish_item(
    serializer: Any, scope: SerializerScope, value: object, error: BaseException | None
) -> object:
    """Return the validated data, or raise the validation's error with those of its rows."""
    if error is None and serializer.has_given_values:
        value = with_given_values(serializer, value, serializer._given_values)
    record = ItemRecord({None: _item_of(serializer, scope, value, error)})
    if error is None or isinstance(error, ValidationError):
        conclude(serializer, record, scope.data, error)
        return value
    # A hook may rely on what the models of the nested rows refuse.
    if isinstance(error, CAUSED_BY_VALUES) and scope.nested:
        failures = judged_failures(serializer, record)
        of_nested = [each for each in failures if each.path and each.path[0] in scope.nested]
        if excuse_crash(error, of_nested):
            raise joined_error(serializer, scope.data, None, failures)
    raise error


def _item_of(
    serializer: Any, scope: SerializerScope, value: object, error: BaseException | None
) -> Item:
    if scope.passed is not None:
        passed, failed = scope.passed
    elif error is None:  # Its own `to_internal_value` never called ours.
        passed, failed = {}, frozenset()
    else:
        passed, failed = scope.values_so_far or {}, _unfinished_fields(serializer, scope)
    values = value if isinstance(value, Mapping) else passed
    item = Item(serializer, instance_of(serializer), values, scope.values_so_far or {}, failed)
    item.is_partial = getattr(serializer.root, "partial", False)
    item.nested = scope.nested
    if isinstance(error, ValidationError) and not failed:
        found = detail_failures(error.detail)
        item.is_refused_as_taken = any(each.rule == "unique" and not each.path for each in found)
    return item


def _unfinished_fields(serializer: Any, scope: SerializerScope) -> frozenset[Hashable]:
    """The fields that may have got a value, had the validation not been cut short."""
    sent = scope.data if isinstance(scope.data, Mapping) else None
    is_partial = getattr(serializer.root, "partial", False)
    return frozenset(
        name
        for name, field in serializer.fields.items()
        if not field.read_only
        and field.source not in (scope.values_so_far or {})
        and (sent is None or not is_partial or field.get_value(sent) is not empty)
    )
