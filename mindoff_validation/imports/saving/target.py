"""Which stored rows an import is about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from django.db.models import Manager, Model, QuerySet
from rest_framework.serializers import ModelSerializer

from ...errors import SchemaError
from ...failures.text import shown


@dataclass(frozen=True)
class Target:
    """The checked arguments of an import that matches or saves."""

    serializer: Any
    model: type[Model]
    key: tuple[str, ...]
    is_key_optional: bool  # It is the serializer's own, which a file of new rows need not have.
    queryset: "QuerySet[Any]"
    values: Mapping[str, object]
    empty: Literal["clear", "keep"]


def target_of(
    serializer: object,
    match_by: str | Sequence[str] | None,
    queryset: object,
    values: Mapping[str, object] | None,
    empty: Literal["clear", "keep"],
) -> Target:
    """Raise SchemaError for what is wrong with these."""
    if not (isinstance(serializer, type) and issubclass(serializer, ModelSerializer)):
        raise SchemaError(
            f"To match or save rows, give a ModelSerializer class, and not {shown(serializer)}."
        )
    if empty not in ("clear", "keep"):
        raise SchemaError(f'empty must be "clear" or "keep", not {empty!r}.')
    meta: Any = serializer.Meta
    names = getattr(meta, "match_by", None) or () if match_by is None else match_by
    key = (names,) if isinstance(names, str) else tuple(names)
    if key and values and queryset is None:
        raise SchemaError(
            "With values= and match_by, any row could be taken over. "
            "Give queryset= the rows that the import may update."
        )
    if queryset is not None and not key:
        raise SchemaError('queryset= needs match_by, such as match_by="sku".')
    rows = _filterable(
        meta.model._meta.default_manager if queryset is None else queryset, meta.model
    )
    return Target(serializer, meta.model, key, match_by is None, rows, values or {}, empty)


def _filterable(given: object, model: type[Model]) -> "QuerySet[Any]":
    if not isinstance(given, Manager | QuerySet) or not issubclass(given.model, model):
        raise SchemaError(f"queryset= must be a queryset of {model.__name__}.")
    rows = given.all()
    if rows.query.is_sliced or rows.query.combinator:
        raise SchemaError("queryset= cannot be a slice or a union. Use filter(pk__in=...).")
    return rows
