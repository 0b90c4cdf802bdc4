"""The errors of a database that are the client's doing. Any doubt leaves one a 500."""

import logging

from django.db import Error, models
from django.http import HttpRequest

from ..batching.columns import ModelField
from ..conf import conf
from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, VALIDATION_ERR, Failure
from ..failures.paths import Path
from ..failures.text import one_line, shorten
from ..failures.wording import Message, Wording, gettext_noop
from ..internals.failed_queries import WrittenValues, is_of_a_parameter, values_being_written
from ..reading.streams import has_body
from . import capacity
from .constraints import Refusal
from .drivers import Cause, diagnose

CONFLICT = "CONFLICT"
DATABASE_ERRORS = (Error, OverflowError)

_TAKEN = Message(gettext_noop("is already taken"))
_TAKEN_SOMEWHERE = Message(gettext_noop("a value, or a combination of values, is already taken"))
_PROTECTED = Message(gettext_noop("this cannot be deleted, as other data refers to it"))
OVERFLOW = Message(gettext_noop("is too large, too small or too long to be stored"))
_OVERFLOW_SOMEWHERE = Message(
    gettext_noop("a value is too large, too small or too long to be stored")
)
_UNSTORABLE = Message(gettext_noop("must hold only characters and numbers that can be stored"))

logger = logging.getLogger("mindoff_validation")


def as_clients_error(
    error: BaseException, request: HttpRequest | None
) -> MindoffValidationError | None:
    """Our error for what the database refused in this request, or None if that is a bug."""
    if not (isinstance(error, DATABASE_ERRORS) and conf.answer_database_errors):
        return None
    if (failure := _failure_for(error, request)) is None:
        return None
    cause = one_line(shorten(f"{type(error).__name__}: {error.args[:2]}", 1000))
    logger.warning(
        "The database refused a request, which is answered as %r. %s", failure.rule, cause
    )
    code = CONFLICT if failure.code == CONFLICT else INVALID_PAYLOAD
    return MindoffValidationError._of([failure], code, failure.message)


def failure_of_a_write(error: BaseException) -> Failure | None:
    """Return the failure of a row that the database has refused, or None if that is a bug."""
    return _failure_for(error, None) if isinstance(error, DATABASE_ERRORS) else None


def protected_failure() -> Failure:
    """Return the failure of a delete that other rows forbid."""
    return Failure((), "protected", _PROTECTED, CONFLICT)


def unstorable_failure(path: Path = ()) -> Failure:
    """Return the failure of a null character, half of a surrogate pair or NaN."""
    return Failure(path, "overflow", _UNSTORABLE)


def _failure_for(error: BaseException, request: HttpRequest | None) -> Failure | None:
    if isinstance(error, models.ProtectedError | models.RestrictedError):
        return protected_failure()
    written = values_being_written(error)
    if isinstance(error, OverflowError):
        may_be_clients = written is not None or _has_input(request)
        return (
            _overflow(_too_large(written)) if is_of_a_parameter(error) and may_be_clients else None
        )
    found = diagnose(error)
    if found is None:
        return None
    refusal = Refusal(found, written)
    if found.cause == "unique":
        return _taken(refusal)
    if found.cause == "check":
        return _violated(refusal, written)
    if written is None:  # In a SELECT, it is the code's arithmetic.
        return None
    if found.cause == "content":
        return _unstorable(refusal, written)
    return _not_held(found.cause, refusal, written)


def _taken(refusal: Refusal) -> Failure | None:
    constraint = refusal.constraint()
    fields = () if constraint else refusal.taken_fields()
    if refusal.knows_table and len(fields) == 1 and isinstance(fields[0], models.AutoField):
        return None  # Its sequence is behind, which no client can mend.
    constraint = constraint or refusal.constraint_on(fields)
    names = _fields_of(constraint) if constraint else [*{field.name for field in fields}]
    path: Path = (names[0],) if len(names) == 1 else ()
    message: Wording = _TAKEN if path else _TAKEN_SOMEWHERE
    if constraint and _has_own_message(constraint):
        message = constraint.get_violation_error_message()
    return Failure(path, "unique", message, CONFLICT)


def _has_own_message(constraint: models.BaseConstraint) -> bool:
    return constraint.violation_error_message != constraint.default_violation_error_message


def _fields_of(constraint: models.UniqueConstraint) -> list[str]:
    return [*{*constraint.fields, *models.Q(*constraint.expressions).referenced_base_fields}]


def _violated(refusal: Refusal, written: WrittenValues | None) -> Failure | None:
    if constraint := refusal.constraint():
        return Failure((), "constraint", constraint.get_violation_error_message(), VALIDATION_ERR)
    if negative := refusal.negative_fields():
        return _overflow(negative)
    if written and (field := refusal.json_field()):  # It holds NaN, or is nested too deeply.
        return _unstorable(refusal, written) or _overflow([field])
    return None


def _unstorable(refusal: Refusal, written: WrittenValues) -> Failure | None:
    """The failure of a value that shows why it was refused. Any other is the code's mistake."""
    named = [
        f for f in refusal.named_fields() if isinstance(f, models.CharField | models.TextField)
    ]
    for field, value in written:
        is_outside_character_set = field in named and isinstance(value, str) and not value.isascii()
        if is_outside_character_set or capacity.is_unstorable(value):
            return unstorable_failure((field.name,))
    return None


def _not_held(cause: Cause, refusal: Refusal, written: WrittenValues) -> Failure | None:
    if cause == "index":
        return _overflow([f for f, value in written if capacity.may_overflow_an_index(f, value)])
    fields = {field for field, _ in written}
    named = [field for field in refusal.named_fields() if field in fields]
    has_suspect = named or any(capacity.may_overflow_a_number(*each) for each in written)
    if cause == "number" and not has_suspect:
        return None  # The arithmetic of a filter, or a sequence that has run out.
    return _overflow(named or _too_large(written))


def _has_input(request: HttpRequest | None) -> bool:
    """Whether the client gave a value: in the path, the query, the body or a validated header."""
    if request is None:
        return False
    match = request.resolver_match
    is_in_url = request.META.get("QUERY_STRING") or (match and (match.args or match.kwargs))
    headers = getattr(getattr(request, "validated", None), "headers", None)
    return bool(is_in_url or headers) or has_body(request)


def _too_large(written: WrittenValues | None) -> list[ModelField]:
    return [field for field, value in written or () if not capacity.fits(field, value)]


def _overflow(fields: list[ModelField]) -> Failure:
    names = {field.name for field in fields}
    path = (*names,) if len(names) == 1 else ()
    return Failure(path, "overflow", OVERFLOW if path else _OVERFLOW_SOMEWHERE)
