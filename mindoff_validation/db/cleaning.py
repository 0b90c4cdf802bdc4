"""A model's `clean()` and constraints, for values that are not saved yet."""

from collections.abc import Collection, Iterable, Mapping
from contextlib import suppress
from typing import NoReturn

from django.core.exceptions import ObjectDoesNotExist, ValidationError
from django.db import models, router

from ..batching.constraints import ConstraintProofs
from ..failures import Failure
from ..kit.scopes import gathering
from .model_checks import cross_check_steps

_UNSET = (ObjectDoesNotExist, AttributeError, TypeError)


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


def failures_in(
    trial: models.Model,
    unknown: Collection[str],
    later: Collection[str],
    checked: Iterable[Collection[object]],
    proofs: ConstraintProofs | None = None,
    names_its_row: bool = False,
) -> list[Failure]:
    """What `clean()` and the constraints find.

    `unknown` fields have failed, and `later` ones get their values at `save()`. Each set of fields
    in `checked` is known to be unique already, unless `clean()` changes one of them.
    `names_its_row` says that a new instance's primary key may be that of the row that it updates.
    """
    before = dict(vars(trial))
    failures = _clean(trial, unknown)
    changed = {
        name
        for field in trial._meta.concrete_fields
        if differs(vars(trial).get(field.attname), before.get(field.attname))
        for name in (field.name, field.attname)
    }
    checked = [{*names} for names in checked if changed.isdisjoint(names)]
    excluded = {*unknown, *later}
    if names_its_row:
        trial._state.adding = False
    for model, constraints in trial.get_constraints():
        database = router.db_for_write(model, instance=trial)
        for constraint in constraints:
            if isinstance(constraint, models.UniqueConstraint) and {*constraint.fields} in checked:
                continue
            if proofs and proofs.proves(constraint, model, trial, excluded, database):
                continue
            try:
                constraint.validate(model, trial, excluded, database)
            except ValidationError as error:
                rule = "unique" if isinstance(constraint, models.UniqueConstraint) else "constraint"
                name = getattr(constraint, "violation_error_code", None) or rule
                failures += [Failure((), name, message) for message in error.messages]
    return failures


def differs(value: object, other: object) -> bool:
    """Whether a value is no longer the one that was checked."""
    return value is not other and (value != other) is not False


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
        # django-modeltranslation keeps a field's value in a column for each language.
        if getattr(field, "translated_field", field).name in unknown or field.name in unknown:
            own.hidden[field.attname] = own.pop(field.attname, None)
            if isinstance(field, models.ForeignKey) and field.is_cached(trial):
                field.delete_cached_value(trial)
    trial.__dict__ = own
    # What a descriptor keeps elsewhere cannot be hidden. If that has failed, it is unset.
    has_unset = any(name not in {f.name for f in trial._meta.concrete_fields} for name in unknown)
    with gathering() as failures, suppress(_Unknown, *(_UNSET if has_unset else ())):
        trial.clean()
    trial.__dict__ = own | own.hidden
    return failures
