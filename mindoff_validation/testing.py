"""`assert_failures`: say in a test exactly which fields fail, and by which rules."""

import json
import sys
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from django.core.exceptions import ValidationError as DjangoValidationError
from django.forms import BaseForm, BaseFormSet
from django.forms.formsets import DELETION_FIELD_NAME
from django.http.response import HttpResponseBase

from .failures import Failure
from .failures.interop import detail_failures, failures_of
from .failures.text import one_line, shorten

__all__ = ["assert_failures"]

# pytest and unittest leave this module's frames out of a traceback.
__tracebackhide__ = True
__unittest = True

_Rules: TypeAlias = str | Sequence[str]
_Expected: TypeAlias = Mapping[str, _Rules] | Mapping[None, _Rules] | Mapping[str | None, _Rules]

_LONGEST_BODY = 300


class _Found(NamedTuple):
    """A failure, as a client would see it."""

    field: str | None
    rule: str
    message: str


def assert_failures(subject: object, expected: _Expected) -> None:
    """Assert that `subject` has exactly these failures, in any order.

    Args:
        subject: A test response in either format, a serializer, a form, a formset, a validation
            error, or what `pytest.raises` gives. It is validated if it has not been yet.
        expected: The rule that each field fails, or a list of several. The key `None` stands for
            no field, and `{}` for a subject that passes.

    Raises:
        AssertionError: A failure is missing or extra, or a response's failures cannot be read.
        TypeError: `subject` is of another kind or has no data, or `expected` is malformed.

    Example:
        >>> from django import forms
        >>> class Subscription(forms.Form):
        ...     email = forms.EmailField()
        >>> assert_failures(Subscription({}), {"email": "required"})
        >>> assert_failures(Subscription({"email": "ada@example.com"}), {})
    """
    missing = Counter(_expected_pairs(expected))
    found = _failures_in(subject)
    extra = []
    for failure in found:
        if missing[failure.field, failure.rule]:
            missing[failure.field, failure.rule] -= 1
        else:
            extra.append(failure)
    if not extra and not missing.total():
        return
    lines = ["The failures are not those expected." if found else "Nothing failed."]
    lines += [f"  missing  {field!r}: {rule!r}" for field, rule in missing.elements()]
    lines += [f"  extra    {field!r}: {rule!r} ({one_line(text)})" for field, rule, text in extra]
    raise AssertionError("\n".join(lines))


def _expected_pairs(expected: _Expected) -> Iterator[tuple[str | None, str]]:
    if not isinstance(expected, Mapping):
        raise TypeError("assert_failures takes a subject, and then a dict: {'email': 'required'}.")
    for field, rules in expected.items():
        names = [rules] if isinstance(rules, str) else rules
        if not names:
            raise TypeError(f"Name a rule for {field!r}, or leave it out if it should pass.")
        for name in names:
            yield field, name


def _failures_in(subject: object) -> list[_Found]:
    if isinstance(subject, HttpResponseBase):
        return _response_failures(subject)
    if isinstance(subject, BaseForm | BaseFormSet) and not subject.is_bound:
        raise TypeError(
            f"This {type(subject).__name__} is unbound. Give it data, even if only {{}}."
        )
    if isinstance(subject, BaseForm):
        return _as_found(_form_failures(subject))
    if isinstance(subject, BaseFormSet):
        return _as_found(_formset_failures(subject))
    if isinstance(subject, BaseException):
        return _as_found(_error_failures(subject))
    # Neither library is imported here: a subject of theirs has loaded it already.
    pytest = sys.modules.get("pytest")
    if pytest is not None and isinstance(subject, pytest.ExceptionInfo):
        return _failures_in(subject.value)
    serializers = sys.modules.get("rest_framework.serializers")
    if serializers is not None and isinstance(subject, serializers.BaseSerializer):
        if not hasattr(subject, "initial_data"):
            raise TypeError(f"This {type(subject).__name__} has nothing to check. Give it data=.")
        return [] if subject.is_valid() else _as_found(detail_failures(subject.errors))
    raise TypeError(
        "assert_failures takes a response, a serializer, a form, a formset or a validation error, "
        f"not a {type(subject).__name__}."
    )


