"""`Lookup`: from a key in a payload to its row."""

from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.db import models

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
from ..notation import Embedded, Translator
from ..reading.current import current_request
from .batches import ABSENT, Rows, can_batch
from .columns import Column, column_of, target_of
from .key_hints import values_at

_NOT_A_KEY = because("type", gettext_noop("must be a key, such as a number or text"), "key")
_NO_ROW = because("exists", gettext_noop("does not exist"))
_SEVERAL = because("unique", gettext_noop("matches more than one record"))
_MOST_COMPARED = 20  # A join can give one row several times.

_KINDS: tuple[tuple[Any, kinds.Kind], ...] = (
    (models.IntegerField, kinds.TO_INT),
    (models.UUIDField, kinds.UUID_OBJECT),
    (models.CharField | models.TextField, kinds.TEXT),
    (models.DateTimeField, kinds.DATETIME),
    (models.DateField, kinds.DAY),
    (models.DecimalField, kinds.DECIMAL),
)


class Siblings(NamedTuple):
    """For a schema that validates the items of a DRF list one by one."""

    values: Callable[[], Iterable[Any]]
    batches: dict[Any, Any]
    payload: Any


siblings: ContextVar[Siblings | None] = ContextVar("mindoff_validation.siblings", default=None)


class Lookup(Embedded):
    """The row of `queryset` whose field `by` has the value.

    `queryset` may be a function of the current request, which is None outside one. `model` then
    lets JSON Schema show the key's type.
    """

    def __init__(
        self, queryset: Any, by: str = "pk", *, model: Any = None, msg: UserText | None = None
    ) -> None:
        self.by, self.missing = by, _NO_ROW.worded(msg)
        self._source = queryset
        self._is_function = callable(queryset) and not isinstance(queryset, type | models.Manager)
        self._model = model if self._is_function else _queryset(queryset).model
        if self._model is not None and self._model._meta.apps.models_ready:
            self._field(self._model)

    def node(self, tr: Translator) -> Node:
        if self._is_function:
            tr.synchronous(self._source)
        return chain(_Key(_ANY_KEY, lookup=self), _Fetch(self))

    def rows(self, request: Any) -> Any:
        return _queryset(self._source(request) if self._is_function else self._source)

    def _field(self, model: Any) -> Any:
        try:
            field = model._meta.pk if self.by == "pk" else model._meta.get_field(self.by)
        except FieldDoesNotExist:
            field = None
        if field is None or not field.concrete or field.many_to_many:
            names = [each.name for each in model._meta.concrete_fields]
            raise SchemaError(
                f"Lookup's by={self.by!r} is not a column of {model.__name__}. "
                + suggest(self.by, names)
            )
        return field

    def _kind(self, model: Any) -> kinds.Kind | None:
        field = target_of(self._field(model))
        return next((kind for cls, kind in _KINDS if isinstance(field, cls)), None)

    def key_of(self, row: Any) -> Any:
        return getattr(row, self._field(type(row)).attname)

    def key_schema(self) -> JsonSchema:
        try:
            kind = self._kind(self._model or self.rows(None).model)
        except Exception:  # The function needs a request.
            kind = None
        return dict(kind.schema) if kind else {"type": ["integer", "string"]}

    def finder(self, hints: list[Any]) -> "_Finder":
        queryset = self.rows(current_request())
        return _Finder(self, queryset, self._kind(queryset.model), hints)


def _queryset(given: Any) -> Any:
    if isinstance(given, type) and issubclass(given, models.Model):
        given = given._meta.default_manager
    if not isinstance(given, models.Manager | models.QuerySet):
        raise SchemaError(
            "Lookup takes a queryset, or a function of the request that gives one, "
            f"not {type(given).__name__}."
        )
    queryset = given.all()
    if queryset.query.is_sliced or queryset.query.combinator:
        raise SchemaError("Lookup cannot filter a slice or a union. Use filter(pk__in=...).")
    return queryset


class _Finder:
    def __init__(
        self, lookup: Lookup, queryset: Any, kind: kinds.Kind | None, hints: list[Any]
    ) -> None:
        self.queryset, self._lookup, self._kind = queryset, lookup, kind
        self._field = target_of(lookup._field(queryset.model))
        self._column: Column | None = (
            column_of(queryset.model, lookup.by) if can_batch(queryset) else None
        )
        keys = map(self._column.key, map(self._key, hints)) if self._column else ()
        self._rows = self._column and Rows(queryset, self._column, keys)

    def _key(self, value: Any) -> Any:
        if isinstance(value, self.queryset.model):
            return self._lookup.key_of(value)
        if type(value := _as_key(value)) is Reason or isinstance(value, models.Model):
            return _NOT_A_KEY
        if self._kind and type(self._field).__module__.startswith("django."):
            return self._kind.convert(value)
        try:
            return self._field.to_python(value)
        except (ValidationError, TypeError, ValueError, ArithmeticError):
            return _NOT_A_KEY

    def find(self, value: Any, trusts_batch: bool) -> Any:
        if type(key := self._key(value)) is Reason:
            return key
        if type(key) is int and not -(2**63) <= key < 2**63:
            return self._lookup.missing
        row = self._rows.get(key) if self._rows and trusts_batch else None
        if row is None:
            rows = list(self.queryset.filter(**{self._lookup.by: key})[:_MOST_COMPARED])
            row = ABSENT if not rows else rows[0] if len(set(rows)) == 1 else _SEVERAL
        return self._lookup.missing if row is ABSENT else row


def _as_key(value: Any) -> Any:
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

    def dump(self, value: Any) -> Any:
        return json_safe(self.lookup.key_of(value) if isinstance(value, models.Model) else value)


@dataclass(frozen=True, eq=False)
class _Fetch(Node):
    lookup: Lookup

    def emit(self, w: Writer, var: str, at: Place) -> None:
        with w.block(f"if type({var} := {w.bind('fetch', self.fetch)}({var}, run)) is Reason:"):
            w.fail(var, at)

    def fetch(self, value: Any, run: Run) -> Any:
        assert run.subject is not None
        shared, (tree, data) = siblings.get(), run.subject
        if run.batches is None:
            run.batches = shared.batches.setdefault(id(tree), {}) if shared else {}
        if (finder := run.batches.get(self.lookup)) is None:
            nodes = {id(n) for n in walk(tree) if isinstance(n, _Fetch) and n.lookup is self.lookup}
            hints = values_at(nodes, tree, [data, *(shared.values() if shared else ())])
            finder = run.batches[self.lookup] = self.lookup.finder(hints)
            if shared:
                shared.payload.watch(finder.queryset)
        return finder.find(value, not (shared and shared.payload.was_written))

    def features(self) -> Iterable[str]:
        return "user code", "lookups"
