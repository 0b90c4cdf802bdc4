"""A table as its reader hands it out, whatever the file's format."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import NamedTuple, Self, TypeAlias

from ..failures.failure import Failure
from ..failures.wording import Message, gettext_noop
from .errors import TableError, too_many_columns
from .limits import MOST_COLUMNS
from .rejected import ADDED_COLUMNS

Score: TypeAlias = Callable[[list[str]], int]

_BROKEN_HEADER = gettext_noop("the header in row %(row)s cannot be read: %(reason)s")


class TableRow(NamedTuple):
    number: int  # The row that a spreadsheet shows.
    cells: list[object]  # An empty cell is "".
    problem: Failure | None = None  # The first broken cell. Its path is the column's index.


class Table:
    """A header and the rows below it. Closing it closes what it opened, never the caller's file."""

    def __init__(
        self,
        header: TableRow,
        rows: Iterator[TableRow],
        *,
        above: int,
        progress: Callable[[], float],
        resources: ExitStack,
        delimiter: str = ",",
        guessed_encoding: bool = False,
    ) -> None:
        header = header._replace(cells=[str(cell) for cell in header.cells])
        if header.problem is not None:
            message = Message(_BROKEN_HEADER, row=header.number, reason=header.problem.wording)
            raise TableError("size" if header.problem.rule == "size" else "format", message)
        added = [index for index, cell in enumerate(header.cells) if cell in ADDED_COLUMNS]
        if added:
            header = _without(added, header)
            rows = filter(is_filled, (_without(added, row) for row in rows))
        if any(header.cells[MOST_COLUMNS:]):
            raise too_many_columns(header.number)
        self.header = header._replace(cells=header.cells[:MOST_COLUMNS])
        self.above = above  # How many filled rows are above the header.
        self.delimiter = delimiter
        self.guessed_encoding = guessed_encoding
        self._rows = rows
        self._progress = progress
        self._resources = resources

    @property
    def fraction_read(self) -> float | None:
        return self._progress()

    def rows(self) -> Iterator[TableRow]:
        """The filled rows below the header. They can be read once."""
        return self._rows

    def close(self) -> None:
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def is_filled(row: TableRow) -> bool:
    return row.problem is not None or row.cells.count("") < len(row.cells)


def _without(columns: list[int], row: TableRow) -> TableRow:
    """The row without the columns that a file of rejected rows added."""
    cells = [cell for index, cell in enumerate(row.cells) if index not in columns]
    problem = row.problem
    if problem is not None and problem.path and isinstance(column := problem.path[0], int):
        moved = column - sum(index < column for index in columns)
        problem = problem.moved(() if column in columns else (moved,))
    return TableRow(row.number, cells, problem)
