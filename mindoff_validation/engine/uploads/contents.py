"""Reads the start of an upload, and leaves the file at its start."""

import codecs
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple, cast

from django.core.files import File
from django.db.models.fields.files import FieldFile

# As Pillow names them. It can tell the size of each without decoding it.
IMAGE_TYPES = ("png", "jpeg", "gif", "webp", "avif", "bmp", "tiff")

_SPELLINGS = {"jpg": "jpeg", "jpe": "jpeg", "jfif": "jpeg", "mpo": "jpeg", "tif": "tiff"}
_SPELLINGS |= {"htm": "html", "yml": "yaml", "markdown": "md"}
# These have no signature. Each has what its start must hold, beyond being text.
_TEXT_TYPES = dict.fromkeys(["csv", "tsv", "txt", "md", "log", "yaml", "toml", "ini", "sql"], "")
_TEXT_TYPES |= dict.fromkeys(["json", "jsonl", "geojson", "srt", "vtt", "eml", "css", "js"], "")
_TEXT_TYPES |= {"xml": "<", "html": "<", "gpx": "<gpx", "kml": "<kml", "svg": "<svg"}
_TEXT_TYPES |= {"ics": "begin:vcalendar", "vcf": "begin:vcard"}
# All of these have the signature of a zip file. Each has a member that the others lack.
_ZIPPED = {"docx": "word/", "xlsx": "xl/", "pptx": "ppt/", "zip": ""}
_ZIPPED |= dict.fromkeys(["odt", "ods", "odp"], "content.xml") | {"epub": "META-INF/container.xml"}
_PRINTABLE_BINARIES = (b"%PDF-", b"%!PS", b"{\\rtf")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_HEAD_BYTES = 8192
_QUARTER_TURNS = (5, 6, 7, 8)
_ORIENTATION = 0x0112


class Picture(NamedTuple):
    type: str
    width: int
    height: int


def type_named(extension: str) -> str:
    """One name for all the spellings of an extension."""
    name = extension.strip().lower().removeprefix(".")
    return _SPELLINGS.get(name, name)


def claimed_type(upload: "File[Any]") -> str:
    return type_named(PurePosixPath(upload.name or "").suffix)


@cache
def known_types() -> frozenset[str]:
    from puremagic.main import magic_header_array, multi_part_dict

    signatures = [*magic_header_array, *(e for parts in multi_part_dict.values() for e in parts)]
    signed = {type_named(each.extension) for each in signatures if each.extension}
    return frozenset({*signed, *_TEXT_TYPES, *_ZIPPED, *IMAGE_TYPES})


@contextmanager
def _from_its_start(upload: "File[Any]") -> Iterator[IO[bytes]]:
    """A model's stored file is not open yet. It is read beside it, so that it stays so."""
    if upload.closed and isinstance(upload, FieldFile):
        with upload.storage.open(upload.name or "") as stored:
            yield cast(IO[bytes], stored)
        return
    try:
        upload.seek(0)
        yield cast(IO[bytes], upload)
    finally:
        upload.seek(0)


def is_of_type(upload: "File[Any]", name: str) -> bool:
    """Whether the content is of this type. A file that cannot be read is of none."""
    try:
        with _from_its_start(upload) as content:
            if name in _TEXT_TYPES:
                return _is_text(content.read(_HEAD_BYTES), _TEXT_TYPES[name])
            return _is_zip_of(content, name) if name in _ZIPPED else _is_signed(content, name)
    except (OSError, ValueError, zipfile.BadZipFile, NotImplementedError):
        return False


def _is_text(head: bytes, mark: str) -> bool:
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode("utf-16" if is_wide else "latin-1", "replace")
    is_plain = not (head.startswith(_PRINTABLE_BINARIES) or _CONTROLS.search(text))
    return is_plain and mark in text.lower()


def _is_zip_of(content: IO[bytes], name: str) -> bool:
    if content.read(2) != b"PK":
        return False
    with zipfile.ZipFile(content) as archive:  # It reads the list of members, and unpacks none.
        members = archive.namelist()
    return name == "zip" or any(member.startswith(_ZIPPED[name]) for member in members)


def _is_signed(content: IO[bytes], name: str) -> bool:
    import puremagic

    try:
        matches = puremagic.magic_stream(content)
    except puremagic.PureError:
        return False
    # A container's signature, such as RIFF, fits several types. The longest tells them apart.
    best = max((len(match.byte_match) for match in matches), default=0)
    families = {m.mime_type.partition("/")[0] for m in matches if len(m.byte_match) == best}
    own = (match for match in matches if type_named(match.extension) == name)
    return any(match.mime_type.partition("/")[0] in families for match in own)


def picture_in(upload: "File[Any]") -> Picture | None:
    """What an image's header says. None if it has none that is whole, or has too many pixels."""
    from PIL import Image

    Image.init()
    formats = [name.upper() for name in IMAGE_TYPES if name.upper() in Image.OPEN]
    try:
        with _from_its_start(upload) as content:
            image = Image.open(content, formats=formats)
            width, height = image.size
            # A phone stores its photo on its side, and a note of that.
            if "exif" in image.info and image.getexif().get(_ORIENTATION) in _QUARTER_TURNS:
                width, height = height, width
    except Exception:  # Pillow's readers raise all kinds for a damaged header.
        return None
    if Image.MAX_IMAGE_PIXELS and width * height > Image.MAX_IMAGE_PIXELS:
        return None
    return Picture(type_named(image.format or ""), width, height)
