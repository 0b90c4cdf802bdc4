"""One cleaning of a formset, with every check gathered."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms import BaseForm, BaseFormSet
from django.forms.formsets import DELETION_FIELD_NAME

from ..db.django_errors import Errors, as_errors, as_general, attempt, intercepting
from ..failures.interop import FailureCode
from ..kit.cross_checks import CrossCheck
from ..kit.readiness import Host, Origin, judge, readiness
from .forms import FormFields, add_errors


def cleaning_formset(
    formset: "BaseFormSet[Any]", checks: tuple[CrossCheck, ...]
) -> AbstractContextManager[None]:
    """Around `formset.full_clean()`."""
    return intercepting([(formset, "clean", partial(_clean, formset, checks))])


def _clean(
    formset: "BaseFormSet[Any]", checks: tuple[CrossCheck, ...], clean: Callable[[], None]
) -> None:
    found: list[tuple[Errors, Sequence[BaseForm]]] = []
    for check in checks:
        forms = _forms_for(check, formset)
        if forms is not None:
            rows = [form.cleaned_data for form in forms]
            found.append((attempt(partial(judge, check, Host(), formset, rows))[1], forms))
    general = [error for errors, forms in found for error in _place(errors, forms)]
    errors = attempt(clean, is_late=any(formset.errors))[1]
    general += _place(errors, formset.forms)
    if general:
        raise ValidationError(general)


def _forms_for(check: CrossCheck, formset: "BaseFormSet[Any]") -> list[BaseForm] | None:
    """The forms that the check reads, or None if one of its fields has failed in any."""
    known = {name: None for form in formset.forms for name in form.fields}
    check.require_known(type(formset), getattr(formset, "form").base_fields | known)  # noqa: B009
    forms = []
    for form in formset.forms:
        is_unused = form.empty_permitted and not form.has_changed()
        if is_unused or (formset.can_delete and form.cleaned_data.get(DELETION_FIELD_NAME)):
            continue
        ready = readiness(FormFields(form), check.fields, check.allow_absent)
        if any(state.origin is Origin.FAILED for state in ready.states.values()):
            return None
        if ready.runs:
            forms.append(form)
    return forms


def _place(errors: Errors, forms: Sequence[BaseForm]) -> list[ValidationError]:
    """Give each form the errors whose path starts with its index, and return the others."""
    general = []
    for name, found in errors.items():
        for error in found:
            if name == NON_FIELD_ERRORS:
                general.append(error)
            elif (
                name.isdecimal() and int(name) < len(forms) and isinstance(error.code, FailureCode)
            ):
                add_errors(forms[int(name)], as_errors([error.code.failure]))
            else:
                general.append(as_general(name, name, error))
    return general
