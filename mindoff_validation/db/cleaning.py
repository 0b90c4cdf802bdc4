"""A model's `clean()` and constraints, for values that are not saved yet."""

import copy
from collections.abc import Callable, Collection, Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models, router
from django.db.models.fields.files import FieldFile

from ..failures import Failure
from ..kit.scopes import gathering
from ..support.trees import copy_tree
from .model_checks import cross_check_steps


class _Unknown(BaseException):
    """`clean()` has reached a field that has no value to judge. It must not be caught there."""


def _unshared(value: Any) -> Any:
    return copy.copy(value) if isinstance(value, models.Model | FieldFile) else copy_tree(value)


def trial_of(model: Any, instance: Any, values: Mapping[str, Any]) -> Any:
    """A copy of the instance, or a new one, with these values."""
    trial = model() if instance is None else copy.copy(instance)
    vars(trial).update({name: _unshared(value) for name, value in vars(trial).items()})
    for name, value in values.items():
        setattr(trial, name, _unshared(value))
    return trial


def failures_in(
    trial: Any, unknown: Collection[str], later: Collection[str], is_checked: Callable[[Any], bool]
) -> list[Failure]:
    """`unknown` fields have failed; `later` ones get their values at `save()`."""
    failures = _clean(trial, unknown)
    excluded = {*unknown, *later}
    for model, constraints in trial.get_constraints():
        for constraint in (each for each in constraints if not is_checked(each)):
            try:
                constraint.validate(
                    model, trial, excluded, router.db_for_write(model, instance=trial)
                )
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


def _clean(trial: Any, unknown: Collection[str]) -> list[Failure]:
    """It runs up to the first unknown field that it reads. What it has found by then counts."""
    own, hidden = vars(trial), {}
    for field in map(trial._meta.get_field, unknown):
        hidden[field.attname] = own.pop(field.attname, None)
        if field.is_relation and field.is_cached(trial):
            field.delete_cached_value(trial)
    refresh = trial.refresh_from_db

    def refresh_known(*args: Any, fields: Any = None, **kwargs: Any) -> None:
        if hidden.keys() & set(fields or ()):
            raise _Unknown
        refresh(*args, fields=fields, **kwargs)

    own["refresh_from_db"] = refresh_known
    with gathering() as failures:
        try:
            trial.clean()
        except _Unknown:
            pass
        except AttributeError as error:  # Django 6 does not ask for a field of a row not yet saved.
            if not any(repr(name) in str(error) for name in hidden):
                raise
    own.update(hidden)
    del own["refresh_from_db"]
    return failures
