"""What can be wrong with a file as a whole, or with one row of it."""

from ..failures.failure import Failure
from ..failures.wording import Message, Wording, gettext_noop
from .limits import LONGEST_CELL, MOST_COLUMNS

ERROR_CELL = gettext_noop("the cell must hold a value, not an error")
UNDECODABLE = gettext_noop(
    "the file is not valid in the encoding %(encoding)s; save it as CSV UTF-8"
)
_MANY_COLUMNS = gettext_noop("row %(row)s has too many columns; the limit is %(limit)s")
_LONG_CELL = gettext_noop("the cell has too many characters; the limit is %(limit)s")
_BELOW_A_TITLE = gettext_noop("The header is in row %(row)s. The rows above it were ignored.")
_EMPTY = gettext_noop("the file has no filled row")
_OTHER_FORMAT = gettext_noop(
    "the file is not CSV or .xlsx, or it is damaged or has a password; "
    "save it as .xlsx without a password, or as CSV UTF-8"
)


class TableError(Exception):
    """The file as a whole cannot be read. `message` is written for clients."""

    def __init__(self, rule: str, message: Wording) -> None:
        super().__init__(rule, message)
        self.rule = rule
        self.message = message

    def __str__(self) -> str:
        return str(self.message)


def below_a_title(header_row: int) -> Message:
    return Message(_BELOW_A_TITLE, row=header_row)


def empty_file() -> TableError:
    return TableError("empty", Message(_EMPTY))


def unreadable_format() -> TableError:
    return TableError("format", Message(_OTHER_FORMAT))


def too_many_columns(row: int) -> TableError:
    return TableError("size", Message(_MANY_COLUMNS, row=row, limit=MOST_COLUMNS))


def long_cell(column: int) -> Failure:
    return Failure((column,), "size", Message(_LONG_CELL, limit=LONGEST_CELL))
