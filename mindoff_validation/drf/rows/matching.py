"""Bulk updates: each item of a list is validated against its own row, and saved to it."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, NoReturn, cast

from django.db import router, transaction
from django.db.models import AutoField, Manager, Model
from rest_framework.exceptions import ValidationError
from rest_framework.fields import DictField, ListField, empty
from rest_framework.serializers import ListSerializer
from rest_framework.utils import html

from ...batching.rows import RowsByKey
from ...db.lookup import NO_ROW, SEVERAL_ROWS
from ...engine.values import identity
from ...errors import SchemaError
from ...failures import Failure
from ...failures.wording import Wording
from ..details import with_failures
from ..interface import AnySerializer, Step
from ..queries import Pair, batches_around
from .checked_fields import instance_of
from .match_key import MatchKey, match_key_of
from .repeats import REPEATED

_STEP = "run_validation"
_PAIRING = "_mindoff_validation_pairing"  # On the child, while its list is validated.
_MATCHED = "_mindoff_validation_matched"  # On the outermost list, for `save()`.


@contextmanager
def pairing_items(items: ListSerializer[Any], name: str, data: object) -> Iterator[None]:
    """While this is open, the list's child finds the row of each item that it is given."""
    child = cast(AnySerializer, items.child)
    if _PAIRING in vars(child):  # One loop has called another.
        yield
        return
    key = match_key_of(child, name)
    pairing = _Pairing(items, key, data) if _may_update(items) else None
    own = vars(child)
    before = own.get(_STEP)
    own[_PAIRING] = pairing
    if pairing is not None:
        own[_STEP] = partial(pairing.validate, child.run_validation)
    try:
        yield
    finally:
        del own[_PAIRING]
        own.pop(_STEP, None)
        if before is not None:
            own[_STEP] = before


def _may_update(items: ListSerializer[Any]) -> bool:
    """An outermost list without rows only creates."""
    return items.parent is not None or items.instance is not None


def require_pairing(child: AnySerializer) -> None:
    """Refuse to validate an item of a list whose key nothing has looked at."""
    parent, name = child.parent, type(child).__name__
    if isinstance(parent, ListField | DictField):
        raise SchemaError(
            f"{name}.Meta.match_by has no effect in a {type(parent).__name__}. "
            f"Write {name}(many=True)."
        )
    if isinstance(parent, ListSerializer) and _may_update(parent) and _PAIRING not in vars(child):
        raise SchemaError(
            f"{name}.Meta.match_by needs {type(parent).__name__} to validate its items "
            "within to_internal_value()."
        )


class _Pairing:
    """The rows of one list's items."""

    def __init__(self, items: ListSerializer[Any], key: MatchKey, data: Any) -> None:
        self._child, self._key = cast(AnySerializer, items.child), key
        self._is_nested = items.parent is not None
        self._is_partial = bool(getattr(items.root, "partial", False))
        self._used: set[object] = set()
        self._matched: dict[Hashable, Model] = {}
        if not self._is_nested:
            vars(items)[_MATCHED] = (key, self._matched)
        sent = _items_in(items, data)
        values = [key.value_in(item) for item in sent]
        candidates = _candidates(items)
        # A new parent has no rows, and each of its items must bring a key such as a code.
        needs_key = key.field.required and not isinstance(key.column, AutoField)
        self._are_all_new = candidates is None and needs_key
        self._rows = RowsByKey(() if candidates is None else candidates, key.column, values)
        if candidates is not None and (batches := batches_around(items)):
            rows = (next(iter(self._rows.rows_of(value)), None) for value in values)
            batches.set_pairs(self._child, [*map(Pair, sent, rows)])
        elif batches := batches_around(items):
            batches.set_pairs(self._child, None)

    def validate(self, step: Step, item: object = empty) -> object:
        """Run the child's validation, with the item's row as its instance."""
        if not isinstance(item, Mapping):
            with _acting_for(self._child, None, item):
                return step(item)
        row = self._row_of(item)
        lacking = self._lacking_in(item) if row is None and self._is_partial else []
        try:
            with _acting_for(self._child, row, item):
                values = step(item)
        except ValidationError as error:
            if not lacking:
                raise
            errors = error.detail
            unreported = [each for each in lacking if each.path[0] not in errors]
            raise ValidationError(with_failures(errors, unreported)) from None
        if lacking:
            raise ValidationError(with_failures({}, lacking))
        return values if row is None else self._with_key(values, row)

    def _row_of(self, item: Mapping[str, object]) -> Model | None:
        """Return the item's row, or None for a new one. A wrong key is the item's only failure."""
        key = self._key
        if self._are_all_new or (self._is_nested and not key.is_in(item)):
            return None
        if not key.is_in(item):
            self._fail("required", str(key.field.error_messages["required"]))
        rows = self._rows.rows_of(key.value_in(item))
        if not rows:
            self._fail("exists", NO_ROW.message)
        if len(rows) > 1:
            self._fail("unique", SEVERAL_ROWS.message)
        if rows[0].pk in self._used:
            self._fail("unique", REPEATED)
        self._used.add(rows[0].pk)
        return rows[0]

    def _lacking_in(self, item: Mapping[str, object]) -> list[Failure]:
        """A PATCH may leave out what a row has, but a new row has nothing."""
        return [
            Failure((name,), "required", str(field.error_messages["required"]))
            for name, field in self._child.fields.items()
            if field.required and not field.read_only and field.get_value(item) is empty
        ]

    def _with_key(self, values: object, row: Model) -> object:
        """DRF drops a read-only key, and whoever saves the item needs it."""
        if not isinstance(values, dict):
            return values
        source, column = self._key.source, self._key.column
        if source not in values:
            is_row = column.is_relation and source == column.name and not self._key.field.read_only
            values = {**values, source: getattr(row, column.name if is_row else column.attname)}
        if self._matched.setdefault(identity(values[source]), row) is not row:
            self._fail("unique", REPEATED)
        return values

    def _fail(self, rule: str, message: Wording) -> NoReturn:
        raise ValidationError(with_failures({}, [Failure((self._key.name,), rule, message)]))


