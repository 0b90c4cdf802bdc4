"""`Meta.full_clean`: the model's own judgement, in the terms of its serializer."""

from collections.abc import Hashable, Mapping
from typing import Any

from django.db.models import Model
from rest_framework.serializers import BaseSerializer
from rest_framework.validators import UniqueTogetherValidator, UniqueValidator

from ...db.cleaning import cross_check_failures, differs, failures_in
from ...db.trials import is_set_by_descriptor, trial_of
from ...failures import Failure
from ..compiling import peek
from ..interface import AnyField, AnySerializer
from ..queries import batches_around
from .checked_fields import instance_of
from .repeats import parent_key_of


def model_failures(
    serializer: AnySerializer,
    attrs: Mapping[str, object],
    failed: frozenset[Hashable],
    of_fields: Mapping[str, object] | None = None,
) -> list[Failure]:
    """What the model finds in these values, under the names of the serializer's fields.

    `of_fields` has the values that the fields gave, before `validate()` could change them.
    """
    model: type[Model] = serializer.Meta.model  # type: ignore[attr-defined]
    instance = instance_of(serializer)
    instance = instance if isinstance(instance, model) else None
    columns = {key: f.name for f in model._meta.concrete_fields for key in (f.name, f.attname)}
    fields = [peek(serializer.fields, name) for name in map(str, serializer.fields)]
    by_column = {columns[f.source]: f for f in fields if f.source in columns and not f.read_only}
    # A nested serializer gives data, and its row does not exist yet.
    nested = {
        name
        for name, field in by_column.items()
        if isinstance(attrs.get(str(field.source)), Mapping)
        and model._meta.get_field(name).is_relation
    }
    unknown = nested | {name for name, field in by_column.items() if field.field_name in failed}
    values = {
        key: value for key, value in attrs.items() if key in columns and columns[key] not in unknown
    }
    if instance is None:
        values = _parent_of_new_item(serializer, model) | values
    unsent = {*columns.values()} - {columns[key] for key in values}
    others = {str(f.source): f for f in fields if f.source not in columns and not f.read_only}
    others = {name: field for name, field in others.items() if is_set_by_descriptor(model, name)}
    unknown |= {name for name, field in others.items() if field.field_name in failed}
    values |= {name: attrs[name] for name in others if name in attrs and name not in unknown}
    trial, changed = trial_of(model, instance, values)
    unsent -= changed
    if instance is None and getattr(serializer.root, "partial", False):
        unknown |= unsent - {model._meta.pk.name}  # Part of a row that we were not given.
    later = unsent - by_column.keys() if instance is None else set()
    covered = [{f.source} for f in by_column.values() if _has_unique_validator(f)]
    covered += [
        {peek(serializer.fields, name).source for name in each.fields}
        for each in serializer.validators
        if isinstance(each, UniqueTogetherValidator) and not failed
    ]
    if of_fields is not None:
        rewritten = {key for key in values if differs(values[key], of_fields.get(key))}
        covered = [sources for sources in covered if rewritten.isdisjoint(sources)]
    batches = batches_around(serializer)
    proofs = batches.constraint_proofs(serializer, by_column) if batches else None
    has_key = model._meta.pk.name in {columns.get(key) for key in values}
    names_its_row = has_key and instance is None and serializer.parent is not None
    failures = cross_check_failures(trial, unknown, unsent)
    failures += failures_in(trial, unknown, later, covered, proofs, names_its_row)
    names = {name: str(field.field_name) for name, field in (by_column | others).items()}
    return [_renamed(failure, names, serializer) for failure in failures]


def _parent_of_new_item(serializer: AnySerializer, model: type[Model]) -> dict[str, object]:
    """Under `match_by`, a nested item without a key joins the rows that its parent has."""
    items = serializer.parent
    key = parent_key_of(items, model) if getattr(serializer, "_match_by", None) else None
    owner = instance_of(items.parent) if key else None
    return {key: owner} if key and isinstance(owner, Model) and owner.pk is not None else {}


def _has_unique_validator(field: AnyField) -> bool:
    is_plain = not isinstance(field, BaseSerializer)
    return is_plain and any(isinstance(each, UniqueValidator) for each in field.validators)


def _renamed(failure: Failure, names: Mapping[Any, str], serializer: AnySerializer) -> Failure:
    first, *rest = failure.path or (None,)
    name = names.get(first, first)
    return failure.moved((name, *rest) if name in serializer.fields else ())
