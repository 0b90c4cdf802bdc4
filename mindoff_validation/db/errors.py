"""The errors of a database that are the client's doing. Any doubt leaves one a 500."""

import logging
import traceback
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

from ..conf import conf
from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, VALIDATION_ERR, Failure
from ..failures.paths import Path
from ..failures.text import one_line, shorten
from ..failures.wording import Message, gettext_noop
from ..internals import django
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


def as_clients_error(error: BaseException) -> MindoffValidationError | None:
    if not (isinstance(error, DATABASE_ERRORS) and conf.answer_database_errors):
        return None
    if (failure := _failure_for(error)) is None:
        return None
    cause = one_line(shorten(f"{type(error).__name__}: {error.args[:2]}", 1000))
    logger.warning(
        "The database refused a request, which is answered as %r. %s", failure.rule, cause
    )
    code = CONFLICT if failure.code == CONFLICT else INVALID_PAYLOAD
    return MindoffValidationError._of([failure], code, failure.message)


def _failure_for(error: BaseException) -> Failure | None:
    if isinstance(error, models.ProtectedError | models.RestrictedError):
        return Failure((), "protected", _PROTECTED, CONFLICT)
    if isinstance(error, OverflowError):
        return _overflow(error) if _is_of_a_parameter(error) else None
    found = diagnose(error)
    if found is None:
        return None
    if found.cause == "overflow":  # In a SELECT, it is the code's arithmetic.
        return _overflow(error) if django.values_being_written(error) is not None else None
    return _taken(found) if found.cause == "unique" else _violated(found)


def _models(table: str | None) -> Iterator[Any]:
    for model in apps.get_models(include_auto_created=True):
        if table in (None, model._meta.db_table.rpartition(".")[2].strip('"')):
            yield model


def _constraint(found: Diagnosis) -> Any:
    every = (each for model in _models(found.table) for each in model._meta.constraints)
    return next((each for each in every if each.name == found.constraint), None)


def _taken(found: Diagnosis) -> Failure | None:
    fields = {
        field.name: field
        for model in _models(found.table)
        for field in model._meta.local_concrete_fields
        if field.column in found.columns
    }
    if (
        found.table
        and any(isinstance(field, models.AutoField) for field in fields.values())
        and len(fields) == 1
    ):
        return None  # Its sequence is behind, which no client can mend.
    constraint = _constraint(found) or _constraint_on(found.table, {*fields})
    names = _fields_of(constraint) if constraint else [*fields]
    path: Path = (names[0],) if len(names) == 1 else ()
    message: Any = _TAKEN if path else _TAKEN_SOMEWHERE
    if (
        constraint
        and constraint.violation_error_message != constraint.default_violation_error_message
    ):
        message = constraint.get_violation_error_message()
    return Failure(path, "unique", message, CONFLICT)


def _constraint_on(table: str | None, names: set[str]) -> Any:
    """SQLite names the columns, and not their constraint."""
    every = (
        each for model in (_models(table) if table else ()) for each in model._meta.constraints
    )
    alike = [each for each in every if names and set(getattr(each, "fields", ())) == names]
    return alike[0] if len(alike) == 1 else None


def _fields_of(constraint: Any) -> list[str]:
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


def _is_of_a_parameter(error: OverflowError) -> bool:
    """Raised while Django handed a value to the driver, and not while it read one back."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    modules = [frame.f_globals.get("__name__", "") for frame in frames]
    is_reading = any("convert" in frame.f_code.co_name for frame in frames[-3:])
    is_inside = any(module.startswith("django.db.backends.") for module in modules)
    return is_inside and not is_reading and modules[-1].startswith(("django.", "psycopg"))


def _overflow(error: BaseException) -> Failure:
    written = django.values_being_written(error) or []
    names = {field.name for field, value in written if not _fits(field, value)}
    path = (*names,) if len(names) == 1 else ()
    return Failure(path, "overflow", OVERFLOW if path else _OVERFLOW_SOMEWHERE)


def _fits(field: Any, value: Any) -> bool:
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
