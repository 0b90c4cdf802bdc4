"""The search for a header among a file's first rows, and for the separator that shows it."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import NamedTuple, TypeAlias

from .csv_records import DELIMITERS
from .limits import HEADER_WITHIN, MOST_COLUMNS
from .rejected import ADDED_COLUMNS
from .table import Score, TableRow

# Reads the filled rows from the file's start, as a separator splits them.
RowReader: TypeAlias = Callable[[str], Generator[TableRow, None, None]]


class Header(NamedTuple):
    """A row that may be the header, under one separator."""

    row: TableRow
    delimiter: str
    above: int  # How many filled rows are above it.
    score: int


def find_header(read: RowReader, score: Score, declared: str = "") -> Header | None:
    """The earliest row with the highest score. `declared` is the separator of a `sep=` line."""

    def candidates() -> Iterator[Header]:
        for delimiter in declared + DELIMITERS:
            with closing(read(delimiter)) as rows:
                for above, row in enumerate(islice(rows, HEADER_WITHIN)):
                    # Under one separator, a blank row of another looks filled.
                    if any(str(cell).strip(DELIMITERS + ' "') for cell in row.cells):
                        yield Header(row, delimiter, above, score_row(row, score))

    def rank(header: Header) -> tuple[int, ...]:
        row = header.row
        is_declared = header.delimiter == declared
        is_sound = row.problem is None
        filled = len(row.cells) - row.cells.count("")
        return header.score, -row.number, is_declared, is_sound, filled, len(row.cells)

    return max(candidates(), key=rank, default=None)


def score_row(row: TableRow, score: Score) -> int:
    """How well a row would do as the header."""
    return score([str(cell) for cell in row.cells[:MOST_COLUMNS] if cell not in ADDED_COLUMNS])
