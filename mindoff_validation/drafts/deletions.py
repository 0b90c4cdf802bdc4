"""The rows that go when others are deleted."""

from collections.abc import Sequence

from django.db import router
from django.db.models import Model, ProtectedError, RestrictedError
from django.db.models.deletion import Collector


def keys_deleted_with(rows: Sequence[Model], model: type[Model]) -> list[object]:
    """Return the keys of the model's rows that deleting `rows`, all of one model, cascades to."""
    if not rows:
        return []
    collector = Collector(router.db_for_write(type(rows[0]), instance=rows[0]))
    try:
        collector.collect(list(rows))
    except (ProtectedError, RestrictedError):  # Then nothing is deleted.
        return []
    table = model._meta.concrete_model
    keys: list[object] = []
    for collected, instances in collector.data.items():
        if collected._meta.concrete_model is table:
            keys += [each.pk for each in instances]
    for queryset in collector.fast_deletes:  # Django would delete these without reading them.
        if queryset.model._meta.concrete_model is table:
            keys += queryset.values_list("pk", flat=True)
    return keys
