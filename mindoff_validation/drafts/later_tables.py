"""Catches a `clean()` that asks the database about rows which its `save()` is yet to write."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Any, NoReturn

from django.db import connections, router
from django.db.models import Model

from ..internals.related_rows import forget_prefetched_of
from .draft import Draft
from .watching import ReadsLaterRows


def stopping_at_later_tables(draft: Draft) -> AbstractContextManager[None]:
    """While this is open, a query of such a table raises ReadsLaterRows."""
    models = _written_after(draft)
    return _before_queries_of(models, _stop) if models else nullcontext()


@contextmanager
def noting_own_table(draft: Draft) -> Iterator[list[str]]:
    """The list gets each query of the draft's table, which does not have its siblings yet."""
    queries: list[str] = []
    with _before_queries_of([draft.model], queries.append):
        yield queries


def _before_queries_of(
    models: list[type[Model]], act: Callable[[str], None]
) -> AbstractContextManager[None]:
    connection = connections[router.db_for_read(models[0])]
    tables = [connection.ops.quote_name(model._meta.db_table) for model in models]

    def act_and_run(execute: Any, sql: str, *arguments: object) -> object:
        if any(table in sql for table in tables):
            act(sql)
        return execute(sql, *arguments)

    return connection.execute_wrapper(act_and_run)


def _stop(sql: str) -> NoReturn:
    raise ReadsLaterRows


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
