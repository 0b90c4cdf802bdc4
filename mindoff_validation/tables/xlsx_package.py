"""A workbook's zip file and the XML in it, with the guards against damage and bombs."""

import posixpath
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, NamedTuple
from urllib.parse import unquote
from xml.parsers import expat
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from ..failures.wording import Message, gettext_noop
from .errors import TableError, unreadable_format
from .limits import MOST_UNPACKED_MEGABYTES

_TOO_LARGE = gettext_noop(
    "the workbook must not be larger than %(limit)s MB when unpacked; save the sheet as CSV UTF-8"
)
_NAMESPACES = (
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://purl.oclc.org/ooxml/spreadsheetml/main",  # Strict OOXML.
)
_FIRST_CHUNK_BYTES = 16 * 1024
_MOST_CHUNK_BYTES = 1024 * 1024


class Element(NamedTuple):
    """An opening tag. The names are without their namespaces."""

    parent: str
    name: str
    attributes: dict[str, str]


@contextmanager
def refusing_damage() -> Iterator[None]:
    """A damaged workbook can make the zip, XML and sheet readers raise nearly anything."""
    try:
        yield
    except (TableError, MemoryError):
        raise
    except Exception as error:
        raise unreadable_format() from error


def check_package(file: IO[bytes]) -> None:
    """Refuse a zip file that is no workbook, or is too large. No part outgrows its stated size."""
    with refusing_damage(), ZipFile(file) as archive:
        archive.getinfo("[Content_Types].xml")
        parts = archive.infolist()
    if any(part.compress_type not in (ZIP_STORED, ZIP_DEFLATED) for part in parts):
        raise unreadable_format()
    if sum(part.file_size for part in parts) > MOST_UNPACKED_MEGABYTES * 1024 * 1024:
        raise TableError("size", Message(_TOO_LARGE, limit=MOST_UNPACKED_MEGABYTES))


def tags(*names: str) -> dict[str, str]:
    """The short name for each tag, as a parser of `new_parser` spells it."""
    return {f"{namespace} {name}": name for namespace in _NAMESPACES for name in names}


def new_parser() -> expat.XMLParserType:
    """A parser that refuses a DTD, and so any entity."""
    parser = expat.ParserCreate(namespace_separator=" ")
    parser.buffer_text = True
    parser.StartDoctypeDeclHandler = _refuse
    return parser


def _refuse(*declaration: object) -> None:
    raise unreadable_format()


class Package:
    """The parts of a workbook. Their names are the same in either case."""

    def __init__(self, archive: ZipFile) -> None:
        self._archive = archive
        self._parts = {part.filename.lower(): part for part in archive.infolist()}

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def feed(self, part: str, parser: expat.XMLParserType) -> Iterator[None]:
        """Parse a part, and pause after each chunk. The first ones are small, for a quick look."""
        size = _FIRST_CHUNK_BYTES
        with self._archive.open(self._parts[part.lower()]) as xml:
            while chunk := xml.read(size):
                parser.Parse(chunk)
                yield
                size = min(2 * size, _MOST_CHUNK_BYTES)
        parser.Parse(b"", True)
        yield

    def elements(self, part: str) -> Iterator[Element]:
        """The elements of a part, or none if it is absent."""
        if part not in self:
            return
        found: list[Element] = []
        parents = [""]

        def start(tag: str, attributes: dict[str, str]) -> None:
            name = tag.rpartition(" ")[2]
            plain = {key.rpartition(" ")[2]: value for key, value in attributes.items()}
            found.append(Element(parents[-1], name, plain))
            parents.append(name)

        parser = new_parser()
        parser.StartElementHandler = start
        parser.EndElementHandler = lambda tag: parents.pop()
        for _ in self.feed(part, parser):
            yield from found
            found.clear()

    def relations(self, part: str) -> dict[str, tuple[str, str]]:
        """By id, the kind and the name of each part that this one refers to. "" is the root."""
        folder, name = posixpath.split(part)
        found = {}
        for element in self.elements(posixpath.join(folder, "_rels", f"{name}.rels")):
            if element.name == "Relationship":
                given = element.attributes
                path = posixpath.join("/", folder, given.get("Target", "").replace("\\", "/"))
                target = posixpath.normpath(path).lstrip("/")
                kind = given.get("Type", "").rpartition("/")[2]
                found[given.get("Id", "")] = (kind, target if target in self else unquote(target))
        return found
