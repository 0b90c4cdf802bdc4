"""A model's `clean()` and constraints, for values that are not saved yet."""

import copy
from collections.abc import Collection, Container, Mapping
from contextlib import suppress
from typing import NoReturn

from django.core.exceptions import ValidationError
from django.db import models, router
from django.db.models.fields.files import FieldFile

from ..failures import Failure
from ..kit.scopes import gathering
from ..support.trees import copy_tree
from .model_checks import cross_check_steps


class _Unknown(BaseException):
    """`clean()` has reached a field that has no value to judge. It must not be caught there."""


class _PartlyKnown(dict[str, object]):
    """An instance's `__dict__`, where every field's descriptor looks for its value."""

    def __init__(self, values: Mapping[str, object]) -> None:
        super().__init__(values)
        self.hidden: dict[str, object] = {}

    def __contains__(self, name: object) -> bool:
        return name in self.hidden or super().__contains__(name)  # Or Django would fetch it.

    def __missing__(self, name: str) -> NoReturn:
        raise _Unknown if name in self.hidden else KeyError(name)


def _unshared(value: object) -> object:
    return copy.copy(value) if isinstance(value, models.Model | FieldFile) else copy_tree(value)


def trial_of(
    model: type[models.Model], instance: models.Model | None, values: Mapping[str, object]
) -> models.Model:
    """A copy of the instance, or a new one, with these values."""
    trial = model() if instance is None else copy.copy(instance)
    vars(trial).update({name: _unshared(value) for name, value in vars(trial).items()})
    for name, value in values.items():
        setattr(trial, name, _unshared(value))
    return trial


def failures_in(
    trial: models.Model,
    unknown: Collection[str],
    later: Collection[str],
    checked: Container[object],
) -> list[Failure]:
    """What `clean()` and the constraints find.

    `unknown` fields have failed, and `later` ones get their values at `save()`. Each set of fields
    in `checked` is known to be unique already.
    """
    failures = _clean(trial, unknown)
    for model, constraints in trial.get_constraints():
        database = router.db_for_write(model, instance=trial)
        for constraint in constraints:
            if isinstance(constraint, models.UniqueConstraint) and {*constraint.fields} in checked:
                continue
            try:
                constraint.validate(model, trial, {*unknown, *later}, database)
            except ValidationError as error:
                rule = "unique" if isinstance(constraint, models.UniqueConstraint) else "constraint"
                name = getattr(constraint, "violation_error_code", None) or rule
                failures += [Failure((), name, message) for message in error.messages]
    return failures


def cross_check_failures(
    trial: models.Model, failed: Collection[str], unsent: Collection[str]
) -> list[Failure]:
    """What the cross-checks of a model with the mixin find."""
    failures: list[Failure] = []
    for step in cross_check_steps(trial, failed, unsent):
        with gathering() as found:
            step()
        failures += found
    return failures


def _clean(trial: models.Model, unknown: Collection[str]) -> list[Failure]:
    """Run `clean()` up to the first unknown field that it reads. What it found by then counts."""
    own = _PartlyKnown(vars(trial))
    for field in trial._meta.concrete_fields:
        if field.name in unknown:
            own.hidden[field.attname] = own.pop(field.attname, None)
            if isinstance(field, models.ForeignKey) and field.is_cached(trial):
                field.delete_cached_value(trial)
    trial.__dict__ = own
    with gathering() as failures, suppress(_Unknown):
        trial.clean()
    trial.__dict__ = own | own.hidden
    return failures
