"""The query for some keys. For a few of them, writing its SQL takes longer than running it."""

from collections.abc import Iterable
from typing import Any

from django.core.signals import setting_changed
from django.db import connections

from ..internals import django
from ..support.caches import BoundedCache
from .columns import Column

_FEW = 16

_statements: BoundedCache[django.Statement] = BoundedCache(size=1024)
setting_changed.connect(lambda **kwargs: _statements.clear(), weak=False)


def among(queryset: Any, column: Column, keys: list[Any]) -> Any:
    return queryset.filter(**{f"{column.name}__in": keys}).order_by()


def rows_among(queryset: Any, column: Column, keys: list[Any], names: list[str]) -> Iterable[Any]:
    if len(keys) > _FEW or not django.selects_everything(queryset):
        return list(among(queryset, column, keys).values_list(*names))
    # Only the text is kept, and it holds nothing of this request.
    connection, shape = (
        connections[queryset.db],
        (queryset.db, queryset.model, column.name, len(keys)),
    )
    parameters = [column.field.get_db_prep_value(key, connection) for key in keys]
    if (statement := _statements.get(shape)) is None:
        rows = among(queryset, column, keys).values_list(*names)
        statement, own = django.statement_of(rows)
        if list(own) != parameters:  # This database takes its keys in some other way.
            return list(rows)
        _statements.keep(shape, statement)
    return django.run_statement(connection, statement, parameters)
