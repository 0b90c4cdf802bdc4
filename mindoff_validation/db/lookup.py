"""`Lookup`: from a key in a payload to its row."""

from collections.abc import Callable, Iterable
from contextlib import nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from typing import Any, NamedTuple

from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.db import DatabaseError, connections, models, transaction

from ..batching.columns import (
    UNSURE,
    ModelField,
    column_for,
    is_ordinary,
    reads_keys_itself,
    target_of,
)
from ..batching.rows import RowBatch
from ..batching.writes import WriteDetector
from ..engine.converters import basic, kinds
from ..engine.nodes import Node, Scalar, chain
from ..engine.nodes.base import Document, JsonSchema, walk
from ..engine.reasons import Reason, because
from ..engine.runtime import Run
from ..engine.writer import Place, Writer
from ..errors import SchemaError
from ..failures.portable import json_safe
from ..failures.text import suggest
from ..failures.wording import UserText, gettext_noop
from ..internals.orm import AnyQuerySet, prepare_parameters
from ..notation import Embedded, Translator
from ..reading.current import current_request
from .drivers import diagnose, mixes_collations
from .payload_keys import values_at

_NOT_A_KEY = because("type", gettext_noop("must be a key, such as a number or text"), "key")
NO_ROW = because("exists", gettext_noop("does not exist"))
SEVERAL_ROWS = because("unique", gettext_noop("matches more than one record"))
_MOST_COMPARED = 20  # A join can give one row several times.
_REFUSALS = (ValidationError, TypeError, ValueError, ArithmeticError)

_KINDS = (
    (models.IntegerField, kinds.TO_INT),
    (models.UUIDField, kinds.UUID_OBJECT),
    (models.CharField | models.TextField, kinds.TEXT),
    (models.DateTimeField, kinds.DATETIME),
    (models.DateField, kinds.DAY),
    (models.DecimalField, kinds.DECIMAL),
)


Finders = dict[tuple[int, "Lookup"], "_Finder"]  # By the id of the schema's tree, and the lookup.


class ListItems(NamedTuple):
    """The whole list, for a schema that DRF gives its items to one by one."""

    values: Callable[[], Iterable[object]]
    finders: Finders
    writes: WriteDetector


list_items: ContextVar[ListItems | None] = ContextVar("mindoff_validation.items", default=None)


class Lookup(Embedded):
    """A part of a schema that turns a key into its model instance.

    A key that no row has fails with the rule `exists`. The keys of a list are fetched in batches.

    A key with several rows fails with `unique`. A manager is not asked until a payload is
    validated, so it may need a tenant. In async code, call `validate_schema` through
    `sync_to_async`. In output, a row becomes its key.

    Args:
        queryset: The rows to search: a queryset, a manager or a model. It may also be a function
            that gives one for the current request, which is None outside a request.
        by: The model field that holds the key.
        model: With a function as `queryset`, its model, so that JSON Schema shows the key's type.
        msg: The message for a key that no row has, in place of the default.

    Raises:
        SchemaError: `queryset` is of another kind, or `by` is not a column of the model.

    Example:
        >>> from django.contrib.auth.models import Group
        >>> from mindoff_validation import validate_schema
        >>> staff = Group.objects.create(name="staff")
        >>> validate_schema({"group": "staff"}, {"group": Lookup(Group, by="name")})
        {'group': <Group: staff>}
    """

    def __init__(
        self,
        queryset: Any,
        by: str = "pk",
        *,
        model: type[models.Model] | None = None,
        msg: UserText | None = None,
    ) -> None:
        self.by, self.missing = by, NO_ROW.worded(msg)
        self._source = queryset
        self._is_function = callable(queryset) and not isinstance(queryset, type | models.Manager)
        self._model = model if self._is_function else _source_of(queryset).model
        if self._model is not None and self._model._meta.apps.models_ready:
            self.field_of(self._model)

    def node(self, tr: Translator) -> Node:
        if self._is_function:
            tr.synchronous(self._source)
        return chain(_Key(_ANY_KEY, lookup=self), _Fetch(self))

    def rows(self, request: object) -> AnyQuerySet:
        source = _source_of(self._source(request) if self._is_function else self._source)
        return _filterable(source.all())

    def field_of(self, model: type[models.Model]) -> ModelField:
        try:
            field = model._meta.pk if self.by == "pk" else model._meta.get_field(self.by)
        except FieldDoesNotExist:
            field = None
        if not isinstance(field, models.Field) or not field.concrete or field.many_to_many:
            names = [each.name for each in model._meta.concrete_fields]
            raise SchemaError(
                f"Lookup's by={self.by!r} is not a column of {model.__name__}. "
                + suggest(self.by, names)
            )
        return field

    def key_kind(self, model: type[models.Model]) -> kinds.Kind | None:
        field = target_of(self.field_of(model))
        return next((kind for cls, kind in _KINDS if isinstance(field, cls)), None)

    def key_of(self, row: models.Model) -> object:
        return getattr(row, self.field_of(type(row)).attname)

    def key_schema(self) -> JsonSchema:
        try:
            kind = self.key_kind(self._model or self.rows(None).model)
        except Exception:  # The function needs a request.
            kind = None
        return dict(kind.schema) if kind else {"type": ["integer", "string"]}


