"""Where in a query an error arose. Django's errors do not say, but their tracebacks do.

An error that has lost its traceback, as a pickled one has, arose nowhere that we know.
"""

from collections.abc import Collection
from traceback import walk_tb
from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.base.operations import BaseDatabaseOperations
from django.db.backends.utils import CursorWrapper
from django.db.models import Field, Model
from django.db.models.sql.compiler import SQLInsertCompiler, SQLUpdateCompiler
from django.db.utils import Error

_WRITING = ("execute_sql", "execute_returning_sql")  # The second is from Django 6.
_CALLING_THE_DRIVER = ("_execute", "_executemany", "callproc")
# The first moves a datetime to the database's time zone. Under DEBUG, the second gives the
# parameters to SQLite again, and its error takes the place of the query's own.
_PREPARING_PARAMETERS = ("adapt_datetimefield_value", "last_executed_query")


class WrittenValues(list[tuple["Field[Any, Any]", object]]):
    """Each field and value of an INSERT or UPDATE."""

    model: type[Model] | None = None


def values_being_written(error: BaseException) -> WrittenValues | None:
    """The values of the ORM's INSERT or UPDATE that raised, or None for any other cause."""
    compiler = _raised_in(error, (SQLInsertCompiler, SQLUpdateCompiler), _WRITING)
    if compiler is None:
        return None
    query = compiler.query
    written = WrittenValues()
    written.model = query.model
    if isinstance(compiler, SQLUpdateCompiler):
        written.extend((field, value) for field, _, value in query.values)
        return written
    for row in query.objs:
        # `getattr` would query for a deferred field.
        written.extend((field, vars(row).get(field.attname)) for field in query.fields)
    return written


def is_of_a_parameter(error: BaseException) -> bool:
    """Whether this is an OverflowError from handing a value to the database's driver."""
    if not isinstance(error, OverflowError):
        return False
    cursor = _raised_in(error, CursorWrapper, _CALLING_THE_DRIVER)
    operations = _raised_in(error, BaseDatabaseOperations, _PREPARING_PARAMETERS)
    return cursor is not None or operations is not None


def is_of_a_requests_commit(error: BaseException) -> bool:
    """Whether a COMMIT raised this, on a database that has ATOMIC_REQUESTS."""
    if not isinstance(error, Error):
        return False
    connection = _raised_in(error, BaseDatabaseWrapper, ("commit",))
    return connection is not None and bool(connection.settings_dict["ATOMIC_REQUESTS"])


def _raised_in(
    error: BaseException, classes: type | tuple[type, ...], methods: Collection[str]
) -> Any:
    """The `self` of the innermost such method that the error passed through, or None."""
    frames = [frame for frame, _ in walk_tb(error.__traceback__)]
    for frame in reversed(frames):
        if frame.f_code.co_name in methods:
            owner = frame.f_locals.get("self")
            if isinstance(owner, classes):
                return owner
    return None
