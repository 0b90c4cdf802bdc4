"""What Django's ORM has no public way to say about a queryset, a row or a connection."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias

from django.core.exceptions import EmptyResultSet
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.utils import names_digest
from django.db.models import Model, Prefetch, QuerySet, sql
from django.db.models.base import ModelState
from django.db.models.fields.related_descriptors import ReverseManyToOneDescriptor
from django.db.models.query import ModelIterable

AnyQuerySet: TypeAlias = "QuerySet[Any]"

# The private methods that a queryset filters and fetches by.
FETCHING_METHODS = (
    "_filter_or_exclude",
    "_filter_or_exclude_inplace",
    "_fetch_all",
    "_prefetch_related_objects",
)
_USUAL_FETCH_MODE = getattr(QuerySet(), "_fetch_mode", None)


def _prefetches(queryset: AnyQuerySet) -> tuple["str | Prefetch[Any]", ...]:
    return tuple(vars(queryset)["_prefetch_related_lookups"])


def _prefetches_unshared_rows(model: type[Model], lookup: "str | Prefetch[Any]") -> bool:
    """One step to many rows gives each row its own. Along other paths, rows may share one."""
    prefetch = Prefetch(lookup) if isinstance(lookup, str) else lookup
    goes_further = prefetch.queryset is not None and _prefetches(prefetch.queryset)
    descriptor = getattr(model, prefetch.prefetch_through, None)
    return isinstance(descriptor, ReverseManyToOneDescriptor) and not goes_further


def gives_each_row_alone(queryset: AnyQuerySet) -> bool:
    """Whether a row that is fetched among others is the same as one that `get()` fetches."""
    query = queryset.query
    is_limited = query.is_sliced or query.combinator or query.distinct_fields
    has_window = any(each.contains_over_clause for each in query.annotations.values())
    return (
        type(query) is sql.Query
        and queryset._iterable_class is ModelIterable
        and getattr(queryset, "_fetch_mode", None) is _USUAL_FETCH_MODE
        and not (is_limited or has_window or query.extra or query.select_for_update)
        and all(_prefetches_unshared_rows(queryset.model, each) for each in _prefetches(queryset))
    )


def gives_bare_rows(queryset: AnyQuerySet) -> bool:
    """Whether its rows hold nothing that was joined, annotated or prefetched."""
    query = queryset.query
    return not (query.select_related or query.annotations or _prefetches(queryset))


def state_of(queryset: AnyQuerySet) -> tuple[object, ...]:
    """Return what is equal for two living querysets only if they fetch the same rows alike."""
    # Reading `query` applies a related manager's filter, so it comes first.
    query = vars(queryset.query.chain())
    own = vars(queryset) | {"_query": None, "_result_cache": None}
    # Prefetch objects and model instances are equal too easily.
    prefetches = [each if isinstance(each, str) else id(each) for each in _prefetches(queryset)]
    known = vars(queryset)["_known_related_objects"]
    owners = [id(row) for rows in known.values() for row in rows.values()]
    return type(queryset), queryset.db, query, own, prefetches, owners


def copy_row(row: Model) -> Model:
    """Return what `copy.copy` gives for a row of a plain model, in a fifth of the time."""
    state = ModelState()
    vars(state).update(row._state.__getstate__(), fields_cache=row._state.fields_cache.copy())
    duplicate = object.__new__(type(row))
    vars(duplicate).update(vars(row), _state=state)
    return duplicate


def digest_in_index_name(table: str, columns: list[str]) -> str:
    """The part that a migration puts in the name of an index or a check on these columns."""
    return names_digest(table, *columns, length=8)


def prepare_parameters(queryset: AnyQuerySet) -> None:
    """Raise what running the query would raise before it reached the database."""
    with suppress(EmptyResultSet):
        queryset.query.chain().get_compiler(queryset.db).as_sql()


def wrap_statements(
    connection: BaseDatabaseWrapper, wrapper: Callable[..., Any]
) -> Callable[[], None]:
    """Do as `execute_wrapper` does, but return an undo that need not wait for later wrappers."""
    connection.execute_wrappers.insert(0, wrapper)
    return lambda: connection.execute_wrappers.remove(wrapper)
