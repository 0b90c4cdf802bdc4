"""Where in a query an error arose. Django's errors do not say, so we note it as they pass."""

import functools
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.models import Field, Model
from django.db.models.sql.compiler import SQLInsertCompiler, SQLUpdateCompiler
from django.db.utils import DatabaseErrorWrapper, Error

_WRITTEN = "mindoff_validation_written"
_OF_A_PARAMETER = "mindoff_validation_of_a_parameter"
_OF_A_COMMIT = "mindoff_validation_of_a_commit"
# These move a datetime to the database's time zone before the driver sees it.
_BACKENDS_WITHOUT_ZONES = ("sqlite3", "mysql")


class WrittenValues(list[tuple["Field[Any, Any]", object]]):
    """Each field and value of an INSERT or UPDATE. A pickled error leaves them behind."""

    model: type[Model] | None = None

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return list, ()


def values_being_written(error: BaseException) -> WrittenValues | None:
    """The values of the ORM's INSERT or UPDATE that raised, or None for any other cause."""
    return vars(error).get(_WRITTEN)


def is_of_a_parameter(error: BaseException) -> bool:
    """Whether this is an OverflowError from handing a value to the database's driver."""
    return _OF_A_PARAMETER in vars(error)


def is_of_a_requests_commit(error: BaseException) -> bool:
    """Whether a COMMIT raised this, on a database that has ATOMIC_REQUESTS."""
    return _OF_A_COMMIT in vars(error)


@functools.cache
def start_noting() -> None:
    """Wrap the methods that such errors pass through. Their results and errors stay the same."""
    _on_error(SQLInsertCompiler, "execute_sql", _note_insert)
    _on_error(SQLUpdateCompiler, "execute_sql", _note_update)
    if hasattr(SQLUpdateCompiler, "execute_returning_sql"):  # From Django 6.
        _on_error(SQLUpdateCompiler, "execute_returning_sql", _note_update)
    _on_error(BaseDatabaseWrapper, "commit", _note_commit)
    for backend in _BACKENDS_WITHOUT_ZONES:
        with suppress(ImportError):  # A Python without SQLite.
            operations = import_module(f"django.db.backends.{backend}.operations")
            _on_error(operations.DatabaseOperations, "adapt_datetimefield_value", _note_parameter)
    leave = DatabaseErrorWrapper.__exit__

    @functools.wraps(leave)
    def leave_driver(wrapper: Any, kind: Any, error: Any, traceback: Any) -> Any:
        if error is not None:
            _note_parameter(wrapper, error)
        return leave(wrapper, kind, error, traceback)

    setattr(DatabaseErrorWrapper, "__exit__", leave_driver)  # noqa: B010


def _on_error(cls: type, name: str, note: Callable[[Any, Exception], None]) -> None:
    method = getattr(cls, name)

    @functools.wraps(method)
    def noting(owner: object, *args: object, **kwargs: object) -> object:
        try:
            return method(owner, *args, **kwargs)
        except (Error, OverflowError) as error:
            note(owner, error)
            raise

    setattr(cls, name, noting)


def _note_parameter(owner: object, error: Exception) -> None:
    if isinstance(error, OverflowError):
        vars(error)[_OF_A_PARAMETER] = True


def _note_commit(connection: BaseDatabaseWrapper, error: Exception) -> None:
    if connection.settings_dict["ATOMIC_REQUESTS"]:
        vars(error)[_OF_A_COMMIT] = True


def _note_written(compiler: Any, error: Exception, values: WrittenValues) -> None:
    values.model = compiler.query.model
    vars(error).setdefault(_WRITTEN, values)


def _note_insert(compiler: Any, error: Exception) -> None:
    rows, fields = compiler.query.objs, compiler.query.fields
    values = ((field, vars(row).get(field.attname)) for row in rows for field in fields)
    _note_written(compiler, error, WrittenValues(values))


def _note_update(compiler: Any, error: Exception) -> None:
    values = ((field, value) for field, _, value in compiler.query.values)
    _note_written(compiler, error, WrittenValues(values))
