"""From a file on disk to text with `\\n` line ends."""

import codecs
import re
import unicodedata
from pathlib import Path

from ..conf import conf
from .findings import Report

MAX_BYTES = 10 * 1024 * 1024

_SAVE_AS_CSV = "Open it in a spreadsheet program and save it as CSV UTF-8."
_NAME_THE_ENCODING = "Save it as CSV UTF-8, or set RESPONSES_ENCODING in MINDOFF_VALIDATION."
# UTF-8 accents and quotes, which no one types in Windows-1252: there they read as "Ã©".
_GARBLED = re.compile(rb"\xc3[\xa0-\xbf]|\xe2\x80[\x80-\xbf]")
# Windows-1252 that is valid UTF-8 by chance: an accent, then a no-break space or a closing mark.
_MARK = rb"[\x85\x91-\x94\x96\x97\x99\xa0\xab\xae\xbb]"
_ACCENT_AND_MARK = re.compile(
    rb"(?<=[A-Z\xc7]{2})\xc3[\x85\x94\xa0\xbb](?![A-Za-z])"  # The end of a word in capitals.
    rb"|(?<=[A-Z])[\xc4\xc5][\x85\x92\x94\xa0\xbb](?![a-z])"
    rb"|(?<![\x80-\xff])[\xc6-\xf4]" + _MARK + rb"{1,3}(?![\x80-\xff])"
)
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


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
        if raw.startswith(_WORKBOOKS):
            message = "This is a spreadsheet workbook (xlsx, xls, ods or Numbers), not a CSV file."
            report.error(1, "workbook", message, _SAVE_AS_CSV)
        elif len(raw) > MAX_BYTES:
            fix = "Remove the rows and columns that are not used."
            report.error(1, "file-too-large", "The file is over the limit of 10 MB.", fix)
        else:
            return raw
    return None


def _decode(raw: bytes, report: Report) -> str | None:
    if encoding := _marked_encoding(raw):
        return _decode_as(raw, encoding, report)
    try:
        # Before the setting, which must not garble the file once it is saved as UTF-8.
        return raw.decode("utf-8")
    except UnicodeDecodeError as error:
        line = _line_of(error, "utf-8")
    if conf.responses_encoding:
        return _decode_as(raw, conf.responses_encoding, report)
    if any(map(_holds_utf8, raw.splitlines())):
        message = "This line is not all UTF-8, but other text is: the file mixes two encodings."
        report.error(line, "encoding", message, "Retype the line, and save the file as UTF-8.")
        return None
    text = _decode_as(raw, "cp1252", report)
    if text is not None:
        message = "The file is not UTF-8. It was read as Windows-1252, which is a guess."
        report.warn(line, "guessed-encoding", message, _NAME_THE_ENCODING)
    return text


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a NUL beside most letters.
    start = raw[:2000]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) * 2 > len(high_bytes):
            return encoding
    return None


def _decode_as(raw: bytes, encoding: str, report: Report) -> str | None:
    try:
        return raw.decode(encoding)
    except UnicodeDecodeError as error:
        message = f"This line has bytes that are not valid in the encoding {encoding}."
        report.error(_line_of(error, encoding), "encoding", message, _NAME_THE_ENCODING)
        return None


def _line_of(error: UnicodeDecodeError, encoding: str) -> int:
    return _unix_lines(error.object[: error.start].decode(encoding, "replace")).count("\n") + 1


def _holds_utf8(line: bytes) -> bool:
    """Whether a line has UTF-8 that nobody would have typed in Windows-1252."""
    unexplained = _ACCENT_AND_MARK.sub(b"?", line)
    is_valid_utf8 = line.decode("utf-8", "ignore").encode() == line
    return bool(_GARBLED.search(unexplained)) or (is_valid_utf8 and not unexplained.isascii())
