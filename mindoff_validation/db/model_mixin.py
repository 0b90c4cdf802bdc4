"""Gathers every `ensure_*` in a model's `clean()` and validators into Django's ValidationError."""

from collections.abc import Callable, Collection
from contextlib import AbstractContextManager
from functools import partial
from typing import TYPE_CHECKING, Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.db.models import Model
from django.utils.text import capfirst

from ..engine.validator_results import observe_results
from ..errors import SchemaError
from ..internals.django import form_cleaning
from ..kit.cross_checks import RunsCrossChecks
from .django_errors import Errors, as_general, attempt, intercepting, merged
from .model_checks import cross_check_steps

if TYPE_CHECKING:
    _Model = Model
else:
    _Model = object


class AggregateModelMixin(RunsCrossChecks, _Model):
    """`full_clean()` gathers every check, and raises Django's ValidationError."""

    __module__ = "mindoff_validation.db"  # Migrations name it.
    _serves = ("django.db.models.base.Model",)

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        bases = cls.__mro__
        if Model in bases and bases.index(Model) < bases.index(AggregateModelMixin):
            raise SchemaError(
                f"In {cls.__name__}, put AggregateModelMixin before the model's base."
            )

    def full_clean(self, *args: Any, **kwargs: Any) -> None:
        with gathering_in(self, form_cleaning(self)):
            super().full_clean(*args, **kwargs)

    def clean_fields(self, exclude: Collection[str] | None = None) -> None:
        _clean_each_field(self, super().clean_fields, exclude)


def _clean_each_field(
    instance: Model, clean_fields: Callable[..., Any], exclude: Collection[str] | None
) -> None:
    """One at a time, as a validator is not told which field it is on."""
    names, errors = [field.name for field in instance._meta.fields], Errors()
    excluded = {*names, *(exclude or ())}
    for name in names:
        if name not in (exclude or ()):
            observe_results(instance._meta.get_field(name).validators)  # type: ignore[union-attr]
            merged(errors, attempt(partial(clean_fields, exclude=excluded - {name}), name)[1])
    if errors:
        raise ValidationError(errors)


def gathering_in(instance: Model, form: Any) -> AbstractContextManager[None]:
    """Around `instance.full_clean()`. `form` is the ModelForm that will show the errors, if any."""
    failed: set[str] = set()
    untouched: set[str] = set()

    def run(*steps: Callable[[], Any]) -> None:
        errors = Errors()
        for step in steps:
            merged(errors, attempt(step, is_late=bool(failed))[1])
        failed.update(errors)
        if errors := (errors if form is None else for_form(form, errors)):
            raise ValidationError(errors)

    def clean_fields(method: Any, exclude: Any = None) -> None:
        failed.update(() if form is None else form.errors)
        untouched.update(name for name in exclude or () if form is None or name not in form.fields)
        is_plain = type(instance).clean_fields is Model.clean_fields
        step = partial(_clean_each_field, instance, method) if is_plain else method
        run(partial(step, exclude=exclude))

    def clean(method: Callable[[], Any]) -> None:
        run(*cross_check_steps(instance, failed, untouched), method)

    return intercepting([(instance, "clean_fields", clean_fields), (instance, "clean", clean)])


def for_form(form: Any, errors: Errors, *, is_models: bool = True) -> Errors:
    """The errors, where this form can show them."""
    shown, meta = Errors(), getattr(getattr(form, "instance", None), "_meta", None)
    labels = {field.name: capfirst(field.verbose_name) for field in meta.fields} if meta else {}
    for name, found in errors.items():
        if name != NON_FIELD_ERRORS and name not in form.fields:
            general = [as_general(name, labels.get(name, name), error) for error in found]
            merged(shown, {NON_FIELD_ERRORS: general})
        elif is_models and name != NON_FIELD_ERRORS and name in form.errors:
            # The model never got the value that was sent, so a check has judged another.
            merged(shown, {name: [each for each in found if not hasattr(each.code, "failure")]})
        else:
            merged(shown, {name: found})
    return {name: found for name, found in shown.items() if found}
