"""Rows that come as dicts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, tee
from typing import Any

from ..failures import Failure
from .columns import Column, ExpectedColumns
from .options import ReadingOptions
from .row_reader import TOO_LONG, RowReader
from .sources import Entry, Source, refuse_file

_MOST_KEY_SETS = 256


class DictSource(Source):
    """Each dict has keys of its own. Only those of `csv.DictReader` are a header."""

    def __init__(
        self, dicts: Iterable[Any], expected: ExpectedColumns, options: ReadingOptions
    ) -> None:
        super().__init__(expected, options)
        self._by_keys: dict[tuple[str, ...], tuple[RowReader, Failure | None]] = {}
        header = getattr(dicts, "fieldnames", None)
        self._first_number = 1 if header is None else 2
        rest = iter(dicts)
        first = list(islice(rest, 1))
        self._unread: Iterator[Any] = chain(first, rest)
        headers = _keys_of(header or (first[0] if first and isinstance(first[0], Mapping) else ()))
        first_map = self._reader_of(tuple(headers))[0].map
        self.ignored = first_map.ignored
        if header is not None:
            refuse_file(first_map.refusals_of_a_file())
        # So that the rejected file has a place for what only later dicts hold.
        find = self._finder.find
        named = set(map(find, headers))
        headers += [c.name for c in expected.columns if len(c.path) == 1 and c not in named]
        self.layout = self._row_reader(headers)
        self._places = {find(name) or name: at for at, name in enumerate(self.layout.map.headers)}
        self.evidence.search = self._search_the_rest

    def entries(self) -> Iterator[Entry]:
        end = object()
        for number, row in enumerate(
            iter(lambda: next(self._unread, end), end), self._first_number
        ):
            if not isinstance(row, Mapping):
                raise TypeError(f"Row {number} is a {type(row).__name__}, and not a dict.")
            keys, cells = _keys_of(row), _cells_of(row)
            if all(isinstance(cell, str) and not cell for cell in cells):
                continue
            reader, refusal = self._reader_of(tuple(keys))
            placed = self._under_headers(keys, cells)
            columns = self._under_headers(keys, [*reader.map.columns])
            if refusal or reader.is_too_long(cells):
                yield Entry(number, placed, {}, None, refusal or TOO_LONG.at())
                continue
            if self.evidence.search:  # The dicts may come only once.
                reader.add_proofs(cells, self.evidence)
            reading = reader.reading(cells, is_sheet=False)
            yield Entry(number, placed, reading.data, reading, None, [*map(_or_none, columns)])

    def _search_the_rest(self) -> None:
        self._unread, ahead = tee(self._unread)
        for row in ahead:
            if isinstance(row, Mapping):
                reader, _ = self._reader_of(tuple(_keys_of(row)))
                reader.add_proofs(_cells_of(row), self.evidence)

    def _reader_of(self, keys: tuple[str, ...]) -> tuple[RowReader, Failure | None]:
        if keys not in self._by_keys:
            if len(self._by_keys) >= _MOST_KEY_SETS:
                self._by_keys.clear()
            reader = self._row_reader(keys)
            self._by_keys[keys] = reader, next(reader.map.refusals_of_a_dict(), None)
        return self._by_keys[keys]

    def _under_headers(self, keys: list[str], cells: list[object]) -> Sequence[object]:
        headers = self.layout.map.headers
        if keys == headers[: len(keys)]:
            return cells
        placed: list[object] = [""] * len(headers)
        for key, cell in zip(keys, cells, strict=False):
            place = self._places.get(self._finder.find(key) or key)
            if place is None or placed[place] != "":
                placed.append(cell)
            else:
                placed[place] = cell
        return placed


def _or_none(column: object) -> Column | None:
    return column if isinstance(column, Column) else None


def _keys_of(keys: Iterable[object]) -> list[str]:
    return [str(key).strip() for key in keys if key is not None]


def _cells_of(row: Mapping[Any, Any]) -> list[object]:
    values = [value for key, value in row.items() if key is not None]
    values += row.get(None) or ()  # `csv.DictReader` puts surplus cells there.
    return [v.strip() if isinstance(v, str) else "" if v is None else v for v in values]
