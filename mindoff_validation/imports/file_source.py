"""The rows of a CSV file or a workbook."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

from ..engine.reasons import because
from ..failures import Failure
from ..failures.wording import Message, gettext_noop
from ..tables import TableError, TableRow, open_table
from .columns import ExpectedColumns
from .options import ReadingOptions
from .row_reader import TOO_LONG
from .sources import Entry, Source, refuse_file

_REPEATED_HEADER = gettext_noop("Row %(row)s repeats the header. Such rows were ignored.")
_NO_HEADER = gettext_noop("Row %(row)s has a cell without a header. Such cells were ignored.")
_IS_THE_HEADER = because("columns", gettext_noop("the row must not repeat the header"))


@contextmanager
def _as_our_error() -> Iterator[None]:
    try:
        yield
    except TableError as error:
        refuse_file([Failure((), error.rule, error.message)])


class FileSource(Source):
    def __init__(self, file: Any, expected: ExpectedColumns, options: ReadingOptions) -> None:
        super().__init__(expected, options)
        score, encoding, sheet = self._finder.score, options.encoding, options.sheet
        with _as_our_error(), ExitStack() as stack:
            table = stack.enter_context(
                open_table(file, score=score, encoding=encoding, sheet=sheet)
            )
            self.layout = self._row_reader([str(cell) for cell in table.header.cells])
            refuse_file(self.layout.map.refusals_of_a_file())
            self._stack = stack.pop_all()
        self._table, self._last_number = table, 0
        self._headers, self.ignored = self.layout.map.headers, self.layout.map.ignored
        self.delimiter, self.guessed_encoding = table.delimiter, table.code_page is not None
        self.evidence.search = self._search_for_proofs

    def entries(self) -> Iterator[Entry]:
        layout, width, is_sheet = self.layout, len(self._headers), self._table.is_sheet
        columns = layout.map.columns
        with _as_our_error():
            for number, cells, problem in self._data_rows():
                self._last_number = number
                if len(cells) > width and layout.is_too_long(cells):
                    yield Entry(number, cells, {}, None, TOO_LONG.at())
                elif problem and not layout.has_column_at(problem.path):
                    yield Entry(number, cells, {}, None, problem.moved(()))
                elif is_sheet or problem or (data := layout.plain_row(cells)) is None:
                    reading = layout.reading(cells, is_sheet=is_sheet, broken=problem)
                    yield Entry(number, cells, reading.data, reading, None, columns)
                else:
                    yield Entry(number, cells, data, None, None, columns)

    def _search_for_proofs(self) -> None:
        with _as_our_error():
            for _, cells, problem in self._data_rows():
                if not (problem or self.layout.is_too_long(cells)):  # Its cells may have shifted.
                    self.layout.add_proofs(cells, self.evidence)

    def _data_rows(self) -> Iterator[TableRow]:
        rows = self._table.rows()
        if self._table.is_sheet:
            rows = self._within_the_header(rows)
        elif self._has_one_column_of_numbers():
            rows = map(_with_its_decimals, rows)
        return self._without_headers(rows)

    def _has_one_column_of_numbers(self) -> bool:
        """Such a header shows no separator, so a comma below it belongs to the number."""
        column, *others = self.layout.map.columns or [None]
        is_alone = not others and len(self._table.header.cells) == 1 and self.delimiter == ","
        return is_alone and column is not None and column.takes.holds in ("integer", "number")

    def _within_the_header(self, rows: Iterator[TableRow]) -> Iterator[TableRow]:
        """A cell far from the table does no harm. One beside it may be half of a split value."""
        width = len(self._headers)
        for row in rows:
            is_apart = row.cells[width : width + 1] == [""] and not self._table.has_rejected_rows
            if is_apart and self.layout.is_too_long(row.cells):
                self.evidence.notes.setdefault(_NO_HEADER, Message(_NO_HEADER, row=row.number))
                row = row._replace(cells=row.cells[:width])
                if row.cells.count("") == width:
                    continue
            row.cells.extend([""] * (width - len(row.cells)))
            yield row

    def _without_headers(self, rows: Iterator[TableRow]) -> Iterator[TableRow]:
        """Joined exports repeat their header, and not always with the columns in one order."""
        headers, places = self._headers, None
        names = {
            spell(each) for each in headers for spell in (str, str.lower, str.upper, str.title)
        }
        score = self._finder.score(headers)
        for row in rows:
            cells = row.cells
            if cells[0] in names and (found := self._places_in(cells)) is not None:
                if len(headers) == 1:  # It may be a value.
                    yield row._replace(problem=_IS_THE_HEADER.at())
                    continue
                note = Message(_REPEATED_HEADER, row=row.number)
                self.evidence.notes.setdefault(_REPEATED_HEADER, note)
                places = None if found == [*range(len(headers))] else found
            elif cells[0] in names and self._finder.score([*map(str, cells)]) > score:
                yield row._replace(problem=_IS_THE_HEADER.at())  # That of another table.
            elif places is None:
                yield row
            elif row.problem:
                yield row._replace(problem=row.problem.moved(()))
            else:
                padded = cells + [""] * len(places)
                yield row._replace(cells=[padded[at] for at in places] + cells[len(places) :])

    def _places_in(self, cells: list[object]) -> list[int] | None:
        """Where this row has each header. None if it is no header."""
        texts = [cell.lower() if isinstance(cell, str) else None for cell in cells]
        wanted = [header.lower() for header in self._headers]
        if texts[: len(wanted)] == wanted:
            return [*range(len(wanted))]
        if len({*wanted}) < len(wanted) or {*texts[: len(wanted)]} != {*wanted}:
            return None
        return [texts.index(header) for header in wanted]

    @property
    def notes(self) -> list[Message]:
        return [*self._table.notes, *super().notes]

    @property
    def fraction_read(self) -> float | None:
        return self._table.fraction_read(self._last_number)

    def close(self) -> None:
        self._stack.close()


def _with_its_decimals(row: TableRow) -> TableRow:
    is_split = len(row.cells) == 2 and str(row.cells[1])[:1].isdigit() and not row.problem
    return row._replace(cells=[",".join(map(str, row.cells))]) if is_split else row
