"""The sheets of an .xlsx workbook as rows of cells. This module needs the extra `xlsx`."""

import marshal
from collections.abc import Generator
from contextlib import ExitStack, closing
from itertools import chain, islice
from tempfile import SpooledTemporaryFile
from typing import IO, Any
from zipfile import ZipFile

from ..failures.wording import Message, gettext_noop
from .cells import Broken, Number
from .errors import ERROR_CELL
from .table import TableRow
from .xlsx_book import Book, SheetEntry
from .xlsx_formats import read_format
from .xlsx_package import Package, refusing_damage
from .xlsx_scan import Scan, StoredRow
from .xlsx_text import text_cell

_SPOOLED_IN_MEMORY = 1024 * 1024
_UNCALCULATED = gettext_noop(
    "the cell's formula has no stored result; open the file in a spreadsheet and save it"
)


def sheets_of(file: IO[bytes], resources: ExitStack) -> list["Sheet"]:
    """The worksheets, in their order, of a file that has passed `check_package`."""
    with refusing_damage():
        book = Book(Package(resources.enter_context(ZipFile(file))))
    return [Sheet(book, entry, resources) for entry in book.sheets]


class Sheet:
    """A worksheet. Its XML is parsed once, into a temporary file from which the rows are read."""

    def __init__(self, book: Book, entry: SheetEntry, resources: ExitStack) -> None:
        self.title = entry.title
        self.is_visible = entry.is_visible
        self.last_row = 0  # The last filled one, which `check` finds.
        self._book = book
        self._part = entry.part
        self._resources = resources
        self._spool: IO[bytes] | None = None
        self._batch_sizes: list[int] = []
        self._merged: dict[int, list[tuple[int, int]]] = {}

    def first_rows(self, count: int) -> list[TableRow]:
        """The first filled rows, without a whole pass, and so without regard to merged cells."""
        scan = Scan(self._book, self._part, whole=False)
        with refusing_damage(), closing(scan.batches()) as batches:
            return list(map(self._row_of, islice(chain.from_iterable(batches), count)))

    def check(self) -> None:
        """Refuse now whatever would otherwise stop an import halfway."""
        self._checked()

    def rows(self) -> Generator[TableRow, None, None]:
        """All filled rows. Several such passes may be under way at once."""
        spool = self._checked()
        carried: dict[int, tuple[int, object]] = {}  # By column: a last row, and a value.
        at = 0
        for size in self._batch_sizes:
            spool.seek(at)
            at += size
            for row in map(self._row_of, marshal.loads(spool.read(size))):
                if self._merged:
                    self._fill_merged(row, carried)
                yield row

    def _checked(self) -> IO[bytes]:
        if self._spool is not None:
            return self._spool
        spool = self._resources.enter_context(SpooledTemporaryFile(_SPOOLED_IN_MEMORY))  # noqa: SIM115
        scan = Scan(self._book, self._part, whole=True)
        sizes = []
        with closing(scan.batches()) as batches:
            while True:
                with refusing_damage():  # Not around the writing: a full disk is no damage.
                    batch = next(batches, None)
                if batch is None:
                    break
                sizes.append(spool.write(marshal.dumps(batch)))
                self.last_row = batch[-1][0]
        self._spool, self._batch_sizes, self._merged = spool, sizes, scan.merged
        return spool

    def _row_of(self, row: StoredRow) -> TableRow:
        number, columns, stored = row
        formats, strings = self._book.formats, self._book.strings
        make = tuple.__new__  # Half the cost of calling the class.
        cells: list[object] = []
        for cell in stored:
            if type(cell) is tuple:
                cells.append(make(Number, (cell[0], formats[cell[1]])))
            elif type(cell) is int:
                cells.append(strings[cell])
            elif type(cell) is list:
                cells.append(self._rare_cell(*cell))
            else:
                cells.append(cell)
        if columns[-1] > len(cells):
            filled = cells
            cells = [""] * columns[-1]
            for column, value in zip(columns, filled, strict=True):
                cells[column - 1] = value
        return TableRow(number, cells)

    def _rare_cell(self, kind: object, *details: Any) -> object:
        if kind == "formula":
            return Broken("formula", Message(_UNCALCULATED), "#N/A")
        if kind == "error":
            return Broken("cell_error", Message(ERROR_CELL), details[0])
        if kind == "long":
            return text_cell(details[0])
        value, style, code = details
        shown = self._book.formats[style]
        if not (shown.shows_date or shown.shows_time):
            shown = read_format(code, shown.epoch)
        return Number(value, shown)

    def _fill_merged(self, row: TableRow, carried: dict[int, tuple[int, object]]) -> None:
        """A cell that is merged downwards shows its value in each of its rows."""
        cells = row.cells
        for column, (last_row, value) in list(carried.items()):
            if row.number > last_row:
                del carried[column]
                continue
            cells += [""] * (column + 1 - len(cells))
            if cells[column] == "":
                cells[column] = value
        for column, last_row in self._merged.get(row.number, ()):
            if column < len(cells):
                carried[column] = (last_row, cells[column])
