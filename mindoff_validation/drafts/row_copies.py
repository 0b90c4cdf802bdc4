"""A row with values that are not saved yet, for the model to judge. The caller's is untouched."""

import copy
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from types import MethodType

from django.db import models, router, transaction

from ..support.trees import MUTABLE, copy_tree

# A package's cache, such as that of translations, holds rows this far below an instance.
_DEEPEST = 3


def set_values(row: models.Model, values: Mapping[str, object]) -> set[str]:
    """Give the row copies of these values. Return the names of the fields that changed.

    A value may set other fields than its own, as money sets its currency.
    """
    before = dict(vars(row))
    fields = row._meta.concrete_fields
    # In the model's order, as Django sets them: an amount looks at the currency before it.
    columns = [key for field in fields for key in (field.name, field.attname) if key in values]
    for name in dict.fromkeys([*columns, *values]):
        value = values[name]
        own = copy.copy(value) if isinstance(value, models.Model) else copy_tree(value)
        if isinstance(getattr(type(row), name, None), property):
            _set_property(row, name, own)
        else:
            setattr(row, name, own)
    after = vars(row)
    return {f.name for f in fields if after.get(f.attname) is not before.get(f.attname)}


def copy_of_row(row: models.Model) -> models.Model:
    """Return a copy that shares nothing with the row that a `clean()` could change."""
    return _copy_of_row(row, {})


def is_set_by_descriptor(model: type[models.Model], name: str) -> bool:
    """Whether it is no column, but takes a value before the row is saved, as a translation does."""
    descriptor = getattr(model, name, None)
    if isinstance(descriptor, property):
        return descriptor.fset is not None and name != "pk"
    is_of_other_rows = hasattr(descriptor, "rel") or hasattr(descriptor, "related")
    return hasattr(descriptor, "__set__") and not is_of_other_rows


def _set_property(row: models.Model, name: str, value: object) -> None:
    """Its setter was written for `save()`: it may write, or need a row that is saved."""
    database = router.db_for_write(type(row), instance=row)
    with suppress(ValueError, TypeError, AttributeError), transaction.atomic(database):
        setattr(row, name, value)
        transaction.set_rollback(True, database)


def _copy_of_row(row: models.Model, copies: dict[int, object], depth: int = 0) -> models.Model:
    made = copies[id(row)] = copy.copy(row)
    own = vars(made)
    own.update({name: _unshared(value, copies, depth) for name, value in own.items()})
    return made


def _unshared(value: object, copies: dict[int, object], depth: int) -> object:
    """Copy what can change. Helpers such as a `FieldTracker` are rebound to the row's copy."""
    if id(value) in copies:
        return copies[id(value)]
    if depth > _DEEPEST:
        return copy_tree(value)
    if isinstance(value, models.Model):
        return _copy_of_row(value, copies, depth + 1)
    if type(value) in (dict, defaultdict) and isinstance(value, dict):
        made = value.copy()
        made.update({key: _unshared(item, copies, depth + 1) for key, item in value.items()})
        return made
    if type(value) in MUTABLE:
        return copy_tree(value)
    if isinstance(value, MethodType) and id(value.__self__) in copies:
        return MethodType(value.__func__, copies[id(value.__self__)])
    held = getattr(value, "__dict__", {})
    if isinstance(value, type | partial) or not any(id(each) in copies for each in held.values()):
        return value
    helper = copies[id(value)] = copy.copy(value)
    vars(helper).update({name: _unshared(each, copies, depth + 1) for name, each in held.items()})
    return helper
