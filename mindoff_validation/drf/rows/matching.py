"""Pairs each item of a list with its stored row, which is then the serializer's instance."""

from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import partial
from typing import Any, NoReturn, cast

from django.db.models import Manager, Model, prefetch_related_objects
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
from .given_values import close_parent_key
from .items import record_of
from .judging import REPEATED
from .match_key import MatchKey, match_key_of
from .plans import plan_of
from .relations import save_mode_of
from .siblings import leaving_out
from .whole_values import instance_of

_STEP = "run_validation"
_PAIRING = "_mindoff_validation_pairing"  # On the child, while its list is validated.
MATCHED = "_mindoff_validation_matched"  # On the outermost list, for `save()`.


@contextmanager
def pairing_items(items: ListSerializer[Any], name: str, data: object) -> Iterator[None]:
    """While this is open, the list's child finds the row of each item that it is given."""
    child = cast(AnySerializer, items.child)
    if _PAIRING in vars(child):  # One loop has called another.
        yield
        return
    if save_mode_of(items):
        close_parent_key(child)
    key = match_key_of(child, name)
    pairing = _Pairing(items, key, data) if _may_update(items) else None
    own = vars(child)
    before = own.get(_STEP)
    own[_PAIRING] = pairing
    if pairing is not None:
        own[_STEP] = partial(pairing.validate, child.run_validation)
    try:
        with leaving_out(child, pairing.rewritten_keys) if pairing else nullcontext():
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
        self._record = record_of(items)
        self._mode = save_mode_of(items)
        self._is_nested = items.parent is not None
        self._is_partial = bool(getattr(items.root, "partial", False))
        self._used: set[object] = set()
        self._matched: dict[Hashable, Model] = {}
        self.rewritten_keys: list[object] = []  # Of the rows that a nested save may change.
        if not self._is_nested:
            setattr(items, MATCHED, (key, self._matched))
        sent = _items_in(items, data)
        values = [key.value_in(item) for item in sent]
        candidates = _candidates(items)
        if self._mode and candidates is not None:
            candidates = list(candidates)
        # Otherwise an unknown key is a mistake: we do not know how the user's code would save it.
        self._adds_by_key = key.is_chosen_by_client and (candidates is None or bool(self._mode))
        self._rows = RowsByKey(() if candidates is None else candidates, key.column, values)
        rows = [next(iter(self._rows.rows_of(value)), None) for value in values]
        matched = [row for row in rows if row is not None]
        _prefetch_nested(self._child, matched, sent)
        if self._mode and self._record and isinstance(candidates, list):
            self._record.stored_rows = candidates
            self.rewritten_keys = [
                row.pk for row in (candidates if self._mode == "replace" else matched)
            ]
        if batches := batches_around(items):
            batches.set_pairs(self._child, None if candidates is None else [*map(Pair, sent, rows)])

    def validate(self, step: Step, item: object = empty) -> object:
        """Run the child's validation, with the item's row as its instance."""
        if not isinstance(item, Mapping):
            with acting_for(self._child, None, item):
                return step(item)
        row = self._row_of(item)
        if row is None and self._mode:
            with acting_for(self._child, None, item), as_a_new_row(self._child):
                return step(item)
        lacking = self._lacking_in(item) if row is None and self._is_partial else []
        try:
            with acting_for(self._child, row, item):
                values = step(item)
        except ValidationError as error:
            if not lacking:
                raise
            self._refuse_lacking(lacking, error.detail)
        if lacking:
            self._refuse_lacking(lacking, {})
        return values if row is None else self._with_key(values, row)

    def _refuse_lacking(self, lacking: list[Failure], errors: Any) -> NoReturn:
        if self._record and (item := self._record.items.get(self._record.index)):
            item.failed |= {each.path[0] for each in lacking}
        unreported = [each for each in lacking if each.path[0] not in errors]
        raise ValidationError(with_failures(errors, unreported)) from None

    def _row_of(self, item: Mapping[str, object]) -> Model | None:
        """Return the item's row, or None for a new one. A wrong key is the item's only failure."""
        key = self._key
        if not key.is_in(item):
            if self._is_nested:
                return None
            self._fail("required", str(key.field.error_messages["required"]))
        rows = self._rows.rows_of(key.value_in(item))
        if not rows and self._adds_by_key:
            return None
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


def _prefetch_nested(
    child: AnySerializer, rows: list[Model], sent: list[Mapping[str, object]]
) -> None:
    """Fetch at once what the items' own nested serializers would fetch for each row."""
    for nested in plan_of(child).nested if len(rows) > 1 else ():
        is_paired = nested.relation and (nested.mode or nested.relation.is_one_to_one)
        if is_paired and any(nested.name in item for item in sent):
            prefetch_related_objects(rows, nested.source)


@contextmanager
def acting_for(child: AnySerializer, row: Model | None, item: object = empty) -> Iterator[None]:
    """Give the child one row and one item. DRF gives it the whole queryset and payload."""
    instance, data = child.instance, getattr(child, "initial_data", empty)
    child.instance = row
    if data is not empty and item is not empty:
        child.initial_data = item
    try:
        yield
    finally:
        child.instance = instance
        if data is not empty:
            child.initial_data = data


@contextmanager
def as_a_new_row(child: AnySerializer) -> Iterator[None]:
    """In a PATCH too, a new row needs its required fields, and gets its defaults."""
    root: Any = child.root
    was_partial, root.partial = root.partial, False
    try:
        yield
    finally:
        root.partial = was_partial
