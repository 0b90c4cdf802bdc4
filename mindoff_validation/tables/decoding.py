"""Settling a file's encoding, and reading its text a piece at a time."""

import codecs
import io
import re
from collections.abc import Iterator
from typing import IO, NamedTuple

CHUNK_BYTES = 64 * 1024

# UTF-8 accents and quotes, which no one types in Windows-1252: there they read as "Ã©".
_GARBLED = re.compile(rb"\xc3[\xa0-\xbf]|\xe2\x80[\x80-\xbf]")
# Windows-1252 that is valid UTF-8 by chance: an accent, then a no-break space or a closing mark.
_MARK = rb"[\x85\x91-\x94\x96\x97\x99\xa0\xab\xae\xbb]"
_ACCENT_AND_MARK = re.compile(
    rb"(?<=[A-Z\xc7]{2})\xc3[\x85\x94\xa0\xbb](?![A-Za-z])"  # The end of a word in capitals.
    rb"|(?<=[A-Z])[\xc4\xc5][\x85\x92\x94\xa0\xbb](?![a-z])"
    rb"|(?<![\x80-\xff])[\xc6-\xf4]" + _MARK + rb"{1,3}(?![\x80-\xff])"
)
WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)


class Encoding(NamedTuple):
    name: str
    guessed_at: int | None = None  # If it is a guess: the first line that is not UTF-8.


class UndecodableError(Exception):
    """A line is not valid in `encoding`. `is_mixed` says that other text is valid UTF-8."""

    def __init__(self, line: int, encoding: str, is_mixed: bool = False) -> None:
        super().__init__(line, encoding, is_mixed)
        self.line = line
        self.encoding = encoding
        self.is_mixed = is_mixed


def settle_encoding(
    file: IO[bytes], *, given: str | None = None, fallback: str | None = None
) -> Encoding:
    """An encoding in which the whole file is valid.

    The order is a byte order mark, `given`, UTF-16 by its NULs, UTF-8, `fallback`, Windows-1252.
    """
    file.seek(0)
    start = file.read(2000)
    if known := _marked_encoding(start) or given or _unmarked_utf16(start):
        return Encoding(_checked(file, known))
    # Before the fallback, which must not garble the file once it is saved as UTF-8.
    line = _first_bad_line(file, "utf-8")
    if line is None:
        return Encoding("utf-8")
    if fallback:
        return Encoding(_checked(file, fallback))
    for block in whole_lines(file):
        if not block.isascii() and any(map(_holds_utf8, block.splitlines())):
            raise UndecodableError(line, "utf-8", is_mixed=True)
    return Encoding(_checked(file, "cp1252"), guessed_at=line)


def read_pieces(file: IO[bytes], encoding: str, stop: int | None = None) -> Iterator[str]:
    """The text up to the byte `stop`, with `\\n` line ends. Bad bytes are replaced."""
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    newlines = io.IncrementalNewlineDecoder(None, translate=True)
    at = 0
    while True:
        file.seek(at)  # Another pass may have moved it.
        chunk = file.read(CHUNK_BYTES if stop is None else min(CHUNK_BYTES, stop - at))
        if not chunk:
            break
        at += len(chunk)
        yield newlines.decode(decoder.decode(chunk))
    yield newlines.decode(decoder.decode(b"", final=True), final=True)


def _marked_encoding(start: bytes) -> str | None:
    return next((encoding for mark, encoding in _MARKS if start.startswith(mark)), None)


def _unmarked_utf16(start: bytes) -> str | None:
    """Without a mark, UTF-16 shows as a NUL beside most letters."""
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) * 2 > len(high_bytes):
            return encoding
    return None


def _checked(file: IO[bytes], encoding: str) -> str:
    line = _first_bad_line(file, encoding)
    if line is not None:
        raise UndecodableError(line, encoding)
    return encoding


def _first_bad_line(file: IO[bytes], encoding: str) -> int | None:
    decoder = codecs.getincrementaldecoder(encoding)()
    file.seek(0)
    try:
        while chunk := file.read(CHUNK_BYTES):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeDecodeError as error:
        offset = file.tell() - len(error.object) + error.start
        return 1 + sum(piece.count("\n") for piece in read_pieces(file, encoding, offset))
    except UnicodeError:  # "utf-16" without its mark.
        return 1
    return None


def whole_lines(file: IO[bytes]) -> Iterator[bytes]:
    """The bytes in blocks that end with a line, unless the line is very long."""
    file.seek(0)
    while block := file.read(CHUNK_BYTES):
        yield block + file.readline(160 * CHUNK_BYTES)


def _holds_utf8(line: bytes) -> bool:
    """Whether a line has UTF-8 that nobody would have typed in Windows-1252."""
    unexplained = _ACCENT_AND_MARK.sub(b"?", line)
    is_valid_utf8 = line.decode("utf-8", "ignore").encode() == line
    return bool(_GARBLED.search(unexplained)) or (is_valid_utf8 and not unexplained.isascii())
