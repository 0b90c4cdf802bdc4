"""A file or some dicts, as numbered rows that are ready for a schema."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from itertools import chain, islice
from typing import Any, NamedTuple

from ..engine.form_data import FormReading
from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, Failure
from ..kit.buffer import capped
from ..kit.singleton import AGGREGATED
from ..tables import TableError, open_table
from .columns import ExpectedColumns
from .headers import ColumnFinder, HeaderMap

_MOST_HEADER_MAPS = 256


class Entry(NamedTuple):
    """One row on its way to the schema."""

    number: int
    cells: Sequence[object]  # As they came.
    data: dict[Any, Any]
    reading: FormReading | None = None  # It has the cells that could not be read.
    refusal: Failure | None = None  # Why the row cannot be given to the schema at all.


class Source:
    headers: list[str]
    ignored: list[str]
    delimiter = ","
    guessed_encoding = False

    def entries(self) -> Iterator[Entry]:
        raise NotImplementedError

    @property
    def fraction_read(self) -> float | None:
        return None

    def close(self) -> None:
        """Close what was opened for it."""


def open_source(
    source: Any,
    expected: ExpectedColumns,
    encoding: str | None,
    sheet: str | int | None,
    decimal: str | None,
) -> Source:
    finder = ColumnFinder(expected)
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        return _File(source, finder, encoding, sheet, decimal)
    if isinstance(source, bytes | Mapping) or not isinstance(source, Iterable):
        kind = type(source).__name__
        raise TypeError(f"validate_rows takes a path, a file or an iterable of dicts, not {kind}.")
    return _Dicts(source, finder, decimal)


def _refuse_file(failures: list[Failure]) -> None:
    if failures:
        raise MindoffValidationError._of(capped(failures), INVALID_PAYLOAD, AGGREGATED) from None


@contextmanager
def _as_our_error() -> Iterator[None]:
    try:
        yield
    except TableError as error:
        _refuse_file([Failure((), error.rule, error.message)])


class _File(Source):
    def __init__(
        self,
        source: Any,
        finder: ColumnFinder,
        encoding: str | None,
        sheet: str | int | None,
        decimal: str | None,
    ) -> None:
        with _as_our_error(), ExitStack() as stack:
            opened = open_table(source, score=finder.score, encoding=encoding, sheet=sheet)
            self._table = table = stack.enter_context(opened)
            self._map = HeaderMap([str(cell) for cell in table.header.cells], finder, decimal)
            _refuse_file([*self._map.repeated(), *self._map.missing()])
            self._stack = stack.pop_all()
        self.headers, self.ignored = self._map.headers, self._map.ignored
        self.delimiter, self.guessed_encoding = table.delimiter, table.guessed_encoding
        # A header of one column shows no separator, so a comma below it is a decimal one.
        has_one_column = len(table.header.cells) == 1 and table.delimiter == ","
        self._joins_cells = has_one_column and decimal == ","

    def entries(self) -> Iterator[Entry]:
        header_map, width = self._map, len(self.headers)
        joins_cells = self._joins_cells
        with _as_our_error():
            for number, cells, problem in self._table.rows():
                if joins_cells and len(cells) == 2 and str(cells[1]).isdigit() and not problem:
                    cells = [",".join(map(str, cells))]
                if problem and problem.rule == "formula":
                    cells = _marked(cells, problem)
                refusal = header_map.too_long(cells) if len(cells) > width else None
                if refusal or (problem and not header_map.has_column_at(problem.path)):
                    yield Entry(number, cells, {}, None, refusal or (problem and problem.moved(())))
                elif problem or (data := header_map.text_row(cells)) is None:
                    reading = header_map.reading(cells, problem, is_sheet=True)
                    yield Entry(number, cells, reading.data, reading)
                else:
                    yield Entry(number, cells, data)

    @property
    def fraction_read(self) -> float | None:
        return self._table.fraction_read

    def close(self) -> None:
        self._stack.close()


def _marked(cells: list[object], problem: Failure) -> list[object]:
    """A formula without a result must not come back from the rejected file as an empty cell."""
    return ["#N/A" if problem.path == (index,) else cell for index, cell in enumerate(cells)]


class _Dicts(Source):
    """Each dict has keys of its own. Only those of `csv.DictReader` are a header."""

    def __init__(self, dicts: Iterable[Any], finder: ColumnFinder, decimal: str | None) -> None:
        self._finder, self._decimal = finder, decimal
        self._maps: dict[tuple[str, ...], tuple[HeaderMap, Failure | None]] = {}
        header = getattr(dicts, "fieldnames", None)
        self._first_number = 1 if header is None else 2
        rest = iter(dicts)
        first = list(islice(rest, 1))
        self._dicts = chain(first, rest)
        self.headers = _keys_of(
            header or (first[0] if first and isinstance(first[0], Mapping) else ())
        )
        first_map, _ = self._map_for(tuple(self.headers))
        self.ignored = first_map.ignored
        if header is not None:
            _refuse_file([*first_map.repeated(), *first_map.missing()])
        # So that the rejected file has a place for what only later dicts hold.
        named = set(map(finder.find, self.headers))
        columns = finder.expected.columns
        self.headers += [each.name for each in columns if len(each.path) == 1 and each not in named]
        self._places = {finder.find(name) or name: n for n, name in enumerate(self.headers)}

    def _map_for(self, keys: tuple[str, ...]) -> tuple[HeaderMap, Failure | None]:
        if keys not in self._maps:
            if len(self._maps) >= _MOST_HEADER_MAPS:
                self._maps.clear()
            header_map = HeaderMap(keys, self._finder, self._decimal)
            self._maps[keys] = header_map, next(header_map.refusals_of_a_dict(), None)
        return self._maps[keys]

    def entries(self) -> Iterator[Entry]:
        for number, row in enumerate(self._dicts, self._first_number):
            if not isinstance(row, Mapping):
                raise TypeError(f"Row {number} is a {type(row).__name__}, and not a dict.")
            keys = _keys_of(row)
            cells = [_cell(value) for key, value in row.items() if key is not None]
            cells += map(_cell, row.get(None) or ())  # `csv.DictReader` puts surplus cells there.
            if all(isinstance(cell, str) and not cell for cell in cells):
                continue
            header_map, refusal = self._map_for(tuple(keys))
            refusal = refusal or header_map.too_long(cells)
            reading = None if refusal else header_map.reading(cells, None, is_sheet=False)
            placed = self._under_headers(keys, cells)
            yield Entry(number, placed, reading.data if reading else {}, reading, refusal)

    def _under_headers(self, keys: list[str], cells: list[object]) -> list[object]:
        if keys == self.headers[: len(keys)]:
            return cells
        placed: list[object] = [""] * len(self.headers)
        for key, cell in zip(keys, cells, strict=False):
            place = self._places.get(self._finder.find(key) or key)
            if place is None or placed[place] != "":
                placed.append(cell)
            else:
                placed[place] = cell
        return placed


def _keys_of(keys: Iterable[object]) -> list[str]:
    return [str(key).strip() for key in keys if key is not None]


def _cell(value: object) -> object:
    return value.strip() if isinstance(value, str) else "" if value is None else value
