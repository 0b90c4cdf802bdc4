"""The search for a header among a file's first rows, and for the separator that shows it."""

from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from itertools import islice
from typing import NamedTuple, TypeAlias

from .csv_records import DELIMITERS
from .limits import HEADER_WITHIN, MOST_COLUMNS
from .rejected import ADDED_COLUMNS
from .table import Score, TableRow, header_text

_ROWS_OF_A_TABLE = 3  # Fewer may be a title.

# Reads the filled rows from the file's start, as a separator splits them.
RowReader: TypeAlias = Callable[[str], Generator[TableRow, None, None]]


class Header(NamedTuple):
    """A row that may be the header, under one separator."""

    row: TableRow
    delimiter: str
    above: int  # How many filled rows are above it.
    score: int


def find_header(
    read: RowReader, score: Score, declared: str = "", *, shuns_data: bool = False
) -> Header | None:
    """The earliest row with the highest score. `declared` is the separator of a `sep=` line."""

    def candidates() -> Iterator[Header]:
        for delimiter in declared + DELIMITERS:
            with closing(read(delimiter)) as rows:
                early = list(islice(rows, HEADER_WITHIN))
            scores = scores_of(early, score) if shuns_data else [_score(r, score) for r in early]
            for above, row in enumerate(early):
                # Under one separator, a blank row of another looks filled.
                if any(str(cell).strip(DELIMITERS + ' "') for cell in row.cells):
                    yield Header(row, delimiter, above, scores[above])

    def rank(header: Header) -> tuple[int, ...]:
        row = header.row
        is_declared = header.delimiter == declared
        is_sound = row.problem is None
        filled = len(row.cells) - row.cells.count("")
        return header.score, -row.number, is_declared, is_sound, filled, len(row.cells)

    return max(candidates(), key=rank, default=None)


def scores_of(rows: list[TableRow], score: Score) -> list[int]:
    """How well each of a table's first rows would do as its header. A row of data gets 0."""
    scores = [_score(row, score) for row in rows]
    best = 0
    for index, points in enumerate(scores):
        if points > best and _is_data(rows, index, score):
            scores[index] = 0
        best = max(best, scores[index])
    return scores


def _score(row: TableRow, score: Score) -> int:
    return score([header_text(c) for c in row.cells[:MOST_COLUMNS] if c not in ADDED_COLUMNS])


def _is_data(rows: list[TableRow], index: int, score: Score) -> bool:
    """Whether it names some fields only by chance, as in "Bo, email, phone" below a header."""
    filled, named = _filled(rows[index]), _named(rows[index], score)
    if _has_a_table_above(rows[:index], filled, score):
        return True
    if filled == named:
        return False
    above: list[TableRow] = []
    for row in reversed(rows[:index]):
        if row.number != rows[index].number - len(above) - 1:
            break
        above.append(row)
    as_wide = [row for row in above if filled <= _filled(row)]
    if any(_named(row, score) - named for row in as_wide):
        return True
    # One row may be labels for people, above the names for a program.
    return len(as_wide) > 1


def _has_a_table_above(above: list[TableRow], filled: set[int], score: Score) -> bool:
    """To take the header of a second export would drop the rows of the first."""
    as_wide = [row for row in above if len(filled) > 1 and filled <= _filled(row)]
    has_header = bool(as_wide) and bool(_named(as_wide[0], score))
    return len(as_wide) >= (_ROWS_OF_A_TABLE if has_header else 2 * _ROWS_OF_A_TABLE)


def _filled(row: TableRow) -> set[int]:
    cells = enumerate(row.cells[:MOST_COLUMNS])
    return {index for index, cell in cells if cell != "" and cell not in ADDED_COLUMNS}


def _named(row: TableRow, score: Score) -> set[int]:
    return {index for index in _filled(row) if score([header_text(row.cells[index])])}
