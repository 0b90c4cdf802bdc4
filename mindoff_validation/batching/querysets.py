"""Which querysets can be asked about many values at once, and how many."""

from inspect import getattr_static
from typing import TypeGuard, TypeVar

from django.apps import apps
from django.db import connections, router
from django.db.models import Manager, Model, QuerySet, signals

from ..internals import orm
from ..internals.orm import AnyQuerySet
from ..support.libraries import is_library_code
from .columns import has_stock_methods, holds_immutable_values

T = TypeVar("T")

MOST_ROWS_FOR_A_KEY = 20  # A result is cut short there, as a column need not be unique.

_QUERYSET_METHODS = (
    *("get", "filter", "exists", "order_by", "distinct", "values_list"),
    *("__getitem__", "__iter__", "__len__", *orm.FETCHING_METHODS),
)
_MODEL_METHODS = ("__init__", "from_db", "__copy__", "__reduce__", "__getstate__", "__setstate__")
_OBJECT_METHODS = ("__new__", "__setattr__", "__reduce_ex__")
_MOST_PARAMETERS = 10_000
_PARAMETERS_OF_THE_QUERYSET = 100


class BatchedQuery:
    """Remembers the queryset that a batch was made for, as a hook may change it meanwhile."""

    def __init__(self, queryset: AnyQuerySet) -> None:
        self.queryset = queryset
        self._state = orm.state_of(queryset)

    def covers(self, queryset: object) -> bool:
        """Whether this queryset would fetch what the batch's own does."""
        return isinstance(queryset, QuerySet) and orm.state_of(queryset) == self._state


def can_batch(queryset: object) -> TypeGuard[AnyQuerySet]:
    """Whether asking it for many keys gives what asking it for each would."""
    return (
        isinstance(queryset, QuerySet)
        and has_stock_methods(queryset, _QUERYSET_METHODS)
        and orm.gives_each_row_alone(queryset)
    )


def most_parameters(alias: str) -> int:
    """Return how many values one query of a batch may send to this database."""
    connection = connections[alias]
    if connection.vendor == "sqlite":
        from sqlite3 import SQLITE_LIMIT_VARIABLE_NUMBER  # A Python may lack the module.

        connection.ensure_connection()  # Only an open one knows. Django 5.2 assumes 999.
        limits = [connection.connection.getlimit(SQLITE_LIMIT_VARIABLE_NUMBER)]
    else:
        limits = [connection.features.max_query_params, connection.ops.max_in_list_size()]
    most = min(limit for limit in (*limits, _MOST_PARAMETERS) if limit)
    return most - _PARAMETERS_OF_THE_QUERYSET


def in_chunks(items: list[T], size: int) -> list[list[T]]:
    """Split the items into lists of at most this size."""
    size = max(size, 1)
    return [items[start : start + size] for start in range(0, len(items), size)]


def is_constant(source: object) -> bool:
    """Whether a manager or queryset makes the same query each time, with no code of the project."""
    if router.routers or not has_stock_methods(source, ("all", "filter", "get_queryset")):
        return False
    if isinstance(source, Manager):  # A related manager's method is Django's, but calls another.
        return type(source).get_queryset is Manager.get_queryset
    return isinstance(source, QuerySet)


def is_plain_model(model: type[Model]) -> bool:
    """Whether none of the project's code runs when an instance is made or copied."""
    descriptors = (getattr_static(model, each.attname) for each in model._meta.concrete_fields)
    has_signals = signals.pre_init.has_listeners(model) or signals.post_init.has_listeners(model)
    return (
        not has_signals
        and has_stock_methods(model, _MODEL_METHODS)
        and all(getattr(model, name) is getattr(object, name) for name in _OBJECT_METHODS)
        and all(is_library_code(type(descriptor)) for descriptor in descriptors)
    )


def can_copy_rows(queryset: AnyQuerySet) -> bool:
    """Whether a shallow copy of one of its rows is as good as fetching that row again."""
    model = queryset.model
    return (
        orm.gives_bare_rows(queryset)
        and is_plain_model(model)
        and all(map(holds_immutable_values, model._meta.concrete_fields))
        and model in apps.get_models()  # A copy finds its class by name.
    )
