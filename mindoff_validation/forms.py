"""Gathers every `ensure_*` in a Django form into `form.errors`."""

import copy
from collections.abc import Callable
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError
from django.forms import BaseForm, BaseModelForm

from .db.django_errors import Errors, attempt, intercepting, merged
from .db.model_mixin import AggregateModelMixin, for_form, gathering_in
from .errors import SchemaError
from .kit.cross_checks import CrossCheck, cross_check, cross_checks_of

__all__ = ["AggregateFormMixin", "cross_check"]

if TYPE_CHECKING:
    _Form = BaseForm
else:
    _Form = object


class AggregateFormMixin(_Form):
    """Every `ensure_*` in a validator, `clean_<field>`, `clean()` or `@cross_check` is gathered."""

    _cross_checks: tuple[CrossCheck, ...] = ()

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        bases = cls.__mro__
        if BaseForm in bases and bases.index(BaseForm) < bases.index(AggregateFormMixin):
            raise SchemaError(f"In {cls.__name__}, put AggregateFormMixin before the form's base.")
        cls._cross_checks = cross_checks_of(cls)

    def full_clean(self) -> None:
        for check in self._cross_checks:  # A view may have removed a field from this instance.
            check.require_known(type(self), getattr(self, "base_fields", {}) | self.fields)
        if not self.is_bound:
            return super().full_clean()
        calls: list[Any] = [(self, "clean", partial(_clean_form, self))]
        seen = set()
        for name in self.fields:
            bound = self[name]
            if id(bound.field) in seen:  # One object under two names.
                bound.field = copy.copy(bound.field)
            seen.add(id(bound.field))
            calls.append((bound.field, "clean", partial(_clean_field, self, name, False)))
            if hasattr(self, f"clean_{name}"):
                calls.append((self, f"clean_{name}", partial(_clean_field, self, name, True)))
        model = self.instance if isinstance(self, BaseModelForm) else None
        has_own = model is None or isinstance(model, AggregateModelMixin)
        with intercepting(calls), nullcontext() if has_own else gathering_in(model, self):  # type: ignore[arg-type]
            return super().full_clean()


def _clean_field(form: Any, name: str, is_hook: bool, step: Callable[..., Any], *args: Any) -> Any:
    value, errors = attempt(partial(step, *args), name, is_hook=is_hook, is_late=bool(form.errors))
    own = errors.pop(name, None)
    _add(form, errors)
    if errors:
        vars(form).setdefault("_blamed", set()).update(errors)
    if own:
        raise ValidationError(own)
    return value


def _clean_form(form: Any, clean: Callable[[], Any]) -> Any:
    for name in vars(form).pop("_blamed", ()):  # By a hook that ran before the field's own turn.
        form.cleaned_data.pop(name, None)
    errors = Errors()
    for check in form._cross_checks:
        if all(_has_value(form, name) for name in check.fields):
            merged(errors, attempt(partial(check.method, form, form.cleaned_data))[1])
    _add(form, errors)
    cleaned, errors = attempt(clean, is_late=bool(form.errors))
    if cleaned is not None:
        form.cleaned_data = cleaned
    _add(form, errors)
    return form.cleaned_data


def _has_value(form: Any, name: str) -> bool:
    """An optional field that was left out is None, or empty text."""
    value = form.cleaned_data.get(name)
    if value is None or name in form.errors:
        return False
    return not (isinstance(value, str) and not value and form.add_prefix(name) not in form.data)


def _add(form: Any, errors: Errors) -> None:
    for name, found in for_form(form, errors, is_models=False).items():
        form.add_error(None if name == NON_FIELD_ERRORS else name, found)