def _source_of(given: object) -> "models.Manager[Any] | AnyQuerySet":
    """The manager or queryset, unasked: a tenant's manager may refuse outside a request."""
    if isinstance(given, type) and issubclass(given, models.Model):
        given = given._meta.default_manager
    if not isinstance(given, models.Manager | models.QuerySet):
        raise SchemaError(
            "Lookup takes a queryset, or a function of the request that gives one, "
            f"not {type(given).__name__}."
        )
    return given if isinstance(given, models.Manager) else _filterable(given)


def _filterable(queryset: AnyQuerySet) -> AnyQuerySet:
    if queryset.query.is_sliced or queryset.query.combinator:
        raise SchemaError("Lookup cannot filter a slice or a union. Use filter(pk__in=...).")
    return queryset


class _Finder:
    """Finds the rows of one lookup in one payload, whose likely values it is given."""

    def __init__(self, lookup: Lookup, values: list[object]) -> None:
        self.queryset = queryset = lookup.rows(current_request())
        self._lookup, self._kind = lookup, lookup.key_kind(queryset.model)
        self._field = target_of(lookup.field_of(queryset.model))
        self._column = column_for(lookup.field_of(queryset.model))
        keys = map(self._key, values)
        self._rows = RowBatch.of(queryset, lookup.by, keys) if len(values) > 1 else None

    def _key(self, value: object) -> object:
        if isinstance(value, self.queryset.model):
            return self._lookup.key_of(value)
        if type(value := _as_key(value)) is Reason or isinstance(value, models.Model):
            return _NOT_A_KEY
        if self._kind and type(self._field).__module__.startswith("django."):
            return self._kind.convert(value)
        try:
            converted = self._field.to_python(value)
            return value if self._takes_as_sent(value) else converted
        except _REFUSALS:
            return _NOT_A_KEY

    def _takes_as_sent(self, value: object) -> bool:
        """A field that reads keys itself must see what was sent, as it may refuse some forms."""
        if not reads_keys_itself(self._field):
            return False
        try:
            self._field.get_db_prep_value(value, connections[self.queryset.db])
        except (AttributeError, TypeError):  # It takes only its own objects.
            return False
        return True

    def find(self, value: object, *, trusts_batch: bool) -> object:
        """Return the row, or the reason why there is none."""
        if type(key := self._key(value)) is Reason:
            return key
        if self._is_beyond_any_column(key):
            return self._lookup.missing
        try:
            if self._rows and trusts_batch:
                if (row := self._rows.take(key)) is not None:
                    return row
                if self._rows.is_absent(key):
                    return self._lookup.missing
        except DatabaseError as error:
            if not mixes_collations(error):
                raise
            self._rows = None  # One of the keys is to blame, so each is asked for alone.
        try:
            if self._column.value_type and self._column.key(key) is not UNSURE:
                return self._only_row(self.queryset.filter(**{self._lookup.by: key}))
            return self._find_unusual(key)
        except DatabaseError as error:
            if not (mixes_collations(error) and isinstance(key, str) and not key.isascii()):
                raise
            return self._lookup.missing

    def _is_beyond_any_column(self, key: object) -> bool:
        if type(key) is int and not -(2**63) <= key < 2**63:
            has_unsigned = connections[self.queryset.db].vendor == "mysql"
            return not (has_unsigned and 0 < key < 2**64)
        return type(key) is Decimal and not is_ordinary(key)

    def _find_unusual(self, key: object) -> object:
        """Find a key that the field, the driver or the server may refuse."""
        try:
            matching = self.queryset.filter(**{self._lookup.by: key})
            prepare_parameters(matching)
        except _REFUSALS:
            return _NOT_A_KEY
        connection = connections[matching.db]
        # There, an error would end the caller's transaction.
        needs_savepoint = connection.vendor == "postgresql" and connection.in_atomic_block
        try:
            with transaction.atomic(matching.db) if needs_savepoint else nullcontext():
                return self._only_row(matching)
        except DatabaseError as error:
            found = diagnose(error)
            if found is None or found.cause != "content":
                raise
            self.queryset.exists()  # This raises if the queryset is to blame, and not the key.
            return _NOT_A_KEY

    def _only_row(self, matching: AnyQuerySet) -> object:
        rows = list(matching[:_MOST_COMPARED])
        if not rows:
            return self._lookup.missing
        is_cut_short = len(rows) == _MOST_COMPARED and isinstance(rows[0], models.Model)
        has_others = len(set(rows)) > 1 or (
            is_cut_short and matching.exclude(pk=rows[0].pk).exists()
        )
        return SEVERAL_ROWS if has_others else rows[0]


