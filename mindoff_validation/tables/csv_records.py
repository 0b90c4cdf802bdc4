"""From lines of text to records of cells.

The `csv` module cannot say where an unclosed quote opened or go on after it, does not see a
quote behind a no-break space, and has a process-wide limit on cells. So it is given only single
lines, and whatever it refuses or might misread is split here.
"""

import csv
import re
from collections.abc import Generator, Iterable, Iterator
from itertools import chain
from tempfile import SpooledTemporaryFile
from typing import Literal, NamedTuple, TypeAlias

DELIMITERS = ",;\t|"
SEP_LINE = re.compile(r'"?sep=([^\w"\n ])"?[,;\t ]*(?:\n|\Z)', re.IGNORECASE)

_SPACES = " \t\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a"
_SPACES += "\u200b\u202f\u205f\u2060\u3000\ufeff"
_TRIMMED = _SPACES + "\n"
_INSIDE_QUOTES = re.compile(r'(?:[^"]++|"")*+')


class Break(NamedTuple):
    """Why and where a record could not be split."""

    kind: Literal["unclosed-quote", "stray-quote", "too-long"]
    line: int
    column: int


# The first line, the cells, the line of each cell if they may differ, and what is broken.
# A plain tuple, since one is made for each row.
Split: TypeAlias = tuple[int, list[str], list[int] | None, Break | None]


def trim(cell: str) -> str:
    return cell.strip(_TRIMMED)


def split_lines(
    lines: Iterable[str], delimiter: str, first_line: int = 1, longest: int | None = None
) -> Generator[Split, None, None]:
    """Every record, blank ones too. A broken quote spoils its record only up to the line's end.

    A record that runs over several lines keeps about `longest` characters at most.
    """
    splitter = _Splitter(iter(lines), delimiter, first_line - 1, longest)
    try:
        yield from splitter.records()
    finally:
        splitter.held.close()


class _Splitter:
    """One pass over the lines, which can go back to just after a quote that was never closed."""

    def __init__(self, lines: Iterator[str], delimiter: str, line: int, longest: int | None):
        self.unread = lines
        self.lines = lines
        self.delimiter = delimiter
        self.line = line
        self.longest = longest
        space = f"[{_SPACES.replace(delimiter, '')}]*+"
        self.opening = re.compile(f'{space}"')
        self.closing = re.compile(f'"{space}(?={re.escape(delimiter)}|\\Z)')
        # The lines that were read in search of a closing quote.
        self.held = SpooledTemporaryFile(  # noqa: SIM115
            4 * (longest or 0), "w+", encoding="utf-8", errors="surrogatepass", newline="\n"
        )

    def records(self) -> Iterator[Split]:
        delimiter = self.delimiter
        pending: list[str] = []
        reader = csv.reader(iter(pending.pop, None), delimiter=delimiter, strict=True)
        while (text := next(self.lines, None)) is not None:
            self.line += 1
            if '"' not in text:
                cells = text.split(delimiter)
            else:
                pending.append(text)
                try:
                    cells = next(reader)
                    is_sure = '"' not in "".join(cells)
                except (csv.Error, IndexError):  # IndexError: it asked for a second line.
                    is_sure = False
                if not is_sure:
                    yield self._split_quoted(text)
                    continue
            if not text.isascii():
                cells = [cell.strip(_TRIMMED) for cell in cells]
            elif " " in text or "\t" in text:
                cells = [cell.strip(" \t") for cell in cells]
            yield self.line, cells, None, None

    def _split_quoted(self, text: str) -> Split:
        first_line = self.line
        cells: list[str] = []
        cell_lines: list[int] = []
        broken = None
        at = size = 0
        while at <= len(text):
            line = self.line
            opening = self.opening.match(text, at)
            if opening is None:
                end = text.find(self.delimiter, at)
                end = len(text) if end < 0 else end
                cell = text[at:end]
            else:
                quote = _end_of_quoted(text, opening.end())
                ends_here = quote < len(text)
                if ends_here and (closing := self.closing.match(text, quote)):
                    cell, end = text[opening.end() : quote], closing.end()
                elif not ends_here and (rest := self._read_to_closing_quote()):
                    cell = f"{text[opening.end() :]}\n{rest[0]}"
                    text, end = rest[1], 0
                else:
                    broken = Break(
                        "stray-quote" if ends_here else "unclosed-quote", line, len(cells)
                    )
                    cells += map(trim, text[at:].split(self.delimiter))
                    break
                cell = cell.replace('""', '"')
            if broken is None:
                cells.append(trim(cell))
                cell_lines.append(line)
                size += len(cell) + 1
                if self.longest is not None and size > self.longest:
                    broken = Break("too-long", line, len(cells) - 1)
            at = end + 1
        return first_line, cells, cell_lines, broken

    def _read_to_closing_quote(self) -> tuple[str, str] | None:
        """The rest of a cell, and what follows it on its last line. None if it is not closed."""
        held = self.held
        held.seek(0)
        held.truncate()
        for count, text in enumerate(self.unread, 1):
            quote = _end_of_quoted(text, 0) if '"' in text else len(text)
            if closing := self.closing.match(text, quote):
                held.write(text[:quote])
                held.seek(0)
                self.line += count
                self.lines = self.unread
                return held.read(self.longest or -1), text[closing.end() :]
            held.write(text + "\n")
            if quote < len(text):
                break
        # Only the last held line has an unpaired quote, so none is ever searched a second time.
        held.seek(0)
        self.lines = chain((text[:-1] for text in iter(held.readline, "")), self.unread)
        return None


def _end_of_quoted(text: str, start: int) -> int:
    """The place of the first quote that is not doubled, or the end of the line."""
    match = _INSIDE_QUOTES.match(text, start)
    return match.end() if match else start
