"""What saving a row's validated data would change."""

from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import JSONField, Manager, Model

from ...drafts.draft import fields_by_name
from ...engine.values import MISSING, identity

MASK = "********"


def changed_names(stored: Model, data: Mapping[str, Any]) -> list[str]:
    """Return the keys whose values differ from the row's, or may."""
    return [name for name, value in data.items() if not _is_same(stored, name, value)]


def old_value(stored: Model | None, name: str) -> object:
    value = getattr(stored, name, None)
    return list(value.all()) if isinstance(value, Manager) else value


def _is_same(stored: Any, name: str, new: Any) -> bool:
    column: Any = fields_by_name(stored.__class__).get(name)
    if column is None or (column.is_relation and isinstance(new, Mapping)):
        return _is_same_beyond_columns(getattr(stored, name, MISSING), new)
    old = getattr(stored, column.attname)
    if isinstance(column, JSONField):
        return identity(old) == identity(new)
    if column.is_relation and isinstance(new, Model):
        new = getattr(new, column.target_field.attname)
    if old == new:
        return True
    if name == "password" and hasattr(stored, "check_password"):
        return _is_its_password(old, new)
    if isinstance(new, set) and isinstance(old, list):
        return new == set(old)
    try:  # A field of the project's may read text into an object.
        return type(old) is not type(new) and new is not None and column.to_python(new) == old
    except (ValidationError, TypeError, ValueError):
        return False


def _is_its_password(encoded: str, password: str) -> bool:
    """Not the user's own method, which may save a newer hash."""
    from django.contrib.auth.hashers import check_password

    return check_password(password, encoded)


def _is_same_beyond_columns(old: Any, new: Any) -> bool:
    """For a property, a many-to-many field, or nested rows."""
    if isinstance(old, Model) and isinstance(new, Mapping):
        return not changed_names(old, new)
    if not (isinstance(old, Manager) and isinstance(new, list)):
        return bool(old == new)
    rows = list(old.all())
    if all(isinstance(each, Model) for each in new):
        return {row.pk for row in rows} == {each.pk for each in new}
    return len(rows) == len(new) and all(map(_is_same_beyond_columns, rows, new))
