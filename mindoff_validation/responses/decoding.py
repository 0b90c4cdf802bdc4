"""From a file on disk to text with `\\n` line ends."""

import io
import unicodedata
from pathlib import Path

from ..conf import conf
from ..tables.decoding import WORKBOOK_MARKS, UndecodableError, settle_encoding
from .findings import Report

MAX_BYTES = 10 * 1024 * 1024

_SAVE_AS_CSV = "Open it in a spreadsheet program and save it as CSV UTF-8."
_NAME_THE_ENCODING = "Save it as CSV UTF-8, or set RESPONSES_ENCODING in MINDOFF_VALIDATION."


def read_text(path: Path, report: Report) -> str | None:
    raw = _read_bytes(path, report)
    text = None if raw is None else _decode(raw, report)
    if text is None:
        return None
    # Old DOS tools end a file with Ctrl-Z, and some copies pad it with NULs.
    text = _unix_lines(text).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        report.error(line, "not-text", "The file holds a NUL, so it is not text.", _SAVE_AS_CSV)
        return None
    return unicodedata.normalize("NFC", text)


def _unix_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read_bytes(path: Path, report: Report) -> bytes | None:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except FileNotFoundError:
        fix = "Create it, or correct the path (RESPONSES_CSV in the settings)."
        report.error(1, "missing-file", "The file does not exist.", fix)
    except OSError as error:
        fix = "Name a CSV file that this user may read."
        report.error(1, "unreadable-file", f"The file cannot be read: {error.strerror}.", fix)
    else:
        if raw.startswith(WORKBOOK_MARKS):
            message = "This is a spreadsheet workbook (xlsx, xls, ods or Numbers), not a CSV file."
            report.error(1, "workbook", message, _SAVE_AS_CSV)
        elif len(raw) > MAX_BYTES:
            fix = "Remove the rows and columns that are not used."
            report.error(1, "file-too-large", "The file is over the limit of 10 MB.", fix)
        else:
            return raw
    return None


def _decode(raw: bytes, report: Report) -> str | None:
    try:
        encoding = settle_encoding(io.BytesIO(raw), fallback=conf.responses_encoding)
    except UndecodableError as error:
        if error.is_mixed:
            message = "This line is not all UTF-8, but other text is: the file mixes two encodings."
            fix = "Retype the line, and save the file as UTF-8."
        else:
            message = f"This line has bytes that are not valid in the encoding {error.encoding}."
            fix = _NAME_THE_ENCODING
        report.error(error.line, "encoding", message, fix)
        return None
    if encoding.guessed_at is not None:
        message = "The file is not UTF-8. It was read as Windows-1252, which is a guess."
        report.warn(encoding.guessed_at, "guessed-encoding", message, _NAME_THE_ENCODING)
    return raw.decode(encoding.name)
