"""A table as its reader hands it out, whatever the file's format."""

from collections.abc import Callable, Generator, Iterator
from contextlib import ExitStack, closing
from itertools import dropwhile
from typing import NamedTuple, Self, TypeAlias

from ..failures.failure import Failure
from ..failures.wording import Message, gettext_noop
from .cells import Broken, Number
from .errors import UNDECODABLE, TableError, too_many_columns
from .limits import MOST_COLUMNS
from .rejected import ADDED_COLUMNS

Score: TypeAlias = Callable[[list[str]], int]

_GARBLED_MARK = "ï»¿"  # A file of rejected rows was opened as Windows-1252, and saved.
_BROKEN_HEADER = gettext_noop("the header in row %(row)s cannot be read: %(reason)s")


class TableRow(NamedTuple):
    number: int  # The row that a spreadsheet shows.
    cells: list[object]  # An empty cell is "". A workbook also has those of cells.py.
    problem: Failure | None = None  # A CSV row's first broken cell. Its path is the column's index.


class Table:
    """A header and the rows below it. Closing it closes what it opened, never the caller's file."""

    delimiter = ","
    code_page: str | None = None  # If the file is not Unicode, and we have worked that out.
    is_sheet = False

    def __init__(
        self,
        header: TableRow,
        read: Callable[[], Generator[TableRow, None, None]],
        progress: Callable[[int], float],
        resources: ExitStack,
    ) -> None:
        """`read` gives all the filled rows anew. `progress` takes the number of the last one."""
        if header.problem is not None:
            message = Message(_BROKEN_HEADER, row=header.number, reason=header.problem.wording)
            raise TableError("size" if header.problem.rule == "size" else "format", message)
        header = header._replace(cells=[header_text(cell) for cell in header.cells])
        self._added = [index for index, cell in enumerate(header.cells) if cell in ADDED_COLUMNS]
        self.has_rejected_rows = bool(self._added)
        if _GARBLED_MARK in str(header.cells[0]) and ADDED_COLUMNS[0] in str(header.cells[0]):
            raise TableError("encoding", Message(UNDECODABLE, encoding="utf-8"))
        header = _without(self._added, header)
        if any(header.cells[MOST_COLUMNS:]):
            raise too_many_columns(header.number)
        self.header = header._replace(cells=header.cells[:MOST_COLUMNS])
        self.notes: list[Message] = []  # How the table was found.
        self.fraction_read = progress
        self._read = read
        self._resources = resources

    def rows(self) -> Iterator[TableRow]:
        """The filled rows below the header. Each call reads them anew."""
        rows = self._resources.enter_context(closing(self._read()))
        below = dropwhile(lambda row: row.number <= self.header.number, rows)
        if not self._added:
            return below
        return filter(is_filled, (_without(self._added, row) for row in below))

    def close(self) -> None:
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def header_text(cell: object) -> str:
    """A header's cell may be a number, such as a year."""
    if isinstance(cell, Number):
        return f"{cell.decimal():f}"
    return cell.text if isinstance(cell, Broken) else str(cell)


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
