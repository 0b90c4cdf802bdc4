"""The rows of an import, each with its verdict."""

from collections.abc import Generator
from contextlib import ExitStack
from dataclasses import dataclass
from itertools import islice
from typing import IO, Any, Self

from ..failures import Failure
from .judges import Judge
from .rejecting import RejectedRows
from .sources import Entry, Source

BATCH_SIZE = 1000


@dataclass(slots=True)
class Row:
    """The verdict on one row.

    Attributes:
        number: The row that a spreadsheet shows. Dicts count from 1, or from 2 below a header.
        data: The cleaned data, or None if the row has failed.
        failures: Everything that is wrong with it.
    """

    number: int
    data: Any
    failures: list[Failure]

    @property
    def ok(self) -> bool:
        """Whether the row has passed."""
        return not self.failures

    def __bool__(self) -> bool:
        return not self.failures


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
        return [str(note) for note in self._source.notes]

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
        verdicts = iter(self._judge.verdicts([entry for entry in batch if not entry.refusal]))
        rows = []
        for entry in batch:
            data, failures = (None, [entry.refusal]) if entry.refusal else next(verdicts)
            rows.append(Row(entry.number, None if failures else data, failures))
            if failures and self._rejected:
                self._rejected.write(entry, failures)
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
