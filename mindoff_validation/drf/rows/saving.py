"""`Meta.save_nested`: saves a row with its nested rows, each through its own serializer."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NoReturn

from django.db import router, transaction
from django.db.models import Model, ProtectedError, RestrictedError
from rest_framework.exceptions import ValidationError

from ...batching.rows import RowsByKey
from ...db.errors import protected_failure
from ...db.lookup import NO_ROW
from ...drafts.draft import Draft
from ...drafts.write_order import in_write_order
from ...failures import Failure
from ...failures.interop import detail_failures
from ...failures.paths import Path
from ...internals.related_rows import forget_prefetched
from ..details import with_failures
from ..interface import AnySerializer
from .locking import lock_and_find_deleted
from .match_key import MatchKey, match_key_of
from .matching import acting_for
from .plans import NestedField, plan_of
from .waiting import RefusedInSave

Values = dict[str, Any]


def save_with_nested(
    serializer: AnySerializer,
    row: Model | None,
    validated: Values,
    save_own: Callable[[Values], Model],
) -> Model:
    """Create a row, or update `row`, in one transaction. `save_own` saves its own columns."""
    plan, own = plan_of(serializer), dict(validated)
    assert plan.model is not None
    fields = [
        _NestedSaver(serializer, nested, own.pop(nested.source))
        for nested in plan.nested
        # The view may give a saved row in `save()`, which is then a plain value.
        if nested.mode and nested.source in own and not isinstance(own[nested.source], Model)
    ]
    with transaction.atomic(router.db_for_write(plan.model, instance=row)):
        if row is not None and not plan.is_saved_by_parent and lock_and_find_deleted([row]):
            raise ValidationError(with_failures({}, [NO_ROW.at()]))
        for field in fields:
            own |= field.save_before_parent(row)
        saved = save_own(own)
        for field in fields:
            field.save_after_parent(saved)
    if fields:
        forget_prefetched(saved)
    return saved


class _NestedSaver:
    """Saves the value of one nested field."""

    def __init__(self, parent: AnySerializer, nested: NestedField, value: Any) -> None:
        assert nested.relation is not None
        field: Any = parent.fields[nested.name]
        self._child = field.child if nested.is_list else field
        self._nested = nested
        self._relation = nested.relation
        self._value = value
        self._dropped: Model | None = None  # The object that the parent lets go of.

    def save_before_parent(self, parent: Model | None) -> Values:
        """Save an object whose key the parent holds, and return the parent's value for that."""
        if self._relation.is_reverse:
            return {}
        own = self._object_of(parent)
        if self._value is None:
            self._dropped = own
            return {self._nested.source: None}
        return {self._nested.source: self._save(own, self._value, {}, ())}

    def save_after_parent(self, parent: Model) -> None:
        """Save the rows that hold the parent's key, and delete what is replaced."""
        if self._nested.is_list:
            self._save_list(parent, self._value or [])
        elif self._relation.is_reverse:
            self._save_object(parent)
        elif self._dropped is not None and self._nested.mode == "replace":
            self._delete(self._dropped)

    def _object_of(self, parent: Model | None) -> Model | None:
        return getattr(parent, self._nested.source, None)  # A missing row raises AttributeError.

    def _save_object(self, parent: Model) -> None:
        key, own = self._relation.key, self._object_of(parent)
        if self._value is not None:
            own = self._save(own, self._value, {key.name: parent}, ())
        elif own is not None:
            if self._nested.mode == "replace":
                self._delete(own)
            else:
                self._save(own, {}, {key.name: None}, ())
            own = None
        key.remote_field.set_cached_value(parent, own)

    def _save_list(self, parent: Model, items: list[Values]) -> None:
        """Delete, update and then create, so that each may take the values that the last freed."""
        # Anew, as the parent's row is locked by now. `filter` leaves out what was prefetched.
        stored = list(getattr(parent, self._nested.source).filter())
        key = match_key_of(self._child, self._child._match_by)
        by_key = RowsByKey(stored, key.column, ())
        rows = [self._row_of(key, by_key, item, index) for index, item in enumerate(items)]
        if self._nested.mode == "replace":
            named = {row.pk for row in rows if row is not None}
            for row in stored:
                if row.pk not in named:
                    self._delete(row)
        link = {self._relation.key.name: parent}
        pairs = [*enumerate(zip(rows, items, strict=True))]
        updates = {Draft(type(row), row, {**item, **link}): i for i, (row, item) in pairs if row}
        ordered, stuck = in_write_order([*updates])
        for index in (updates[draft] for draft in (*ordered, *stuck)):
            self._save(rows[index], key.writable_part(items[index]), link, (index,))
        for index, (row, item) in pairs:
            if row is None:
                self._save(None, item, link, (index,))

    def _row_of(self, key: MatchKey, rows: RowsByKey, item: Values, index: int) -> Model | None:
        if item.get(key.source) in (None, ""):
            return None
        found = rows.rows_of(item[key.source])
        if not found and not key.is_chosen_by_client:  # Another request has deleted it.
            self._refuse([NO_ROW.at(index, key.name)])
        return found[0] if found else None

    def _save(self, row: Model | None, item: Mapping[str, Any], link: Values, at: Path) -> Model:
        values = {name: value for name, value in item.items() if not self._is_fixed(name, row)}
        if self._relation.is_reverse:
            values.pop(self._relation.key.attname, None)
        values |= link
        with self._reporting_at(at), acting_for(self._child, row):
            saved: Model = self._child.update(row, values) if row else self._child.create(values)
        return saved

    def _is_fixed(self, name: str, row: Model | None) -> bool:
        """Whether it names the primary key of a stored row, which an update must not change."""
        return row is not None and name in ("pk", row._meta.pk.name, row._meta.pk.attname)

    def _delete(self, row: Model) -> None:
        try:
            row.delete()
        except (ProtectedError, RestrictedError):
            self._refuse([protected_failure()])

    @contextmanager
    def _reporting_at(self, at: Path) -> Iterator[None]:
        try:
            yield
        except RefusedInSave:
            raise
        except ValidationError as error:
            self._refuse([*detail_failures(error.detail, at)])

    def _refuse(self, failures: list[Failure]) -> NoReturn:
        placed = [each.moved((self._nested.name, *each.path)) for each in failures]
        raise ValidationError(with_failures({}, placed))
