"""The file of rejected rows, which someone mends in a spreadsheet and imports again."""

# ruff: noqa: RUF001

import codecs
import csv
import re
from collections.abc import Collection, Sequence
from typing import IO, Any, Protocol

from ..failures.text import encodable
from .extra import require_xlsx_extra

# Not translated, since the reader knows them by name. They come first, so that a cell beyond the
# header is still beyond it.
ADDED_COLUMNS = ("Import: row", "Import: failures")

# A zero-width space makes a cell text, and the reader trims it. LibreOffice skips a no-break space.
# The usual apostrophe is kept by some spreadsheets and dropped by others, so it could not be told
# from one that belongs to the value.
_GUARD = "\u200b"
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]{0,10}")
_DIGIT = re.compile(r"\d")
# A spreadsheet reads these as booleans, and saves them in its own language and in capitals.
_BOOLEANS = re.compile(
    r"true|false|wahr|falsch|vrai|faux|prawda|fałsz|verdadero|verdadeiro|vero|falso|waar|onwaar"
    r"|sant|sann|sand|falskt?|usann|tosi|epätosi|pravda|nepravda|igaz|hamis|doğru|yanlış"
    r"|истина|ложь",
    re.IGNORECASE,
)


class RejectedWriter(Protocol):
    """Writes the header at once, and then each row that it is given."""

    keeps_types: bool  # If not, every cell must be given as text.

    def write(
        self, number: int, cells: Sequence[object], messages: Sequence[str], bad: Collection[int]
    ) -> None:
        """`bad` has the indexes of the cells that failed."""

    def close(self) -> None:
        """Finish the content, once. The caller's file stays open."""


def rejected_writer(file: IO[Any], header: Sequence[str], delimiter: str) -> RejectedWriter:
    """A writer of CSV for a text file, and of a workbook for a binary one."""
    if takes_text(file):
        return _CsvWriter(file, header, delimiter)

    require_xlsx_extra()
    from .rejected_xlsx import WorkbookWriter

    return WorkbookWriter(file, [*ADDED_COLUMNS, *map(str, header)])


def takes_text(file: IO[Any]) -> bool:
    """Wrappers hide a file's class, and not every file has a mode."""
    try:
        file.write("")
    except TypeError:
        return False
    return True


def encoding_of(file: IO[str]) -> str:
    return codecs.lookup(getattr(file, "encoding", None) or "utf-8").name


def write_byte_order_mark(file: IO[str]) -> None:
    """Without it, Excel does not read Unicode."""
    if encoding_of(file) not in ("utf-8-sig", "utf-16", "utf-32"):  # These write it themselves.
        file.write("\ufeff")


class _CsvWriter:
    keeps_types = False

    def __init__(self, file: IO[str], header: Sequence[str], delimiter: str) -> None:
        encoding = encoding_of(file)
        if not encoding.startswith("utf"):
            raise ValueError(
                f"The file for rejected rows is in {encoding}, which cannot hold every row. "
                'Open it with encoding="utf-8".'
            )
        write_byte_order_mark(file)
        # "\r\n" would be doubled by a file without newline="". Every cell is quoted, because some
        # spreadsheets split at any separator, and the second half could start a formula.
        self._writer = csv.writer(
            file, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL
        )
        self._writer.writerow([*ADDED_COLUMNS, *map(guarded, header)])

    def write(
        self, number: int, cells: Sequence[object], messages: Sequence[str], bad: Collection[int]
    ) -> None:
        said = _writable("; ".join(map(str, messages)))
        if said and not said[0].isalnum():  # It is not read back, but must not be a formula.
            said = _GUARD + said
        self._writer.writerow([number, said, *map(guarded, cells)])

    def close(self) -> None:
        pass


def _writable(text: str) -> str:
    return encodable(text).replace("\0", "\ufffd")


def guarded(cell: object) -> str:
    text = _writable(str(cell))
    return text if _is_safe(text) else _GUARD + text


def _is_safe(text: str) -> bool:
    """Whether any spreadsheet saves it unchanged. With a digit, it may be some locale's date."""
    if not text or _PLAIN_INTEGER.fullmatch(text):
        return True
    return text[0].isalpha() and not _DIGIT.search(text) and not _BOOLEANS.fullmatch(text.strip())
