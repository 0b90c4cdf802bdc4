"""For `inspect_serializers`: how many queries a field takes in a list."""

from typing import Any, cast

from rest_framework.validators import UniqueValidator

from ...batching.columns import batchable_columns
from ...batching.querysets import BatchedQuery, can_batch, can_copy_rows
from ...batching.rows import RowBatch
from ..interface import AnyField
from .payloads import has_stock_validator_list, innermost_field, is_batchable
from .relations import column_name, is_stock_relation
from .unique import can_batch_validator, queryset_behind


def batching_of(field: AnyField) -> str | None:
    """Say what a bound field asks the database for at once in a list. None if that is not sure."""
    if not is_batchable(field):
        return None
    try:
        return _batching_of_keys(innermost_field(field)) or _batching_of_unique_values(field)
    except Exception:  # The project's code needs a request, or a scope.
        return None


def why_not_batched(field: AnyField) -> str | None:
    """Say why a field that asks the database does so for each value. None for any other field."""
    inner = innermost_field(field)
    unique = [each for each in field.validators if type(each) is UniqueValidator]
    if not (unique or is_stock_relation(inner)):
        return None
    try:
        queryset = unique[0].queryset if unique else cast(Any, inner).get_queryset()
        kind = type(queryset_behind(queryset)).__name__
    except Exception:
        return "its queryset needs a request or a context; --data shows whether it is batched"
    return f"a query for each value, as this {kind} or its column cannot be batched"


def _batching_of_keys(field: AnyField) -> str | None:
    if not is_stock_relation(field):
        return None
    rows = RowBatch.of(field.get_queryset(), column_name(field), [])
    if rows is None or not rows.covers(field.get_queryset()):
        return None
    queries = "two queries" if rows.checks_spellings else "one query"
    if can_copy_rows(rows.queryset):
        return f"{queries} for all its keys"
    return f"{queries} for its distinct keys, and again for each repeat of a key"


def _batching_of_unique_values(field: AnyField) -> str | None:
    if not (field.source_attrs and has_stock_validator_list(field)):
        return None
    validators: list[Any] = [each for each in field.validators if can_batch_validator(each, field)]
    for validator in validators:
        queryset = queryset_behind(validator.queryset)
        if not (can_batch(queryset) and batchable_columns(queryset.model, field.source_attrs[-1:])):
            continue
        if BatchedQuery(queryset).covers(queryset_behind(validator.queryset)):
            return "one query for all its unique values"
    return None
