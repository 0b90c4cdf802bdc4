"""From text to records of cells.

The `csv` module cannot say where an unclosed quote opened or go on after it, does not see a
quote behind a no-break space, and has a process-wide limit on cells. So this splits them itself.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from .findings import Report

_SPACES = " \t\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a"
_SPACES += "\u200b\u202f\u205f\u2060\u3000\ufeff"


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


def _trim(cell: str) -> str:
    return cell.strip(_SPACES + "\n")


def split_records(text: str, delimiter: str, report: Report, line: int = 1) -> Iterator[CsvRecord]:
    """Each record that has a filled cell. A line with a broken quote is reported and left out."""
    space = f"[{_SPACES.replace(delimiter, '')}]*+"
    quoted = re.compile(f'{space}"(?:((?:[^"]++|"")*+)"{space})?')
    plain = re.compile(f"[^{re.escape(delimiter)}\n]*")
    start = 0
    while start < len(text):
        end = _line_end(text, start)
        if text.find('"', start, end) < 0:
            record = CsvRecord(line, [_trim(cell) for cell in text[start:end].split(delimiter)])
        else:
            record, end = _split_quoted(text, start, line, delimiter, quoted, plain, report)
        if any(record.cells):
            yield record
        line += text.count("\n", start, end) + 1
        start = end + 1


def _line_end(text: str, start: int) -> int:
    end = text.find("\n", start)
    return len(text) if end < 0 else end


def _split_quoted(
    text: str,
    at: int,
    line: int,
    delimiter: str,
    quoted: re.Pattern[str],
    plain: re.Pattern[str],
    report: Report,
) -> tuple[CsvRecord, int]:
    cells: list[str] = []
    lines: list[int] = []
    while match := quoted.match(text, at) or plain.match(text, at):
        follower = text[match.end() : match.end() + 1]
        if match.re is plain:
            cell = match[0]
        elif match[1] is not None and follower in (delimiter, "\n", ""):
            cell = match[1].replace('""', '"')
        else:
            _report_quote(match[1], line, report)
            return CsvRecord(line, []), _line_end(text, at)
        cells.append(_trim(cell))
        lines.append(line)
        line += cell.count("\n")
        at = match.end()
        if follower != delimiter:
            break
        at += 1
    return CsvRecord(lines[0], cells, lines), at


def _report_quote(inside: str | None, line: int, report: Report) -> None:
    if inside is None or "\n" in inside:
        message = "A quote opens on this line and is not closed at the end of its cell."
        report.error(line, "unclosed-quote", message, 'Add the closing ", or remove the quote.')
    else:
        message = "A quoted cell has more text after its quote, or its quote is not closed."
        fix = 'Put the whole cell in quotes, and write each quote inside it as "".'
        report.error(line, "stray-quote", message, fix)