def _as_found(failures: Iterable[Failure]) -> list[_Found]:
    return [_Found(failure.field, str(failure.rule), failure.message) for failure in failures]


def _error_failures(error: BaseException) -> list[Failure]:
    # The native exception of `is_exception=True` holds its own.
    failures = failures_of(error) or getattr(error, "failures", None)
    if not failures:
        raise TypeError(f"This {type(error).__name__} holds no validation failures.") from error
    return failures


def _form_failures(form: BaseForm) -> list[Failure]:
    if not form.errors:
        return []
    return failures_of(DjangoValidationError(form.errors.as_data())) or []


def _formset_failures(formset: "BaseFormSet[Any]") -> Iterator[Failure]:
    yield from failures_of(DjangoValidationError(formset.non_form_errors().as_data())) or []
    # Not `formset.errors`: it leaves deleted forms out, which shifts the indexes.
    for index, form in enumerate(formset.forms):
        failures = _form_failures(form)
        is_deleted = formset.can_delete and form.cleaned_data.get(DELETION_FIELD_NAME)
        if not is_deleted:
            yield from (failure.moved((index, *failure.path)) for failure in failures)


def _response_failures(response: HttpResponseBase) -> list[_Found]:
    status = response.status_code
    if status < 400:
        _refuse_page_with_errors(response)
        return []
    body = _body_of(response)
    items = _listed_failures(body)
    if items:
        return [
            _Found(item["field"], item["rule"], item.get("message", item.get("detail", "")))
            for item in items
        ]
    # What DRF's own exception handler, or `Response(serializer.errors)`, answers.
    details = getattr(response, "data", None)
    if status == 400 and _is_drf_errors(details) and (found := _as_found(detail_failures(details))):
        return found
    shown = shorten(repr(body), _LONGEST_BODY)
    raise AssertionError(f"The response has status {status}, but lists no failures: {shown}")


def _body_of(response: HttpResponseBase) -> object:
    """What the client would read. A DRF response may be unrendered, or not in JSON."""
    content = getattr(response, "content", b"") if getattr(response, "is_rendered", True) else b""
    try:
        return json.loads(content)
    except ValueError:
        return getattr(response, "data", content)


def _listed_failures(body: object) -> list[dict[str, Any]]:
    """The items of an envelope or of problem details."""
    items = body.get("errors", body.get("data")) if isinstance(body, Mapping) else None
    if not isinstance(items, list):
        return []
    are_failures = all(
        isinstance(item, dict) and {"field", "rule"} <= item.keys() for item in items
    )
    return items if are_failures else []


def _is_drf_errors(data: object) -> bool:
    if isinstance(data, Mapping):
        return all(map(_is_drf_errors, data.values()))
    if isinstance(data, list):
        return all(map(_is_drf_errors, data))
    return isinstance(data, str) and hasattr(data, "code")


def _refuse_page_with_errors(response: HttpResponseBase) -> None:
    """A page that shows its form again has status 200, but has not passed."""
    rendered = getattr(response, "context", None) or []
    contexts = rendered if isinstance(rendered, list) else [rendered]
    variables = [each.flatten() if hasattr(each, "flatten") else each for each in contexts]
    for context in (getattr(response, "context_data", None) or {}, *variables):
        for name, value in context.items():
            # By `type`, as `isinstance` would evaluate a lazy object such as the user.
            is_form = issubclass(type(value), BaseForm | BaseFormSet)
            if is_form and value.is_bound and not value.is_valid():
                raise AssertionError(
                    f"The page shows a form with errors. Pass response.context[{name!r}] instead."
                )
