"""A workbook's text: its escapes, and the table of strings that its sheets share."""

import re
import unicodedata
from typing import cast

from ..failures.wording import Message
from .cells import Broken
from .csv_records import trim
from .errors import long_cell
from .limits import LONGEST_CELL
from .xlsx_package import Package, new_parser, tags

_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")
_NEEDS_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_TAGS = tags("si", "t", "rPh")


def escaped(text: str) -> str:
    """Text as a workbook stores it. XML cannot hold every character."""
    return _NEEDS_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def plain_text(stored: str) -> str:
    """Text as the CSV reader gives it."""
    text = stored
    if "_x" in text:
        text = _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text)
        # Two escapes may be the halves of one character.
        text = text.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if len(text) > LONGEST_CELL:
        return text[: LONGEST_CELL + 1]
    return trim(text if text.isascii() else unicodedata.normalize("NFC", text))


def text_cell(text: str) -> str | Broken:
    if len(text) <= LONGEST_CELL:
        return text
    return Broken("size", cast(Message, long_cell(0).wording), text)


def shared_strings(package: Package, part: str) -> list[str | Broken]:
    strings: list[str | Broken] = []
    characters: list[str] = []
    runs: list[str] = []
    is_phonetic = False  # A reading aid above Japanese text, which is no part of it.

    def start(tag: str, attributes: dict[str, str]) -> None:
        nonlocal is_phonetic
        characters.clear()
        if _TAGS.get(tag) == "rPh":
            is_phonetic = True

    def end(tag: str) -> None:
        nonlocal is_phonetic
        name = _TAGS.get(tag)
        if name == "t" and not is_phonetic:
            runs.extend(characters)
        elif name == "si":
            strings.append(text_cell(plain_text("".join(runs))))
            runs.clear()
        elif name == "rPh":
            is_phonetic = False

    if part in package:
        parser = new_parser()
        parser.StartElementHandler = start
        parser.EndElementHandler = end
        parser.CharacterDataHandler = characters.append
        for _ in package.feed(part, parser):
            pass
    return strings
