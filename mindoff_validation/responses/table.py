"""Finding the header, the separator and the columns."""

import re
from collections.abc import Generator
from functools import partial
from typing import NamedTuple

from ..failures.text import closest
from ..tables.csv_records import SEP_LINE
from ..tables.header_search import find_header
from ..tables.table import TableRow
from .csv_records import CsvRecord, split_records
from .findings import Report, quoted
from .languages import language_column

COLUMNS = ("code", "title", "description", "http_status")

_FILLED_LINE = re.compile(r"^(?:[^\S\n]|[,;|])*+[^\n]+", re.MULTILINE)
_BY_FOLDED_NAME = {name.replace("_", ""): name for name in COLUMNS}
_HEADER = f"Start the file with the header {','.join(COLUMNS)}."


class CatalogueTable(NamedTuple):
    delimiter: str
    above: list[CsvRecord]
    header: CsvRecord
    columns: dict[str, int]
    records: list[CsvRecord]
    language_columns: dict[int, tuple[str, str]]  # What each holds, and in which language.


def read_table(text: str, report: Report) -> CatalogueTable | None:
    declared = SEP_LINE.match(text)
    if declared:
        text = "\n" + text[declared.end() :]
    if not _FILLED_LINE.search(text):
        report.error(1, "empty-file", "The file is empty.", _HEADER)
        return None
    found = find_header(partial(_filled_lines, text), _score, declared[1] if declared else "")
    line = found.row.number if found else 1
    delimiter = found.delimiter if found else ","
    *titles, table_text = text.split("\n", line - 1)
    has_header = found is not None and found.score > 0
    records = list(split_records(table_text, delimiter, report, line)) if has_header else []
    if not records:
        message = f"No header was found, so the columns {', '.join(COLUMNS)} are missing."
        report.error(line, "missing-column", message, _HEADER)
        return None
    above = [
        _alone(title, delimiter, number)
        for number, title in enumerate(titles, 1)
        if _FILLED_LINE.match(title)
    ]
    header, *rows = records
    languages = {i: held for i, cell in enumerate(header.cells) if (held := language_column(cell))}
    return CatalogueTable(delimiter, above, header, _columns(header, report), rows, languages)


def _filled_lines(text: str, delimiter: str) -> Generator[TableRow, None, None]:
    """Each line is read afresh, so that an unpaired quote in a title cannot hide the header."""
    for match in _FILLED_LINE.finditer(text):
        # A header cell with a line break, such as a wrapped "HTTP Status", runs past its line.
        opening = text[match.start() : match.start() + 2000]
        record = next(split_records(opening, delimiter, Report("")), None)
        cells = record.cells if record and record.line == 1 else []
        yield TableRow(text.count("\n", 0, match.start()) + 1, [*cells])


def _score(cells: list[str]) -> int:
    """How many of our columns the cells name."""
    return len(set(map(_column_name, cells)) - {None})


def _alone(title: str, delimiter: str, line: int) -> CsvRecord:
    """One line above the header. Its quotes need not pair up."""
    return next(split_records(title, delimiter, Report(""), line), CsvRecord(line, [title]))


def _column_name(cell: str) -> str | None:
    return _BY_FOLDED_NAME.get(re.sub(r"[\s_\-\u200b]+", "", cell).casefold())


def _columns(header: CsvRecord, report: Report) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, cell in enumerate(header.cells):
        name = _column_name(cell)
        if name is not None and columns.setdefault(name, index) != index:
            message = (
                f"The column {name!r} is repeated: columns {columns[name] + 1} and {index + 1}."
            )
            report.error(header.line, "repeated-column", message, "Remove or rename one of them.")
    others = [
        cell for cell in header.cells[:100] if not (_column_name(cell) or language_column(cell))
    ]
    for name in COLUMNS:
        if name not in columns:
            near = closest(name, others)
            fix = f"Rename {quoted(near)} to {name!r}." if near else "Add it to the header."
            report.error(header.line, "missing-column", f"The column {name!r} is missing.", fix)
    return columns
