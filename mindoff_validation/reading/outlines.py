"""What Django's multipart parser forgets: the order of parts, and whether text was sound.

Django keeps text and files apart, and an empty file input counts as text. It also puts U+FFFD
for bytes that are not text, which then looks like a U+FFFD that was sent.
"""

import codecs
from collections import Counter
from collections.abc import Iterable

from django.core.files import File
from django.utils.http import parse_header_parameters

_PLACE = "_mindoff_validation_place"
_END_OF_HEADERS = b"\r\n\r\n"
_MOST_HEADER_BYTES = 4096  # More than Django allows a part.


class Outline:
    """Is fed a form's bytes as they are read, and keeps none of their content."""

    def __init__(self, boundary: str, encoding: str) -> None:
        self.is_sound = True  # Whether all text is known to have been decoded without loss.
        self._separator = f"--{boundary}".encode(errors="replace")
        self._encoding = encoding
        self._counts: Counter[str] = Counter()
        self._places: dict[str, list[int]] = {}  # Of each name's files, among its parts.
        self._tail = b""  # It may be the start of a separator.
        self._headers: bytes | None = None  # None once they have ended.
        self._decoder: codecs.IncrementalDecoder | None = None

    def feed(self, chunk: bytes) -> None:
        *ended, rest = (self._tail + chunk).split(self._separator)
        for piece in ended:
            self._take(piece)
            self._headers, self._decoder = b"", None
        kept = len(self._separator) - 1
        self._take(rest[:-kept])
        self._tail = rest[-kept:]

    def _take(self, piece: bytes) -> None:
        if self._headers is not None:
            headers, end, piece = (self._headers + piece).partition(_END_OF_HEADERS)
            self._headers = None if end or len(headers) > _MOST_HEADER_BYTES else headers
            if end:
                self._start_part(headers[:_MOST_HEADER_BYTES])
        if self._decoder:
            try:
                self._decoder.decode(piece)
            except ValueError:
                self.is_sound, self._decoder = False, None

    def _start_part(self, headers: bytes) -> None:
        disposition, is_encoded = {}, False
        for line in headers.decode(errors="replace").split("\r\n"):
            try:
                header, parameters = parse_header_parameters(line)
            except (ValueError, LookupError):
                continue
            if header.startswith("content-disposition:"):
                disposition = parameters
            is_encoded |= header.startswith("content-transfer-encoding:") and "base64" in header
        name = disposition.get("name", "").strip()
        if disposition.get("filename"):
            self._places.setdefault(name, []).append(self._counts[name])
        elif is_encoded:
            self.is_sound = False
        else:
            self._start_text()
        self._counts[name] += 1

    def _start_text(self) -> None:
        try:
            is_utf_8 = codecs.lookup(self._encoding).name == "utf-8"
        except (LookupError, ValueError):
            is_utf_8 = False
        self.is_sound = self.is_sound and is_utf_8
        self._decoder = codecs.getincrementaldecoder("utf-8")() if self.is_sound else None

    def mark(self, files: Iterable[tuple[str, list[object]]]) -> None:
        """Note each file's place on it. Names are not compared, as a parser may respell them."""
        uploads = [same_name for _, same_name in files]
        places = list(self._places.values())
        if list(map(len, uploads)) == list(map(len, places)):
            for same_name, their_places in zip(uploads, places, strict=True):
                for upload, place in zip(same_name, their_places, strict=True):
                    setattr(upload, _PLACE, place)


def in_sent_order(values: list[object]) -> list[object] | None:
    """The text and the files of one key, as they were sent. None if that cannot be told."""
    files = [value for value in values if isinstance(value, File)]
    if len(files) in (0, len(values)):
        return values
    by_place = {getattr(file, _PLACE, -1): file for file in files}
    if len(by_place) < len(files) or not all(0 <= place < len(values) for place in by_place):
        # Django puts text first. Any other order is the caller's own.
        return None if isinstance(values[-1], File) and values[0] == "" else values
    texts = (value for value in values if not isinstance(value, File))
    return [by_place[place] if place in by_place else next(texts) for place in range(len(values))]
