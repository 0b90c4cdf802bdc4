"""Keeps DRF's unique validators from the rows that a nested save will delete or rewrite.

Those are judged by their drafts instead, once the whole list is known.
"""

import copy
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rest_framework.serializers import BaseSerializer
from rest_framework.validators import (
    BaseUniqueForValidator,
    UniqueTogetherValidator,
    UniqueValidator,
)

from ..interface import AnyField, AnySerializer
from .plans import plan_of
from .relations import model_of

_IS_COPY = "_mindoff_validation_is_copy"
_UNIQUE = (UniqueValidator, UniqueTogetherValidator, BaseUniqueForValidator)
_LOOKUPS = ("exact", "iexact")


@contextmanager
def leaving_out(child: AnySerializer, keys: list[object]) -> Iterator[None]:
    """While this is open, the child's unique validators do not see the rows of these keys."""
    searched = {}
    for validator in _own_validators(child) if keys else ():
        searched[id(validator)] = validator, validator.queryset
        validator.queryset = validator.queryset.exclude(pk__in=keys)
    try:
        yield
    finally:
        for validator, queryset in searched.values():
            validator.queryset = queryset


def _own_validators(child: AnySerializer) -> list[Any]:
    """Its unique validators, as copies: DRF shares a declared one among all requests."""
    plan = plan_of(child)
    if not plan.validator_rules:
        return []
    names = [name for name, field in plan.fields.items() if _has_unique_validator(field, child)]
    copies = []
    for owner in (child, *(child.fields[name] for name in names)):
        owner.validators = [
            _own_copy(each) if _is_of_own_rows(each, child) else each for each in owner.validators
        ]
        copies += [each for each in owner.validators if hasattr(each, _IS_COPY)]
    return copies


def _has_unique_validator(field: AnyField, child: AnySerializer) -> bool:
    if field.read_only or isinstance(field, BaseSerializer):
        return False
    return any(_is_of_own_rows(each, child) for each in field.validators)


def _is_of_own_rows(validator: Any, child: AnySerializer) -> bool:
    is_known = isinstance(validator, _UNIQUE) and getattr(validator, "lookup", "exact") in _LOOKUPS
    searched, own = model_of(validator.queryset) if is_known else None, model_of(child)
    return bool(searched and own and issubclass(own, searched))


def _own_copy(validator: Any) -> Any:
    if hasattr(validator, _IS_COPY):
        return validator
    own = copy.copy(validator)
    setattr(own, _IS_COPY, True)
    return own
