"""Gathers every `ensure_*` in a Django form or formset into its errors."""

from typing import TYPE_CHECKING, Any

from django.forms import BaseForm, BaseFormSet, BoundField

from .errors import SchemaError
from .form_cleaning.forms import FormCleaning
from .form_cleaning.formsets import cleaning_formset
from .kit.cross_checks import RunsCrossChecks, cross_check

__all__ = ["AggregateFormMixin", "cross_check"]

if TYPE_CHECKING:
    _Form = BaseForm
else:
    _Form = object


class AggregateFormMixin(RunsCrossChecks, _Form):
    """Gather the failure of every `ensure_*` check in a form into `form.errors`.

    It covers validators, `clean_<field>`, `clean()` and `@cross_check` methods. Put it before
    `Form`, `ModelForm` or a formset's base class.

    Raises:
        SchemaError: The mixin comes after the form's base class.

    Example:
        >>> from django import forms
        >>> from mindoff_validation import mo_validation_kit as kit
        >>> class Booking(AggregateFormMixin, forms.Form):
        ...     nights = forms.IntegerField()
        ...
        ...     def clean_nights(self):
        ...         kit.ensure_lesser(self.cleaned_data["nights"], 30, msg="is too long")
        ...         return self.cleaned_data["nights"]
        >>> Booking({"nights": "45"}).errors
        {'nights': ['is too long']}
    """

    _serves = ("django.forms.forms.BaseForm", "django.forms.formsets.BaseFormSet")
    _cleaning: FormCleaning | None = None
    _is_partial = False  # As a schema in a partial update, it has only the fields that were sent.

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        earlier = cls.__mro__[: cls.__mro__.index(AggregateFormMixin)]
        if BaseForm in earlier or BaseFormSet in earlier:
            raise SchemaError(f"In {cls.__name__}, put AggregateFormMixin before the form's base.")

    def full_clean(self) -> None:
        """Clean as Django does, with every check gathered."""
        if isinstance(self, BaseFormSet):
            with cleaning_formset(self, self._cross_checks):
                return super().full_clean()
        for check in self._cross_checks:  # A view may have removed a field from this instance.
            check.require_known(type(self), getattr(self, "base_fields", {}) | self.fields)
        if not self.is_bound:
            return super().full_clean()
        self._cleaning = FormCleaning(self, self._cross_checks, self._is_partial)
        try:
            with self._cleaning:
                return super().full_clean()
        finally:
            self._cleaning = None

    def __getitem__(self, name: str) -> BoundField:
        bound = super().__getitem__(name)
        if self._cleaning is not None:
            self._cleaning.gather_in(bound)  # No sooner, as a hook may yet replace the field.
        return bound
