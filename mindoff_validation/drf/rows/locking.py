"""Locks the rows that a save will update. Django would insert again one that has been deleted."""

from collections.abc import Sequence

from django.db import connections, router
from django.db.models import Model

from ...batching.querysets import in_chunks, most_parameters
from ...drafts.write_order import key_order


def lock_and_find_deleted(rows: Sequence[Model]) -> list[int]:
    """Return the indexes of those that are gone. Call it in a transaction."""
    stored = sorted((row for row in rows if not row._state.adding), key=key_order)
    if not stored:
        return []
    model = type(stored[0])
    alias = router.db_for_write(model, instance=stored[0])
    alike = [
        r for r in stored if type(r) is model and router.db_for_write(model, instance=r) == alias
    ]
    # The weaker lock lets others go on adding rows that refer to these.
    no_key = connections[alias].features.has_select_for_no_key_update
    locked = model._meta.base_manager.using(alias).select_for_update(no_key=no_key).order_by("pk")
    found: set[object] = set()
    for keys in in_chunks(
        [row.pk for row in alike], most_parameters(alias) // len(model._meta.pk_fields)
    ):
        found.update(locked.filter(pk__in=keys).values_list("pk", flat=True))
    # A row that was made by hand may hold its key in another type than it is read as.
    unseen = (row for row in alike if row.pk not in found)
    deleted = {id(row) for row in unseen if not locked.filter(pk=row.pk).exists()}
    return [index for index, row in enumerate(rows) if id(row) in deleted]
