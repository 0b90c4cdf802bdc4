"""The catalogue's records, with a finding for each broken quote."""

from collections.abc import Iterator
from typing import NamedTuple

from ..tables.csv_records import Break, split_lines
from .findings import Report


class CsvRecord(NamedTuple):
    line: int
    cells: list[str]
    cell_lines: list[int] | None = None  # Only where a cell may span lines.

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""

    def line_of(self, column: int) -> int:
        if self.cell_lines is None:
            return self.line
        return self.cell_lines[min(column, len(self.cell_lines) - 1)]


def split_records(text: str, delimiter: str, report: Report, line: int = 1) -> Iterator[CsvRecord]:
    """Each record that has a filled cell. A line with a broken quote is reported and left out."""
    for start, cells, cell_lines, broken in split_lines(text.split("\n"), delimiter, line):
        if broken is not None:
            _report_quote(broken, report)
        elif any(cells):
            yield CsvRecord(start, cells, cell_lines)


def _report_quote(broken: Break, report: Report) -> None:
    if broken.kind == "unclosed-quote":
        message = "A quote opens on this line and is not closed at the end of its cell."
        fix = 'Add the closing ", or remove the quote.'
    else:
        message = "A quoted cell has more text after its quote, or its quote is not closed."
        fix = 'Put the whole cell in quotes, and write each quote inside it as "".'
    report.error(broken.line, broken.kind, message, fix)
