"""One cleaning of a form, with every check gathered."""

import copy
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import Any, Self

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms import BaseForm, BaseModelForm, BoundField, ModelChoiceField

from ..db.django_errors import Errors, attempt, intercepting, merged
from ..db.model_forms import for_form
from ..db.model_mixin import AggregateModelMixin, gathering_in
from ..drafts.model_checks import stored_value
from ..engine.validator_results import observe_results
from ..engine.values import MISSING
from ..failures.wording import UserText
from ..internals.failed_queries import is_of_a_parameter
from ..kit.cross_checks import CrossCheck
from ..kit.readiness import FieldState, Host, Origin, due_steps


class FormFields(Host):
    """The fields of a form, as a cross-check sees them."""

    def __init__(self, form: BaseForm, is_partial: bool = False) -> None:
        self._form = form
        self.is_partial = is_partial
        self.values = form.cleaned_data

    def declared_label(self, name: str) -> UserText | None:
        field = self._form.fields.get(name) or getattr(self._form, "base_fields", {}).get(name)
        return field.label if field else None

    def state_of(self, name: str) -> FieldState:
        form = self._form
        if name in form.errors:
            return FieldState(Origin.FAILED)
        if name not in form.fields:
            return self._state_of_removed(name)
        value = self.values.get(name)
        is_left_out = (
            isinstance(value, str) and not value and form.add_prefix(name) not in form.data
        )
        if value is None or is_left_out:
            return FieldState(Origin.ABSENT)
        return FieldState(Origin.SENT, value)

    def _state_of_removed(self, name: str) -> FieldState:
        form = self._form
        stored = stored_value(form.instance, name) if isinstance(form, BaseModelForm) else MISSING
        if stored is not MISSING:
            return FieldState(Origin.INSTANCE, stored)
        return FieldState(Origin.UNKNOWN if self.is_partial else Origin.ABSENT)


class FormCleaning(ExitStack):
    """While it is open, each step of the form's `full_clean()` has its checks gathered."""

    def __init__(self, form: BaseForm, checks: tuple[CrossCheck, ...], is_partial: bool) -> None:
        super().__init__()
        self._form = form
        self._checks = checks
        self._is_partial = is_partial
        self._prepared: set[str] = set()
        self._waiting: set[int] = set()  # The field objects whose `clean` is yet to be called.
        self._blamed: set[str] = set()

    def __enter__(self) -> Self:
        form = self._form
        self.enter_context(intercepting([(form, "clean", self._clean_form)]))
        if isinstance(form, BaseModelForm) and not isinstance(form.instance, AggregateModelMixin):
            self.enter_context(gathering_in(form.instance, form))
        return self

    def gather_in(self, bound: BoundField) -> None:
        """Gather in this field's validators, and in its `clean_<field>`."""
        name = bound.name
        if name in self._prepared:
            return
        self._prepared.add(name)
        if id(bound.field) in self._waiting:  # One object under two names.
            bound.field = copy.copy(bound.field)
            del vars(bound.field)["clean"]
        observe_results(bound.field.validators)
        self._waiting.add(id(bound.field))
        clean = partial(self._clean_field, name, id(bound.field))
        calls: list[Any] = [(bound.field, "clean", clean)]
        if hasattr(self._form, f"clean_{name}"):
            calls.append((self._form, f"clean_{name}", partial(self._run_step, name, True)))
        self.enter_context(intercepting(calls))

    def _clean_field(self, name: str, field_id: int, clean: Callable[..., Any], *args: Any) -> Any:
        self._waiting.discard(field_id)
        if isinstance(field := self._form.fields.get(name), ModelChoiceField):
            clean = partial(_clean_choice, field, clean)
        return self._run_step(name, False, clean, *args)

    def _run_step(self, name: str, is_hook: bool, step: Callable[..., Any], *args: Any) -> Any:
        is_late = bool(self._form.errors)
        value, errors = attempt(partial(step, *args), name, is_hook=is_hook, is_late=is_late)
        own = errors.pop(name, None)
        add_errors(self._form, errors)
        self._blamed.update(errors)
        if own:
            raise ValidationError(own)
        return value

    def _clean_form(self, clean: Callable[[], Any]) -> Any:
        form = self._form
        for name in self._blamed:  # By a hook that ran before the field's own turn.
            form.cleaned_data.pop(name, None)
        errors = Errors()
        for step in due_steps(self._checks, FormFields(form, self._is_partial), form):
            merged(errors, attempt(step)[1])
        self._restore_demanded_fields(errors)
        add_errors(form, errors)
        cleaned, errors = attempt(clean, is_late=bool(form.errors))
        if cleaned is not None:
            form.cleaned_data = cleaned
        add_errors(form, errors)
        return form.cleaned_data

    def _restore_demanded_fields(self, errors: Errors) -> None:
        """A form can only show an error on a field that it has."""
        declared = getattr(self._form, "base_fields", {})
        for name in errors.keys() & declared.keys() if self._is_partial else ():
            self._form.fields.setdefault(name, copy.deepcopy(declared[name]))


def _clean_choice(field: "ModelChoiceField[Any]", clean: Callable[..., Any], value: Any) -> Any:
    """An id that is too large for the database's driver is not one of the choices."""
    try:
        return clean(value)
    except OverflowError as error:
        if not is_of_a_parameter(error):
            raise
        keys = value if isinstance(value, list | tuple) else [value]
        longest = max(map(str, keys), key=len)
        message = field.error_messages["invalid_choice"]
        raise ValidationError(message, "invalid_choice", {"value": longest}) from None


def add_errors(form: BaseForm, errors: Errors) -> None:
    """Add each error to its field, or to the general ones if the form lacks that."""
    for name, found in for_form(form, errors, is_models=False).items():
        form.add_error(None if name == NON_FIELD_ERRORS else name, ValidationError(found))
