"""The rows of an import, each with its verdict."""

from collections.abc import Generator
from contextlib import ExitStack
from itertools import islice
from typing import IO, Any, Self

from .judges import Judge
from .rejecting import RejectedRows
from .row import Row
from .sources import Entry, Source

BATCH_SIZE = 1000


class Rows:
    """What `validate_rows` returns: an iterator of each `Row`, in the file's order.

    A file that it opened is closed at the last row, by `close()`, or at the end of a `with` block.

    Attributes:
        ignored_columns: The headers that match no field. Their cells are not read.
        guessed_encoding: Whether the file was not Unicode, and its code page was worked out.
    """

    def __init__(self, source: Source, judge: Judge, rejected: IO[Any] | None) -> None:
        self.ignored_columns = source.ignored
        self.guessed_encoding = source.guessed_encoding
        self._source, self._judge = source, judge
        with ExitStack() as stack:
            stack.callback(source.close)
            self._rejected = None if rejected is None else RejectedRows(rejected, source)
            if self._rejected:
                stack.callback(self._rejected.close)
            self._resources = stack.pop_all()
        self._rows = self._each_row()

    @property
    def notes(self) -> list[str]:
        """What was concluded and ignored, in words for the uploader. It grows as rows are read."""
        return [str(note) for note in (*self._source.notes, *self._judge.notes)]

    @property
    def fraction_read(self) -> float | None:
        """How much of the file has been read, from 0 to 1. None if that is not known."""
        return self._source.fraction_read

    def _each_row(self) -> Generator[Row, None, None]:
        with self._resources:
            entries = self._source.entries()
            while batch := list(islice(entries, BATCH_SIZE)):
                # All are judged before the first is handed out, so the caller may save as it goes.
                yield from self._judged(batch)

    def _judged(self, batch: list[Entry]) -> list[Row]:
        rows = self._judge.rows(batch)
        for entry, row in zip(batch, rows, strict=True) if self._rejected else ():
            if row.failures and self._rejected:
                self._rejected.write(entry, row.failures)
        return rows

    def __iter__(self) -> Self:
        return self

    def __next__(self) -> Row:
        return next(self._rows)

    def close(self) -> None:
        """Stop early, and close the file if it was opened from a path."""
        self._rows.close()
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exc_info: object) -> None:
        self.close()
