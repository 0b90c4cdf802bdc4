"""What Django has no public way to say or do."""

import copy
import inspect
import io
import traceback
from collections.abc import Callable
from typing import Any, NamedTuple

from django.core.exceptions import EmptyResultSet
from django.db.models.query import ModelIterable, QuerySet
from django.db.models.sql.compiler import SQLInsertCompiler, SQLUpdateCompiler
from django.db.utils import DJANGO_VERSION_PICKLE_KEY
from django.utils.translation import trans_real

_USUAL_FETCH_MODE = getattr(QuerySet(), "_fetch_mode", None)
# Wrapped, as Django has no hook between reading a form and the CSRF check that asks for it.
FORM_LOADER = "_load_post_and_files"


# The attributes of a model's field that DRF's field is made from.
FIELD_OPTIONS = (
    "_choices",
    "validators",
    "max_length",
    "null",
    "blank",
    "default",
    "editable",
    "verbose_name",
    "help_text",
    "max_digits",
    "decimal_places",
)


def kept_body(request: Any) -> bytes | None:
    """The body if it is in memory. `request.body` would read it, under the project's limit."""
    return getattr(request, "_body", None)


def keep_body(request: Any, body: bytes) -> None:
    request._body, request._stream = body, io.BytesIO(body)


def forget_body(request: Any) -> None:
    vars(request).pop("_body", None)


def stream_of(request: Any) -> Any:
    """To measure a body that has no Content-Length."""
    return getattr(request, "_stream", None) or io.BytesIO()


def was_read(request: Any) -> bool:
    return bool(request._read_started)


def restart(request: Any, stream: Any) -> None:
    """Let the request be read again, from the start of `stream`."""
    stream.seek(0)
    request._stream, request._read_started = stream, False


def keep_form(request: Any, fields: Any, files: Any) -> None:
    """Django parses forms for POST alone. Kept on the request, the files are closed with it."""
    request._post, request._files = fields, files


def forget_form(request: Any) -> None:
    for name in ("_post", "_files"):
        vars(request).pop(name, None)


def closed_over(function: Any, name: str) -> Any:
    code = getattr(function, "__code__", None)
    if code is None or name not in code.co_freevars:
        return None
    return function.__closure__[code.co_freevars.index(name)].cell_contents


def required_methods(function: Any) -> list[str] | None:
    """`require_http_methods` leaves no mark on the view that it wraps."""
    return closed_over(function, "request_method_list")  # type: ignore[no-any-return]


def is_unread_queryset(value: Any) -> bool:
    """Any public question would run it."""
    return getattr(value, "_result_cache", ()) is None


def loaded_translations() -> tuple[dict[str, Any], Any]:
    """The catalogues in memory by language, and the default one."""
    return trans_real._translations, trans_real._default  # type: ignore[attr-defined]


def active_catalogue() -> Any:
    """`gettext` would look it up anew for each message."""
    return trans_real.catalog()


def watch_statements(connection: Any, wrapper: Any) -> Callable[[], None]:
    """As `execute_wrapper` does, but it need not end in turn with the wrappers of others."""
    connection.execute_wrappers.insert(0, wrapper)
    return lambda: connection.execute_wrappers.remove(wrapper)


def gives_each_row_alone(queryset: Any) -> bool:
    """Whether a row is the same if it is fetched among others as if `get` fetches it."""
    query = queryset.query
    is_special = query.is_sliced or query.combinator or query.distinct_fields
    is_special = is_special or query.select_for_update or queryset._known_related_objects
    has_window = any(each.contains_over_clause for each in query.annotations.values())
    return queryset._iterable_class is ModelIterable and not (is_special or has_window)


def gives_bare_rows(queryset: Any) -> bool:
    """Whether its instances hold the model's columns, and nothing else."""
    query = queryset.query
    has_more = query.select_related or query.annotations or query.extra
    has_more = has_more or queryset._prefetch_related_lookups or query.deferred_loading[0]
    return not has_more and getattr(queryset, "_fetch_mode", None) is _USUAL_FETCH_MODE


def conditions_of(queryset: Any) -> tuple[Any, ...]:
    """Equal for two querysets of one manager that select the same rows."""
    return queryset.db, queryset.query.where, queryset.query.annotations


def selects_everything(queryset: Any) -> bool:
    query = queryset.query
    return not (query.where or query.alias_map or query.distinct or query.extra_tables)


class Statement(NamedTuple):
    sql: str
    columns: list[Any]


def statement_of(queryset: Any) -> tuple[Statement, Any]:
    """Its SQL, which can be run again, and its parameters."""
    compiler = queryset.query.get_compiler(queryset.db)
    try:
        sql, parameters = compiler.as_sql()
    except EmptyResultSet:
        return Statement("", []), ()
    return Statement(sql, [column for column, _, _ in compiler.select]), parameters


def run_statement(connection: Any, statement: Statement, parameters: list[Any]) -> list[Any]:
    """The rows as `values_list` would give them."""
    with connection.cursor() as cursor:
        cursor.execute(statement.sql, parameters)
        rows = [list(row) for row in cursor.fetchall()]
    for at, column in enumerate(statement.columns):
        for convert in connection.ops.get_db_converters(column) + column.get_db_converters(
            connection
        ):
            for row in rows:
                row[at] = convert(row[at], column, connection)
    return rows


def cloner_of(instance: Any) -> Callable[[], Any]:
    """A maker of instances like this new one, in a fifth of the time of `from_db`."""
    model, values, state = type(instance), vars(instance).copy(), instance._state
    state_class, own = type(state), {k: v for k, v in vars(state).items() if k != "fields_cache"}

    def clone() -> Any:
        new, new_state = object.__new__(model), object.__new__(state_class)
        new.__dict__, new_state.__dict__ = values.copy(), own.copy()
        new._state = new_state
        return new

    return clone


def deep_copy_of(instance: Any) -> Any:
    duplicate = copy.deepcopy(instance)
    vars(duplicate).pop(DJANGO_VERSION_PICKLE_KEY, None)  # Copying goes the way of pickling.
    return duplicate


def values_being_written(error: BaseException) -> list[tuple[Any, Any]] | None:
    """Each field and value of the ORM's INSERT or UPDATE that raised. None for any other cause."""
    for frame, _ in traceback.walk_tb(error.__traceback__):
        compiler = frame.f_locals.get("self")
        if isinstance(compiler, SQLInsertCompiler):
            query: Any = compiler.query
            return [(f, vars(row).get(f.attname)) for row in query.objs for f in query.fields]
        if isinstance(compiler, SQLUpdateCompiler):
            return [(field, value) for field, _, value in vars(compiler.query)["values"]]
    return None


def form_cleaning(instance: Any) -> Any:
    """The ModelForm that has called this instance's `full_clean`, which is not told of it."""
    for frame, _ in traceback.walk_stack(inspect.currentframe()):
        if frame.f_code.co_name == "_post_clean":
            form = frame.f_locals.get("self")
            return form if getattr(form, "instance", None) is instance else None
    return None
