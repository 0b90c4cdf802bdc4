"""Tells apart the documents that share a container: a zip archive, or Microsoft's OLE2."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO

_OLE = bytes.fromhex("d0cf11e0a1b11ae1")
_OLE_STREAMS: dict[str, tuple[str, ...]] = {
    "encryptedpackage": (),  # A .docx with a password may hold a stand-in for an older Word.
    "worddocument": ("doc", "dot"),
    "workbook": ("xls", "xlt"),
    "book": ("xls", "xlt"),
    "powerpoint document": ("ppt", "pps", "pot"),
    "__properties_version1.0": ("msg",),
}
_BARE_WORKBOOKS = (b"\x09\x00\x04\x00", b"\x09\x02\x06\x00", b"\x09\x04\x06\x00")  # Excel 2 to 4.
_OFFICE_FOLDERS = {
    "word/": ("docx", "docm", "dotx"),
    "xl/": ("xlsx", "xlsm", "xltx"),
    "ppt/": ("pptx", "pptm", "ppsx", "potx"),
}
_OPEN_DOCUMENT = b"application/vnd.oasis.opendocument."
_MEDIA_TYPES = {
    _OPEN_DOCUMENT + b"text": "odt",
    _OPEN_DOCUMENT + b"spreadsheet": "ods",
    _OPEN_DOCUMENT + b"presentation": "odp",
    _OPEN_DOCUMENT + b"graphics": "odg",
}
_ENTRY_BYTES = 128

TYPES = frozenset({"zip", "epub", *_MEDIA_TYPES.values()}).union(
    *_OLE_STREAMS.values(), *_OFFICE_FOLDERS.values()
)


def document_types(content: IO[bytes], head: bytes) -> tuple[str, ...]:
    if head.startswith(_BARE_WORKBOOKS):
        return ("xls",)
    try:
        if head.startswith(b"PK"):
            return (*_zipped_types(content), "zip")
        if head.startswith(_OLE):
            names = set(_top_streams(content, head))
            return next((types for name, types in _OLE_STREAMS.items() if name in names), ())
    except (zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError, IndexError):
        pass  # A damaged container is of no type.
    return ()


def _zipped_types(content: IO[bytes]) -> tuple[str, ...]:
    with zipfile.ZipFile(content) as archive:
        members = archive.namelist()
        if "mimetype" in members and "content.xml" in members:
            named = _MEDIA_TYPES.get(_media_type(archive))
            return (named,) if named else ()
    if "META-INF/container.xml" in members:
        return ("epub",)
    folders = {member.replace("\\", "/").partition("/")[0] + "/" for member in members}
    return next((types for folder, types in _OFFICE_FOLDERS.items() if folder in folders), ())


def _media_type(archive: zipfile.ZipFile) -> bytes:
    member = archive.getinfo("mimetype")
    # Python unpacks the other methods with no bound on their size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        return b""
    with archive.open(member) as text:
        return text.read(100).strip()


def _top_streams(content: IO[bytes], head: bytes) -> Iterator[str]:
    """The names at the root, by [MS-CFB]. Those below belong to embedded documents."""
    directory = b"".join(_directory_sectors(content, head))
    pending = list(struct.unpack_from("<I", directory, 76))
    seen = set()
    while pending:
        start = pending.pop() * _ENTRY_BYTES
        if start in seen or start >= len(directory):
            continue
        seen.add(start)
        name, left, right = struct.unpack_from("<64s4xII", directory, start)
        pending += (left, right)
        yield name.decode("utf-16-le", "replace").partition("\0")[0].lower()


def _directory_sectors(content: IO[bytes], head: bytes) -> Iterator[bytes]:
    shift, current, more_tables = struct.unpack_from("<30xH16xI16xI", head)
    size = 4096 if shift == 12 else 512
    per_sector = size // 4
    count = (content.seek(0, io.SEEK_END) - 1) // size

    def sector(number: int) -> bytes:
        content.seek((number + 1) * size)
        return content.read(size)

    # These sectors say which sector follows which. The header lists the first 109.
    tables = list(struct.unpack_from("<109I", head, 76))
    while more_tables < count and len(tables) * per_sector < count:
        *listed, more_tables = struct.unpack(f"<{per_sector}I", sector(more_tables))
        tables += listed
    seen = set()
    while current < count and current not in seen:
        seen.add(current)
        yield sector(current)
        table, place = divmod(current, per_sector)
        [current] = struct.unpack_from("<I", sector(tables[table]), place * 4)
