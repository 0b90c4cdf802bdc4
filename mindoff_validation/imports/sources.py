"""A file or some dicts, as numbered rows that are ready for a schema."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..engine.form_data import FormReading
from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, Failure
from ..failures.text import shorten
from ..failures.wording import Message, gettext_noop, joined
from ..kit.buffer import capped
from ..kit.singleton import AGGREGATED
from .columns import Column, ExpectedColumns
from .evidence import Evidence
from .headers import ColumnFinder, HeaderMap
from .options import ReadingOptions
from .readers import ColumnReader, reader_for
from .row_reader import RowReader

_IGNORED = gettext_noop("These columns were ignored: %(headers)s.")
_MOST_LISTED = 20


class Entry(NamedTuple):
    """One row on its way to the schema."""

    number: int
    cells: Sequence[object]  # As they came, under the source's headers.
    data: dict[Any, Any]
    reading: FormReading | None = None  # It has the cells that could not be read.
    refusal: Failure | None = None  # Why the row cannot be given to the schema at all.
    columns: Sequence[Column | None] = ()  # Those that it has a cell for, filled or empty.


class Source:
    """What files and dicts share."""

    layout: RowReader  # Of the headers that an entry's cells stand under.
    ignored: list[str]
    delimiter = ","
    guessed_encoding = False

    def __init__(self, expected: ExpectedColumns, options: ReadingOptions) -> None:
        self.evidence = Evidence()
        self._options = options
        self._finder = ColumnFinder(expected, options.columns or {})
        self._readers: dict[Column, ColumnReader] = {}

    def entries(self) -> Iterator[Entry]:
        raise NotImplementedError

    @property
    def notes(self) -> list[Message]:
        headers = [repr(shorten(header, 60)) for header in self.ignored[:_MOST_LISTED]]
        headers += ["…"] * (len(self.ignored) > _MOST_LISTED)
        ignored = [Message(_IGNORED, headers=joined(headers))] if headers else []
        return [*ignored, *self.evidence.notes.values()]

    @property
    def fraction_read(self) -> float | None:
        return None

    def close(self) -> None:
        """Close what was opened for it."""

    def _row_reader(self, headers: Sequence[str]) -> RowReader:
        header_map = HeaderMap(headers, self._finder)
        pairs = zip(header_map.columns, header_map.headers, strict=True)
        return RowReader(header_map, [self._reader(c, h) if c else None for c, h in pairs])

    def _reader(self, column: Column, header: str) -> ColumnReader:
        reader = self._readers.get(column) or reader_for(
            column, header, self._options, self.evidence
        )
        if column in self._finder.expected.columns:  # Dicts may have any number of other keys.
            self._readers[column] = reader
        return reader


def refuse_file(failures: list[Failure]) -> None:
    """Raise our error if there are any."""
    if failures:
        raise MindoffValidationError._of(capped(failures), INVALID_PAYLOAD, AGGREGATED) from None
