"""Which types an upload's content is of."""

import codecs
import re
from collections.abc import Collection
from functools import cache
from typing import IO, Any

from django.core.files import File

from . import documents, media
from .files import from_its_start, type_named

# These have no signature. Each has what its start must hold, beyond being text.
TEXT_TYPES = dict.fromkeys(["csv", "tsv", "txt", "md", "log", "yaml", "toml", "ini", "sql"], "")
TEXT_TYPES |= dict.fromkeys(["json", "jsonl", "geojson", "srt", "vtt", "eml", "css", "js"], "")
TEXT_TYPES |= {"xml": "<", "html": "<", "gpx": "<gpx", "kml": "<kml", "svg": "<svg"}
TEXT_TYPES |= {"ics": "begin:vcalendar", "vcf": "begin:vcard"}
_SIGNATURES = {
    "png": re.compile(rb"\x89PNG\r\n\x1a\n"),
    "jpeg": re.compile(rb"\xff\xd8\xff"),
    "gif": re.compile(rb"GIF8[79]a"),
    "bmp": re.compile(rb"BM.{13}\0\0\0", re.DOTALL),
    "tiff": re.compile(rb"II[*+]\0|MM\0[*+]"),
    "webp": re.compile(rb"RIFF.{4}WEBP", re.DOTALL),
    "avi": re.compile(rb"RIFF.{4}AVI ", re.DOTALL),
    "wav": re.compile(rb"(?:RIFF|RIFX|RF64|BW64).{4}WAVE", re.DOTALL),
    "aiff": re.compile(rb"FORM.{4}AIF[FC]", re.DOTALL),
}
# puremagic judges the rest. It knows these by too few, or too many, of their first bytes.
_OWN_TYPES = frozenset({"pdf", *_SIGNATURES, *documents.TYPES, *media.TYPES})
# Viewers look for the header in the first 1,024 bytes. An object follows it.
_LATE_PDF = re.compile(rb".{1,1023}?%PDF-\d\.\d\s.{0,1024}?\d\s+obj", re.DOTALL)
_PRINTABLE_BINARIES = (b"%!PS", b"{\\rtf")
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
_HEAD_BYTES = 8192


@cache
def known_types() -> frozenset[str]:
    from puremagic.main import magic_header_array, multi_part_dict

    signatures = [*magic_header_array, *(e for parts in multi_part_dict.values() for e in parts)]
    signed = {type_named(each.extension) for each in signatures if each.extension}
    return frozenset({*signed, *TEXT_TYPES, *_OWN_TYPES})


def types_among(upload: "File[Any]", names: Collection[str]) -> list[str]:
    """Those of `names` that the content is of. A file that cannot be read is of none."""
    try:
        with from_its_start(upload) as content:
            head = content.read(_HEAD_BYTES)
            own = own_types(content)
            found = [name for name in own if name in names]
            if texts := [name for name in names if name in TEXT_TYPES]:
                found += [name for name in texts if _is_text(head, TEXT_TYPES[name])]
            if others := {*names} - _OWN_TYPES - {*texts}:
                found += sorted(others & _signed_types(content))
            return found
    except (OSError, ValueError):
        return []


def is_certain(found: list[str]) -> bool:
    """Whether the first of these types is right. Text, above all, fits many."""
    return len(found) == 1 or (bool(found) and found[0] in _OWN_TYPES)


def own_types(content: IO[bytes]) -> tuple[str, ...]:
    """The extensions that programs give to this content, the most usual first."""
    content.seek(0)
    head = content.read(_HEAD_BYTES)
    for name, signature in _SIGNATURES.items():
        if signature.match(head):
            return (name,)
    found = documents.document_types(content, head) or media.media_types(content, head)
    return found or (("pdf",) if _is_pdf(head) else ())


def _is_pdf(head: bytes) -> bool:
    # An archive's first member may be a PDF.
    is_archive = head.startswith(b"PK") or head[257:262] == b"ustar"
    return head.startswith(b"%PDF") or (not is_archive and bool(_LATE_PDF.match(head)))


def _is_text(head: bytes, mark: str) -> bool:
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = head.decode("utf-16" if is_wide else "latin-1", "replace")
    is_binary = head.startswith(_PRINTABLE_BINARIES) or _CONTROLS.search(text) or _is_pdf(head)
    return not is_binary and mark in text.lower()


def _signed_types(content: IO[bytes]) -> set[str]:
    import puremagic

    content.seek(0)
    try:
        matches = puremagic.magic_stream(content)
    except (puremagic.PureError, ValueError):  # The second is for an empty file.
        return set()
    # A container's signature, such as RIFF, fits several types. The longest tells them apart.
    best = max((len(match.byte_match) for match in matches), default=0)
    families = {m.mime_type.partition("/")[0] for m in matches if len(m.byte_match) == best}
    return {type_named(m.extension) for m in matches if m.mime_type.partition("/")[0] in families}
