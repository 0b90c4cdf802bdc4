"""Watches which values a model's `clean()` reads, and stops it at one that cannot be judged."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn

from django.db.models import ForeignKey, Model

from ..batching.columns import ModelField


# These are no Exceptions, so that a `clean()` does not catch them.
class ReadsFailedValue(BaseException):
    """`clean()` has reached a value whose failure is already reported."""


class ReadsLaterValue(BaseException):
    """`clean()` has used a value that only `save()` will have."""


class ReadsLaterRows(BaseException):
    """`clean()` has asked the database about rows that are yet to be written."""


class LaterKey:
    """Stands for a foreign key that is not yet known. A test such as `if self.owner_id` works."""

    def __init__(self, has_row: bool) -> None:
        self._has_row = has_row

    def __bool__(self) -> bool:
        return self._has_row

    def _stop(self, *others: object) -> NoReturn:
        raise ReadsLaterValue

    __eq__ = __ne__ = __lt__ = __le__ = __gt__ = __ge__ = _stop
    __hash__ = __int__ = __index__ = __str__ = _stop


class Read(NamedTuple):
    """One read of a watched value."""

    row: Model
    attname: str


class _WatchedValues(dict[str, Any]):
    """An instance's `__dict__`. A field's descriptor looks here for a value that is not set."""

    def __init__(self, row: Model, reads: list[Read]) -> None:
        super().__init__(vars(row))
        self._row = row
        self._reads = reads
        self.withheld: dict[str, object] = {}  # The real values.
        self.shown: dict[str, object] = {}  # What is given for those that have not failed.

    def __contains__(self, name: object) -> bool:
        return name in self.withheld or super().__contains__(name)  # Or Django would fetch it.

    def __missing__(self, name: str) -> object:
        if name not in self.withheld:
            raise KeyError(name)
        if name not in self.shown:
            raise ReadsFailedValue
        self._reads.append(Read(self._row, name))
        return self.shown[name]

    def get(self, name: str, default: Any = None) -> Any:
        return super().get(name, self.withheld.get(name, default))

    def copy(self) -> dict[str, Any]:
        return self.withheld | self


@contextmanager
def watching(
    row: Model, hidden: Iterable[ModelField], shown: Mapping[str, object], reads: list[Read]
) -> Iterator[None]:
    """Stop a read of a `hidden` field. Note a read of a `shown` one, by its attribute's name."""
    values = _WatchedValues(row, reads)
    related: list[tuple[Any, object]] = []
    for field in hidden:
        values.withheld[field.attname] = values.pop(field.attname, None)
        if isinstance(field, ForeignKey) and field.is_cached(row):
            related.append((field, field.get_cached_value(row)))
            field.delete_cached_value(row)
    for attname, value in shown.items():
        values.withheld[attname] = values.pop(attname, None)
        values.shown[attname] = value
    if not values.withheld:
        yield
        return
    row.__dict__ = values
    try:
        yield
    finally:
        row.__dict__ = values.copy()
        for field, other in related:
            field.set_cached_value(row, other)
