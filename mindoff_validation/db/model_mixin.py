"""Gathers every `ensure_*` in a model's `clean()` and validators into Django's ValidationError."""

from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING, Any

from django.core.exceptions import ValidationError
from django.db.models import Model
from django.forms import BaseForm

from ..drafts.cleaning import clean_beside_failures
from ..drafts.model_checks import cross_check_steps
from ..engine.validator_results import observe_results
from ..errors import SchemaError
from ..kit.cross_checks import RunsCrossChecks
from .django_errors import Errors, attempt, intercepting, merged
from .model_forms import follow_forms_of, for_form, form_cleaning

if TYPE_CHECKING:
    _Model = Model
else:
    _Model = object


class AggregateModelMixin(RunsCrossChecks, _Model):
    """Gather the failure of every `ensure_*` check in a model's `full_clean()`.

    It covers validators, `clean()` and `@cross_check` methods, and `full_clean()` then raises
    Django's `ValidationError` with them all. Put it before `Model`. As in Django, `save()` does
    not validate.

    Raises:
        SchemaError: The mixin comes after the model's base class.
    """

    __module__ = "mindoff_validation.db"  # Migrations name it.
    _serves = ("django.db.models.base.Model",)

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        bases = cls.__mro__
        if Model in bases and bases.index(Model) < bases.index(AggregateModelMixin):
            raise SchemaError(
                f"In {cls.__name__}, put AggregateModelMixin before the model's base."
            )
        follow_forms_of(AggregateModelMixin)

    def full_clean(self, *args: Any, **kwargs: Any) -> None:
        with gathering_in(self, form_cleaning(self)):
            super().full_clean(*args, **kwargs)

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        _clean_each_field(self, super().clean_fields, exclude)


def _clean_each_field(
    instance: Model, clean_fields: Callable[..., None], exclude: Collection[str] | None
) -> None:
    """Clean one field at a time, as a validator is not told which field it is on."""
    names, errors = [field.name for field in instance._meta.fields], Errors()
    excluded = {*names, *(exclude or ())}
    for name in names:
        if name not in (exclude or ()):
            observe_results(instance._meta.get_field(name).validators)  # type: ignore[union-attr]
            merged(errors, attempt(partial(clean_fields, exclude=excluded - {name}), name)[1])
    if errors:
        raise ValidationError(errors)


def gathering_in(instance: Model, form: BaseForm | None) -> AbstractContextManager[None]:
    """Gather the checks of `instance.full_clean()`, for the form that will show the errors."""
    failed: set[str] = set()
    unassigned: set[str] = set()  # These failed in the form, so the instance has other values.
    untouched: set[str] = set()

    def run(*steps: Callable[[], object]) -> None:
        errors = Errors()
        for step in steps:
            merged(errors, attempt(step, is_late=bool(failed))[1])
        failed.update(errors)
        if errors := (errors if form is None else for_form(form, errors)):
            raise ValidationError(errors)

    def clean_fields(method: Callable[..., None], exclude: Collection[str] | None = None) -> None:
        unassigned.update(() if form is None else form.errors)
        failed.update(unassigned)
        untouched.update(name for name in exclude or () if form is None or name not in form.fields)
        is_plain = type(instance).clean_fields is Model.clean_fields
        step = partial(_clean_each_field, instance, method) if is_plain else method
        run(partial(step, exclude=exclude))

    def clean(method: Callable[[], object]) -> None:
        own_clean = partial(clean_beside_failures, instance, unassigned, method)
        run(*cross_check_steps(instance, failed, untouched), own_clean)

    return intercepting([(instance, "clean_fields", clean_fields), (instance, "clean", clean)])
