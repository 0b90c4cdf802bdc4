"""A CSV file as a table: checked in a first pass, and then read a piece at a time."""

import io
import unicodedata
from collections.abc import Generator, Iterator
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain
from typing import IO

from ..failures.failure import Failure
from ..failures.text import one_line, shorten
from ..failures.wording import Message, gettext_noop
from .code_pages import code_page_of
from .csv_records import SEP_LINE, Break, Split, split_lines
from .decoding import Encoding, UndecodableError, read_pieces, settle_encoding
from .errors import TableError, below_a_title, empty_file, long_cell
from .header_search import find_header
from .limits import LONGEST_CELL, LONGEST_LINE
from .table import Score, Table, TableRow

_BAD_BYTES = gettext_noop(
    "row %(row)s is not valid in the encoding %(encoding)s; save the file as CSV UTF-8"
)
_UNCLEAR_ENCODING = gettext_noop(
    "row %(row)s is not UTF-8, and the file's encoding is not clear; "
    "save it as CSV UTF-8, or import it with encoding="
)
_CODE_PAGE = gettext_noop("The file is not Unicode, and was read as %(encoding)s.")
_UNKNOWN_ENCODING = gettext_noop("the encoding %(encoding)s is not known")
_NOT_TEXT = gettext_noop("row %(row)s is not text; save the file as CSV UTF-8")
_LONG_LINE = gettext_noop("row %(row)s has too many characters; the limit is %(limit)s")
_QUOTE = gettext_noop(
    'a cell that starts with a quote must end with one, and a quote inside it is written as ""'
)
# Old DOS tools end a file with Ctrl-Z, and some copies pad it with NULs.
_PADDING = "\x1a\0"


def open_csv(file: IO[bytes], score: Score, encoding: str | None, resources: ExitStack) -> Table:
    size = file.seek(0, io.SEEK_END) or file.tell()
    text = _checked_text(file, score, encoding)
    found = find_header(text.rows, score, text.declared_delimiter, shuns_data=True)
    if found is None:
        raise empty_file()
    table = Table(
        found.row,
        partial(text.rows, found.delimiter),
        lambda number: 1.0 if file.closed else file.tell() / size,
        resources,
    )
    table.delimiter = found.delimiter
    if text.is_guessed:
        table.code_page = text.encoding
        table.notes.append(
            Message(_CODE_PAGE, encoding=text.encoding.replace("cp125", "Windows-125"))
        )
    if found.above:
        table.notes.append(below_a_title(found.row.number))
    return table


def _checked_text(file: IO[bytes], score: Score, given: str | None) -> "_Text":
    """Refuse now whatever would otherwise stop an import halfway."""
    if given is not None:
        _check_name(given)
    try:
        encoding = _encoding_of(file, given)
    except UndecodableError as error:
        name = error.encoding  # Line 1 may be all that can be decoded.
        row = 1 if error.line == 1 else _Text(file, name).row_at(error.line, score)
        is_unclear = given is None and name == "utf-8" and not error.is_mixed
        template = _UNCLEAR_ENCODING if is_unclear else _BAD_BYTES
        raise TableError("encoding", Message(template, row=row, encoding=name)) from error
    text = _Text(file, encoding.name, is_guessed=encoding.guessed_at is not None)
    line = 1
    for block in text.blocks():
        # A piece is shorter than the limit, so only a block's first line can be over it.
        if len(block) > LONGEST_LINE and "\n" not in block[: LONGEST_LINE + 1]:
            row = text.row_at(line, score)
            raise TableError("size", Message(_LONG_LINE, row=row, limit=LONGEST_LINE))
        if "\0" in block:
            row = text.row_at(line + block.count("\n", 0, block.index("\0")), score)
            raise TableError("format", Message(_NOT_TEXT, row=row))
        line += block.count("\n") + 1
    return text


def _encoding_of(file: IO[bytes], given: str | None) -> Encoding:
    try:
        encoding = settle_encoding(file, given=given)
    except UndecodableError as error:
        if given is not None or error.encoding != "cp1252":
            raise
        encoding = Encoding("cp1252", guessed_at=error.line)
    if encoding.guessed_at is None:
        return encoding
    if code_page := code_page_of(file):
        return encoding._replace(name=code_page)
    raise UndecodableError(encoding.guessed_at, "utf-8")


def _check_name(encoding: str) -> None:
    try:
        "a".encode(encoding, "replace")
    except (LookupError, ValueError) as error:
        name = one_line(shorten(encoding, 60))
        raise TableError("encoding", Message(_UNKNOWN_ENCODING, encoding=name)) from error


class _Text:
    """A file's text. Each method reads it from the start."""

    def __init__(self, file: IO[bytes], encoding: str, is_guessed: bool = False) -> None:
        self.file = file
        self.encoding = encoding
        self.is_guessed = is_guessed
        declared = SEP_LINE.match(next(self.blocks()))
        self.declared_delimiter = declared[1] if declared else ""
        self.has_long_line = False

    def blocks(self) -> Iterator[str]:
        """Whole lines, without the last line end. It stops in a line that is over the limit."""
        pieces = read_pieces(self.file, self.encoding)
        rest = ""
        for piece in chain([next(pieces).lstrip("\ufeff")], pieces):
            block, line_end, rest = (rest + piece).rpartition("\n")
            if line_end:
                yield block
            if len(rest) > LONGEST_LINE:
                yield rest
                return
        yield rest.rstrip(_PADDING)

    def _lines_of(self, block: str) -> list[str]:
        self.has_long_line |= len(block) > LONGEST_CELL
        return unicodedata.normalize("NFC", block).split("\n")

    def records(self, delimiter: str) -> Generator[Split, None, None]:
        lines = chain.from_iterable(map(self._lines_of, self.blocks()))
        if self.declared_delimiter:
            next(lines)  # A spreadsheet does not show the sep= line.
        return split_lines(lines, delimiter, 2 if self.declared_delimiter else 1, LONGEST_LINE)

    def rows(self, delimiter: str) -> Generator[TableRow, None, None]:
        make = tuple.__new__  # Half the cost of calling the class.
        for number, (_, cells, cell_lines, broken) in enumerate(self.records(delimiter), 1):
            problem = (
                _problem(cells, broken) if cell_lines is not None or self.has_long_line else None
            )
            if any(cells) or problem:
                yield make(TableRow, (number, cells, problem))

    def row_at(self, line: int, score: Score) -> int:
        """The row that a line belongs to, for a message."""
        found = find_header(self.rows, score, self.declared_delimiter)
        row = 0
        with closing(self.records(found.delimiter if found else ",")) as records:
            for first_line, *_ in records:
                if first_line > line:
                    break
                row += 1
        return max(row, 1)


def _problem(cells: list[str], broken: Break | None) -> Failure | None:
    if broken is not None and broken.kind != "too-long":
        return Failure((broken.column,), "quote", Message(_QUOTE))
    if max(map(len, cells)) > LONGEST_CELL:
        return long_cell(cells.index(max(cells, key=len)))
    return None if broken is None else long_cell(broken.column)
