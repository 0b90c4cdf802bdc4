"""Stops a `clean()` that asks the database about rows which its own `save()` is yet to write."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import connections, router
from django.db.models import Model

from ..internals.related_rows import forget_prefetched_of
from .draft import Draft
from .watching import ReadsLaterRows


@contextmanager
def stopping_at_later_tables(draft: Draft) -> Iterator[None]:
    """While this is open, a query of such a table raises ReadsLaterRows."""
    models = _written_after(draft)
    if not models:
        yield
        return
    connection = connections[router.db_for_read(models[0])]
    tables = [connection.ops.quote_name(model._meta.db_table) for model in models]

    def stop_or_run(execute: Any, sql: str, *arguments: object) -> object:
        if any(table in sql for table in tables):
            raise ReadsLaterRows
        return execute(sql, *arguments)

    with connection.execute_wrapper(stop_or_run):
        yield


def _written_after(draft: Draft) -> list[type[Model]]:
    """The models of its nested rows, and the link tables of its sent many-to-many fields."""
    nested: list[Any] = [relation.related_model for relation in draft.outcomes]
    # In a tree, a query of the row's own table is as likely to be about other rows.
    models = [model for model in nested if not issubclass(draft.model, model)]
    for field in draft.model._meta.many_to_many:
        if field.name in draft.values:
            forget_prefetched_of(draft.row, field.name)
            models.append(field.remote_field.through)
    return models


@contextmanager
def noting_own_table(draft: Draft) -> Iterator[list[str]]:
    """The list gets each query of the draft's table, which does not have its siblings yet."""
    connection = connections[router.db_for_read(draft.model)]
    table = connection.ops.quote_name(draft.model._meta.db_table)
    queries: list[str] = []

    def note(execute: Any, sql: str, *arguments: object) -> object:
        if table in sql:
            queries.append(sql)
        return execute(sql, *arguments)

    with connection.execute_wrapper(note):
        yield queries
