"""The file of rejected rows, which someone mends in a spreadsheet and imports again."""

import codecs
import csv
import re
from collections.abc import Sequence
from datetime import timedelta
from decimal import Decimal
from typing import TextIO

from ..failures.text import encodable

# Not translated, since the reader knows them by name. They come first, so that a cell beyond the
# header is still beyond it.
ADDED_COLUMNS = ("Import: row", "Import: failures")

# A no-break space makes a cell text, and the reader trims it. The usual apostrophe is kept by some
# spreadsheets and dropped by others, so it could not be told from one that belongs to the value.
_GUARD = "\xa0"
_NEEDS_GUARD = re.compile(
    r"[\t\r\n]|\s*+[=+\-@'\uff1d\uff0b\uff0d\uff20]"
    r"|0\d+\Z|\d{12,}\Z|\d+[eE]\d+\Z"  # Codes that a spreadsheet would save as another number.
)


class RejectedWriter:
    """Writes the header at once, and then each row that it is given."""

    def __init__(
        self, file: TextIO, header: Sequence[str], delimiter: str = ",", decimal: str = "."
    ) -> None:
        encoding = codecs.lookup(getattr(file, "encoding", None) or "utf-8").name
        if not encoding.startswith("utf"):
            raise ValueError(
                f"The file for rejected rows is in {encoding}, which cannot hold every row. "
                'Open it with encoding="utf-8".'
            )
        if encoding not in ("utf-8-sig", "utf-16", "utf-32"):  # These write the mark themselves.
            file.write("\ufeff")  # Without it, Excel does not read UTF-8.
        self._decimal = decimal
        # "\r\n" would be doubled by a file without newline="". Every cell is quoted, because some
        # spreadsheets split at any separator, and the second half could start a formula.
        self._writer = csv.writer(
            file, delimiter=delimiter, lineterminator="\n", quoting=csv.QUOTE_ALL
        )
        self._writer.writerow(map(_guarded, [*ADDED_COLUMNS, *map(str, header)]))

    def write(self, number: int, cells: Sequence[object], messages: Sequence[str]) -> None:
        texts = [str(number), "; ".join(map(str, messages)), *map(self._text_of, cells)]
        self._writer.writerow(map(_guarded, texts))

    def _text_of(self, cell: object) -> str:
        if cell is None:
            return ""
        if isinstance(cell, bool):
            return "true" if cell else "false"
        if isinstance(cell, Decimal | float):
            number = Decimal(str(cell))
            is_short = abs(number.adjusted()) <= 308
            return format(number, "f" if is_short else "").replace(".", self._decimal)
        if isinstance(cell, timedelta):
            return _hours_of(cell)
        return str(cell)


def _hours_of(duration: timedelta) -> str:
    """A duration as a sheet shows it, such as 36:00:00."""
    sign = "-" if duration < timedelta(0) else ""
    hours, rest = divmod(abs(duration), timedelta(hours=1))
    return f"{sign}{hours}{str(rest).removeprefix('0')}"


def _guarded(text: str) -> str:
    text = encodable(text).replace("\0", "\ufffd")
    return _GUARD + text if _NEEDS_GUARD.match(text) else text
