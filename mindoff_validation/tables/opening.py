"""From whatever the caller has to an open table."""

import os
from contextlib import ExitStack
from tempfile import SpooledTemporaryFile
from typing import IO, Protocol, TypeAlias, cast

from ..failures.wording import Message
from .csv_table import open_csv
from .decoding import CHUNK_BYTES, WORKBOOK_MARKS
from .errors import UNDECODABLE, TableError, unreadable_format
from .extra import require_xlsx_extra
from .table import Score, Table

_SPOOLED_IN_MEMORY = 4 * 1024 * 1024
_ZIP_MARK = WORKBOOK_MARKS[0]
_OTHER_MARKS = (*WORKBOOK_MARKS, b"%PDF-", b"\x1f\x8b", b"\x89PNG", b"\xff\xd8\xff", b"<?xml")


class Readable(Protocol):
    def read(self, size: int, /) -> str | bytes: ...


Source: TypeAlias = str | os.PathLike[str] | Readable


def open_table(
    source: Source, *, score: Score, encoding: str | None = None, sheet: str | int | None = None
) -> Table:
    """Open a CSV file or an .xlsx workbook, from its start, and find its header.

    The header is the earliest row with the highest `score`. `sheet` is a name, or an index from 0.
    Whatever spoils the whole file raises `TableError` here, before any row is handed out.
    """
    resources = ExitStack()
    try:
        if isinstance(source, str | os.PathLike):
            source = resources.enter_context(open(source, "rb"))  # noqa: SIM115
        can_seek = _rewind(source)
        is_text = isinstance(source.read(0), str)
        file = cast(IO[bytes], source) if can_seek and not is_text else _spool(source, resources)
        start = file.read(8)
        if start.startswith(_ZIP_MARK):
            return _open_workbook(file, score, sheet, resources)
        if start.startswith(_OTHER_MARKS):
            raise unreadable_format()
        return open_csv(file, score, "utf-8" if is_text else encoding, resources)
    except BaseException:
        resources.close()
        raise


def _rewind(source: Readable) -> bool:
    """Go to the start, which another validator may have left. False if the file cannot seek."""
    seek = getattr(source, "seek", None)
    seekable = getattr(source, "seekable", lambda: True)
    try:
        if seek is None or not seekable():
            return False
        seek(0)
    except OSError:
        return False
    return True


def _spool(source: Readable, resources: ExitStack) -> IO[bytes]:
    """A copy that can be read twice. Text becomes UTF-8."""
    copy = resources.enter_context(SpooledTemporaryFile(_SPOOLED_IN_MEMORY))  # noqa: SIM115
    try:
        while chunk := source.read(CHUNK_BYTES):
            copy.write(chunk.encode("utf-8", "surrogatepass") if isinstance(chunk, str) else chunk)
    except UnicodeDecodeError as error:
        encoding = getattr(source, "encoding", None) or error.encoding
        raise TableError("encoding", Message(UNDECODABLE, encoding=encoding)) from error
    copy.seek(0)
    return copy


def _open_workbook(
    file: IO[bytes], score: Score, sheet: str | int | None, resources: ExitStack
) -> Table:
    from .xlsx_package import check_package

    check_package(file)
    require_xlsx_extra()
    from .sheets import open_sheet

    return open_sheet(file, score, sheet, resources)
