"""Pairs a single nested object with its parent's own."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from django.db.models import Model
from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty
from rest_framework.serializers import Serializer

from ...batching.rows import RowsByKey
from ...db.lookup import NO_ROW
from ..details import with_failures
from ..interface import AnyField, GathersFailures, Step
from .given_values import close_parent_key
from .match_key import match_key_of
from .matching import acting_for, as_a_new_row
from .relations import relation_of, save_mode_of
from .whole_values import instance_of

_IS_PAIRED = "_mindoff_validation_is_paired"


def pair_plain_object(field: AnyField) -> None:
    """Do for a nested serializer without the mixin what the mixin does for itself."""
    if not isinstance(field, Serializer) or isinstance(field, GathersFailures):
        return
    relation = relation_of(field.parent, field)
    if relation and relation.is_one_to_one and not hasattr(field, _IS_PAIRED):
        setattr(field, _IS_PAIRED, True)
        setattr(field, "run_validation", partial(validate_paired, field, field.run_validation))  # noqa: B010


def validate_paired(child: Any, step: Step, data: object = empty) -> object:
    """Run the validation of a nested object, with the parent's own as its instance."""
    if not isinstance(data, Mapping) or child.instance is not None:
        return step(data)
    if save_mode_of(child):
        close_parent_key(child)
    own = instance_of(child)
    own = own if isinstance(own, Model) and not own._state.adding else None
    relation = relation_of(child.parent, child)
    is_parents_own = relation is not None and relation.is_one_to_one
    if name := getattr(child, "_match_by", None):
        key = match_key_of(child, name)
        named = RowsByKey(filter(None, [own]), key.column, ()).rows_of(key.value_in(data))
        if is_parents_own and key.is_in(data) and not (named or key.is_chosen_by_client):
            raise ValidationError(with_failures({}, [NO_ROW.at(name)]))
        is_parents_own = is_parents_own or bool(named)
    if own is not None and is_parents_own:
        with acting_for(child, own):
            return step(data)
    if save_mode_of(child):
        with as_a_new_row(child):
            return step(data)
    return step(data)
