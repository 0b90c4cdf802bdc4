"""Failures to and from the validation errors of Django and DRF. DRF is never imported here."""

import sys
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import NON_FIELD_ERRORS
from django.core.exceptions import ValidationError as DjangoValidationError

from ..errors import MindoffValidationError, ValidationError
from .declared import found_by
from .failure import INVALID_PAYLOAD, VALIDATION_ERR, Failure
from .paths import Path
from .wording import Message, gettext_noop

_FAILED = Message(gettext_noop("Validation Failed"))


class FailureCode(str):
    """An error code that carries its Failure.

    Django and DRF rebuild their errors at every level, keeping only the text and the code.
    `failure.path` is relative to wherever the error ends up.
    """

    failure: Failure

    @classmethod
    def of(cls, name: str, failure: Failure) -> "FailureCode":
        code = cls(name)
        code.failure = failure
        return code


def failures_of(error: BaseException) -> list[Failure] | None:
    """What a validation error of ours, Django's or DRF's reports. None for any other exception.

    A group that holds only validation errors reports what they all do.
    """
    if isinstance(error, MindoffValidationError):
        return _our_failures(error)
    if isinstance(error, ValidationError):
        held: list[Failure] | None = getattr(error, "failures", None)
        return held or [Failure((), "invalid", str(error), error.code, "ValidationError")]
    if isinstance(error, DjangoValidationError):
        return list(_django_failures(error))
    drf = sys.modules.get("rest_framework.exceptions")
    if drf is not None and isinstance(error, drf.ValidationError):
        return list(detail_failures(error.detail))
    if isinstance(error, BaseExceptionGroup):
        return _group_failures(error)
    return None


def error_of_group(error: BaseException) -> MindoffValidationError | None:
    """One error for a group that holds only validation errors, at any depth. Otherwise None."""
    if not isinstance(error, BaseExceptionGroup) or (failures := failures_of(error)) is None:
        return None
    members = list(_members(error))
    ours = [member for member in members if isinstance(member, MindoffValidationError)]
    if len(members) == len(ours) == 1:
        return ours[0]
    # A code that was chosen, such as PERMISSION_DENIED, says more than the two general ones.
    chosen = [each for each in ours if each.code not in (VALIDATION_ERR, INVALID_PAYLOAD)]
    leader = next(iter(chosen or ours), None)
    code = leader.code if leader else INVALID_PAYLOAD
    merged = MindoffValidationError._of(failures, code, _FAILED.template)
    merged.category = leader.category if leader else merged.category
    merged.__cause__ = error
    return merged


def _members(error: BaseException) -> Iterator[BaseException]:
    if isinstance(error, BaseExceptionGroup):
        for inner in error.exceptions:
            yield from _members(inner)
    else:
        yield error


def _group_failures(group: BaseException) -> list[Failure] | None:
    failures: list[Failure] = []
    for member in _members(group):
        if (found := failures_of(member)) is None:
            return None
        failures += found
    return failures


def _our_failures(error: MindoffValidationError) -> list[Failure]:
    if not error.failures:
        is_default = type(error.message) is str and error.message == _FAILED.template
        return [
            Failure(
                (),
                "invalid",
                _FAILED if is_default else error.message,
                error.code,
                "ValidationError",
            )
        ]
    failures = [failure.moved(failure.path) for failure in error.failures]
    if error.code != INVALID_PAYLOAD:
        # These join a larger answer, where a code given to finalize() would otherwise be lost.
        for failure in failures:
            if failure.code == VALIDATION_ERR:
                failure.code = error.code
    return failures


def _django_failures(error: DjangoValidationError) -> Iterator[Failure]:
    by_field = getattr(error, "error_dict", None) or {NON_FIELD_ERRORS: error.error_list}
    for field, errors in by_field.items():
        path = () if field == NON_FIELD_ERRORS else (field,)
        for each in errors:
            yield _failure(path, each.code, each.messages[0])


def detail_failures(detail: Any, path: Path = ()) -> Iterator[Failure]:
    """Flatten DRF's `serializer.errors`, whether it reports lists as lists or by index."""
    serializer = getattr(detail, "serializer", None)
    if serializer is None:
        return _flattened(detail, path)
    found = (found_by(serializer, failure) for failure in _flattened(detail, ()))
    return (failure.moved((*path, *failure.path)) for failure in found) if path else found


def _flattened(detail: Any, path: Path) -> Iterator[Failure]:
    if isinstance(detail, Mapping):
        from rest_framework.settings import api_settings

        for key, inner in detail.items():
            is_own = key in (api_settings.NON_FIELD_ERRORS_KEY, NON_FIELD_ERRORS)
            yield from _flattened(inner, path if is_own else (*path, key))
    elif isinstance(detail, list):
        for index, inner in enumerate(detail):
            is_item = isinstance(inner, Mapping | list)
            yield from _flattened(inner, (*path, index) if is_item else path)
    else:
        yield _failure(path, getattr(detail, "code", None), str(detail))


def _failure(path: Path, code: object, message: str) -> Failure:
    if isinstance(code, FailureCode):
        return code.failure.moved((*path, *code.failure.path))
    return Failure(path, str(code or "invalid"), message, type="ValidationError")
