"""The errors of a database that are the client's doing. Any doubt leaves one a 500."""

import logging
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from typing import Any

from django.apps import apps
from django.core.exceptions import ValidationError
from django.core.validators import (
    DecimalValidator,
    MaxLengthValidator,
    MaxValueValidator,
    MinValueValidator,
)
from django.db import Error, models
from django.db.models.fields import PositiveIntegerRelDbTypeMixin
from django.http import HttpRequest

from ..conf import conf
from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, VALIDATION_ERR, Failure
from ..failures.paths import Path
from ..failures.text import one_line, shorten
from ..failures.wording import Message, Wording, gettext_noop
from ..internals.failed_queries import is_of_a_parameter, start_noting, values_being_written
from ..reading.streams import has_body
from .drivers import Diagnosis, diagnose

CONFLICT = "CONFLICT"
DATABASE_ERRORS = (Error, OverflowError)

_TAKEN = Message(gettext_noop("is already taken"))
_TAKEN_SOMEWHERE = Message(gettext_noop("a value, or a combination of values, is already taken"))
_PROTECTED = Message(gettext_noop("this cannot be deleted, as other data refers to it"))
OVERFLOW = Message(gettext_noop("is too large, too small or too long to be stored"))
_OVERFLOW_SOMEWHERE = Message(
    gettext_noop("a value is too large, too small or too long to be stored")
)
_LIMITS = (DecimalValidator, MaxLengthValidator, MaxValueValidator, MinValueValidator)

logger = logging.getLogger("mindoff_validation")
start_noting()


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


def _failure_for(error: BaseException, request: HttpRequest | None) -> Failure | None:
    if isinstance(error, models.ProtectedError | models.RestrictedError):
        return Failure((), "protected", _PROTECTED, CONFLICT)
    if isinstance(error, OverflowError):
        may_be_clients = values_being_written(error) is not None or _has_input(request)
        return _overflow(error) if is_of_a_parameter(error) and may_be_clients else None
    found = diagnose(error)
    if found is None:
        return None
    if found.cause == "overflow":  # In a SELECT, it is the code's arithmetic.
        return _overflow(error) if values_being_written(error) is not None else None
    return _taken(found) if found.cause == "unique" else _violated(found)


def _models(table: str | None) -> Iterator[type[models.Model]]:
    for model in apps.get_models(include_auto_created=True):
        if table in (None, model._meta.db_table.rpartition(".")[2].strip('"')):
            yield model


def _constraints(table: str | None) -> list[Any]:
    return [each for model in _models(table) for each in model._meta.constraints]


def _constraint(found: Diagnosis) -> Any:
    return next((each for each in _constraints(found.table) if each.name == found.constraint), None)


def _taken(found: Diagnosis) -> Failure | None:
    fields = {
        field.name: field
        for model in _models(found.table)
        for field in model._meta.local_concrete_fields
        if field.column in found.columns
    }
    is_automatic = len(fields) == 1 and isinstance(next(iter(fields.values())), models.AutoField)
    if found.table and is_automatic:
        return None  # Its sequence is behind, which no client can mend.
    constraint = _constraint(found) or _constraint_on(found.table, {*fields})
    names = _fields_of(constraint) if constraint else [*fields]
    path: Path = (names[0],) if len(names) == 1 else ()
    message: Wording = _TAKEN if path else _TAKEN_SOMEWHERE
    if constraint and _has_own_message(constraint):
        message = constraint.get_violation_error_message()
    return Failure(path, "unique", message, CONFLICT)


def _has_own_message(constraint: models.BaseConstraint) -> bool:
    return constraint.violation_error_message != constraint.default_violation_error_message


def _constraint_on(table: str | None, names: set[str]) -> Any:
    """The one constraint on these fields. SQLite names the columns, and not their constraint."""
    every = _constraints(table) if table and names else []
    alike = [each for each in every if set(getattr(each, "fields", ())) == names]
    return alike[0] if len(alike) == 1 else None


def _fields_of(constraint: models.UniqueConstraint) -> list[str]:
    return [*{*constraint.fields, *models.Q(*constraint.expressions).referenced_base_fields}]


def _violated(found: Diagnosis) -> Failure | None:
    if constraint := _constraint(found):
        return Failure((), "constraint", constraint.get_violation_error_message(), VALIDATION_ERR)
    # A PositiveIntegerField's own check, which is named after its column.
    name = found.constraint or ""
    for model in _models(found.table):
        table = model._meta.db_table
        for field in model._meta.local_concrete_fields:
            column = field.column
            is_its = name in (column, f'"{column}" >= 0', f"{table}.{column}") or (
                name.startswith(f"{table}_{column}_") and name.endswith("check")
            )
            if is_its and issubclass(type(field), PositiveIntegerRelDbTypeMixin):
                return Failure((field.name,), "overflow", OVERFLOW)
    return None


def _has_input(request: HttpRequest | None) -> bool:
    """Whether the client gave a value: in the path, the query, the body or a validated header."""
    if request is None:
        return False
    match = request.resolver_match
    is_in_url = request.META.get("QUERY_STRING") or (match and (match.args or match.kwargs))
    headers = getattr(getattr(request, "validated", None), "headers", None)
    return bool(is_in_url or headers) or has_body(request)


def _overflow(error: BaseException) -> Failure:
    written = values_being_written(error)
    names = {field.name for field, value in written or () if not _fits(field, value)}
    path = (*names,) if len(names) == 1 else ()
    return Failure(path, "overflow", OVERFLOW if path else _OVERFLOW_SOMEWHERE)


def _fits(field: "models.Field[Any, Any]", value: Any) -> bool:
    try:
        for validator in field.validators if value is not None else ():
            if isinstance(validator, _LIMITS):
                validator(value)
        if isinstance(value, datetime) and value.tzinfo:
            value.astimezone(UTC)
    except (ValidationError, OverflowError):
        return False
    except (TypeError, AttributeError):  # An expression, or text for a number.
        return True
    return not isinstance(value, timedelta) or abs(value) < timedelta(microseconds=2**63)
