"""A new field as a copy of an unused one, which is much quicker than DRF's constructors."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

from django.db.models import Manager, QuerySet
from rest_framework.fields import Field
from rest_framework.utils.formatting import lazy_format
from rest_framework.validators import UniqueValidator

from ...internals import drf
from ...support.trees import MUTABLE, copy_tree
from ..interface import AnyField
from ..stock import is_pure


class NotCopyableError(Exception):
    """The field holds a validator or a step that has to be made anew for each field."""


def copier_of(field: AnyField, twin: AnyField) -> Callable[[], AnyField]:
    """A maker of fields like these two, which were built alike. It shares only what they share."""
    # A copy: early releases of CPython 3.13 empty an object's values with it, though we hold them.
    cls, state = type(field), vars(field).copy()
    steps = [value for value in state.values() if isinstance(value, partial)]
    if any(argument is field for step in steps for argument in step.args):
        raise NotCopyableError  # The copy's step would act on the original.
    _, kwargs = drf.arguments_of(field)
    children = [
        (name, copier_of(child, vars(twin)[name]), child.parent is field)
        for name, child in state.items()
        if isinstance(child, Field) and name != "parent"
    ]
    copiers = [(name, copier) for name, value in state.items() if (copier := _copier_for(value))]
    source = state.get("queryset")
    if isinstance(source, Manager) and source is not vars(twin)["queryset"]:
        copiers.append(("queryset", copy.deepcopy))
    validators = field.validators if drf.has_validators(field) else []
    fresh = [at for at, each in enumerate(validators) if each is not twin.validators[at]]
    if not all(is_pure(validators[at]) or type(validators[at]) is UniqueValidator for at in fresh):
        raise NotCopyableError
    validator_copiers = [(at, _copier_of_validator(validators[at])) for at in fresh]
    given_count = len(kwargs.get("validators") or ())
    has_fresh_argument = any(at < given_count for at in fresh)

    def make() -> AnyField:
        new = object.__new__(cls)
        own = new.__dict__ = state.copy()
        for name, copier in copiers:
            own[name] = copier(own[name])
        for at, copy_validator in validator_copiers:
            own[drf.VALIDATORS][at] = copy_validator()
        if has_fresh_argument:
            drf.arguments_of(new)[1]["validators"] = new.validators[:given_count]
        for name, make_child, is_bound in children:
            child = own[name] = make_child()
            if is_bound:
                vars(child)["parent"] = new
            if name in kwargs:
                drf.arguments_of(new)[1][name] = child
        return new

    return make


def _copier_for(value: Any) -> Callable[[Any], object] | None:
    if isinstance(value, QuerySet):
        return copy.deepcopy
    if type(value) not in MUTABLE:
        return None
    items = value.values() if type(value) is dict else value
    return type(value).copy if MUTABLE.isdisjoint(map(type, items)) else copy_tree


def _copier_of_validator(validator: object) -> Callable[[], object]:
    if not vars(validator):
        return partial(object.__new__, type(validator))
    return partial(_copy_of_validator, validator)


def _copy_of_validator(validator: Any) -> Any:
    new = object.__new__(type(validator))
    state = new.__dict__ = validator.__dict__.copy()
    message: Any = state.get("message")
    if isinstance(message, lazy_format):  # It keeps its text, in the language of its first reader.
        new.message = lazy_format(message.format_string, *message.args, **message.kwargs)  # type: ignore[arg-type]
    return new