def _as_key(value: object) -> object:
    if isinstance(value, str):
        return basic.as_text(value)
    return _NOT_A_KEY if isinstance(value, bool | dict | list | tuple | set | None) else value


_ANY_KEY = kinds.Kind("key", object, _as_key)


@dataclass(frozen=True, eq=False)
class _Key(Scalar):
    """What forms, output and JSON Schema see of a lookup."""

    lookup: Any = None

    @property
    def shows_primary_key(self) -> bool:  # type: ignore[override]
        return self.lookup.by in ("pk", "id")

    def describe(self, document: Document) -> JsonSchema:
        return self.lookup.key_schema()  # type: ignore[no-any-return]

    def dump(self, value: object) -> object:
        return json_safe(self.lookup.key_of(value) if isinstance(value, models.Model) else value)


@dataclass(frozen=True, eq=False)
class _Fetch(Node):
    """The step that turns a key into its row."""

    lookup: Lookup

    def emit(self, w: Writer, var: str, at: Place) -> None:
        with w.block(f"if type({var} := {w.bind('fetch', self.fetch)}({var}, run)) is Reason:"):
            w.fail(var, at)

    def fetch(self, value: object, run: Run) -> object:
        assert run.subject is not None
        items, (tree, data) = list_items.get(), run.subject
        if run.batches is None:
            run.batches = items.finders if items else {}
        if (finder := run.batches.get((id(tree), self.lookup))) is None:
            nodes = {id(n) for n in walk(tree) if isinstance(n, _Fetch) and n.lookup is self.lookup}
            payloads = [*items.values()] if items else []
            if not any(each is data for each in payloads):
                payloads.append(data)
            finder = _Finder(self.lookup, values_at(nodes, tree, payloads))
            run.batches[id(tree), self.lookup] = finder
            if items:
                items.writes.watch(finder.queryset.model, finder.queryset.db)
        return finder.find(value, trusts_batch=not (items and items.writes.is_stale))

    def features(self) -> Iterable[str]:
        return "user code", "lookups"
