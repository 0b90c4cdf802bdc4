"""Makes one user's imports take turns, across threads, processes and servers."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.contrib.auth import get_user_model
from django.db import OperationalError, connections, router, transaction
from django.db.models import F, QuerySet


class BusyError(Exception):
    """The database gave up waiting for the turn."""


@contextmanager
def turn_of(user: Any) -> Iterator[None]:
    """A transaction that locks the user's row. Not every storage or cache has a lock to offer."""
    model: Any = get_user_model()
    database = router.db_for_write(model)
    features = connections[database].features
    row: QuerySet[Any] = QuerySet(model, using=database).filter(pk=user.pk)
    with transaction.atomic(database):
        try:
            if features.has_select_for_update:
                list(row.select_for_update(no_key=features.has_select_for_no_key_update))
            else:  # SQLite locks only for a write.
                row.update(**{model.USERNAME_FIELD: F(model.USERNAME_FIELD)})
        except OperationalError as error:
            raise BusyError from error
        yield
