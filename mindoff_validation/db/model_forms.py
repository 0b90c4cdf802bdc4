"""The ModelForm that is cleaning a model's instance, and the errors that it can show."""

import functools
from collections.abc import Callable
from contextvars import ContextVar
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS
from django.db.models import Model
from django.forms import BaseForm, BaseModelForm
from django.forms.models import InlineForeignKeyField
from django.utils.text import capfirst

from ..internals import patches
from ..internals.model_forms import INSTANCE_CLEANER
from .django_errors import Errors, as_general, intercepting, merged

_form: ContextVar["BaseModelForm[Any] | None"] = ContextVar("mindoff_validation.form", default=None)


def form_cleaning(instance: Model) -> BaseForm | None:
    """The ModelForm that is cleaning this instance now, if there is one."""
    form = _form.get()
    return form if form is not None and form.instance is instance else None


def follow_forms_of(mixin: type) -> None:
    """From now on, `form_cleaning` knows the forms of the models that have this mixin."""
    patches.install(BaseForm, "full_clean", functools.partial(_following, mixin))


def _following(mixin: type, full_clean: Callable[[BaseForm], None]) -> Callable[[BaseForm], None]:
    @functools.wraps(full_clean)
    def followed(form: BaseForm) -> None:
        if not (isinstance(form, BaseModelForm) and isinstance(form.instance, mixin)):
            return full_clean(form)
        with intercepting([(form, INSTANCE_CLEANER, functools.partial(_clean_instance, form))]):
            return full_clean(form)

    return followed


def _clean_instance(form: "BaseModelForm[Any]", step: Callable[[], None]) -> None:
    token = _form.set(form)
    try:
        step()
    finally:
        _form.reset(token)


def for_form(form: BaseForm, errors: Errors, *, is_models: bool = True) -> Errors:
    """The errors, moved to where this form can show them."""
    meta = getattr(getattr(form, "instance", None), "_meta", None)
    labels = {field.name: capfirst(field.verbose_name) for field in meta.fields} if meta else {}
    shown = Errors()
    for name, found in errors.items():
        if name != NON_FIELD_ERRORS and not _is_shown(form, name):
            general = [as_general(name, labels.get(name, name), error) for error in found]
            merged(shown, {NON_FIELD_ERRORS: general})
        elif is_models and name != NON_FIELD_ERRORS and name in form.errors:
            # The model never got the value that was sent, so a check has judged another.
            merged(shown, {name: [each for each in found if not hasattr(each.code, "failure")]})
        else:
            merged(shown, {name: found})
    return {name: found for name, found in shown.items() if found}


def _is_shown(form: BaseForm, name: str) -> bool:
    """An inline has a field for its parent, whose errors the admin never shows."""
    return name in form.fields and not isinstance(form.fields[name], InlineForeignKeyField)