def _items_in(items: ListSerializer[Any], data: Any) -> list[Mapping[str, object]]:
    """The items whose rows to fetch. A list that is too long is refused without a query."""
    if html.is_html_input(data):
        data = html.parse_html_list(data, default=[])
    most = getattr(items, "max_length", None)
    if not isinstance(data, list) or (most is not None and len(data) > most):
        return []
    return [item for item in data if isinstance(item, Mapping)]


def _candidates(items: ListSerializer[Any]) -> Iterable[Model] | None:
    """The rows that the list may update: those it was given, or its parent's."""
    owner = None if items.parent is None else instance_of(items.parent)
    if isinstance(owner, Model) and owner.pk is None:
        return None
    rows: Iterable[Model] | Manager[Model] | None = instance_of(items)
    if isinstance(rows, Manager):
        return rows.all()
    if rows is not None and not isinstance(rows, Iterable):
        raise SchemaError(
            f"{type(items.child).__name__}(many=True) updates a queryset or a list of rows, "
            f"and was given a {type(rows).__name__}."
        )
    return rows


@contextmanager
def _acting_for(child: AnySerializer, row: Model | None, item: object = empty) -> Iterator[None]:
    """DRF gives the child the whole queryset and the whole payload."""
    own = vars(child)
    before: dict[str, object] = {
        name: own[name] for name in ("instance", "initial_data") if name in own
    }
    child.instance = row
    if "initial_data" in own and item is not empty:
        child.initial_data = item
    try:
        yield
    finally:
        own.update(before)


def save_by_key(items: ListSerializer[Any]) -> None:
    """Give a list our `update()`, unless its class has one of its own."""
    if type(items).update is ListSerializer.update:
        vars(items)["update"] = partial(_update_rows, items)


def _update_rows(
    items: ListSerializer[Any], instance: object, validated_data: list[dict[str, Any]]
) -> list[Model]:
    """Update each item's row through the child's `update()`: all of them, or none."""
    child = cast(AnySerializer, items.child)
    if _MATCHED not in vars(items):
        raise SchemaError(
            f"Only an outermost list of {type(child).__name__} saves itself, after is_valid(). "
            "Save nested items in their parent's update()."
        )
    key, matched = vars(items)[_MATCHED]
    rows = [matched.get(identity(values.get(key.source))) for values in validated_data]
    if any(row is None for row in rows):
        raise SchemaError(
            f"An item of {type(child).__name__} has lost the {key.source!r} that names its row. "
            "Keep it as it is in the list's validate() and in save()."
        )
    updated = []
    with ExitStack() as transactions:
        for alias in sorted({router.db_for_write(type(row), instance=row) for row in rows}):
            transactions.enter_context(transaction.atomic(alias))
        for row, values in zip(rows, validated_data, strict=True):
            dropped = {key.source} if key.field.read_only else set()
            writable = {name: value for name, value in values.items() if name not in dropped}
            with _acting_for(child, row):
                updated.append(child.update(row, writable))
    return updated
