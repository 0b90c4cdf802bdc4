"""The code page of a file that is not Unicode, from the spelling of its words.

Nearly any bytes are valid in any code page, so each one's reading of the words is judged.
Windows-1252 stands unless another reads better. Any other needs clear evidence.
"""

import re
from collections import Counter
from collections.abc import Collection
from typing import IO, NamedTuple

from . import spelling
from .decoding import whole_lines

_WESTERN = "cp1252"
# Of those that read a file alike, the first is named.
_LANGUAGES: dict[str, dict[str, re.Pattern[str]]] = {
    **dict.fromkeys(["cp1250", "iso8859-2", "cp852", "mac-latin2"], spelling.CENTRAL),
    **dict.fromkeys(["cp1254", "cp857", "mac-turkish"], spelling.TURKISH),
    **dict.fromkeys(["cp1257", "iso8859-13", "iso8859-4", "cp775"], spelling.BALTIC),
    **dict.fromkeys(["cp1251", "koi8-u", "cp866", "iso8859-5", "mac-cyrillic"], spelling.CYRILLIC),
    **dict.fromkeys(["cp1253", "iso8859-7", "cp737"], spelling.GREEK),
    **dict.fromkeys(["mac-roman", "cp850", "cp437", "cp865"], spelling.WESTERN),
}
_ONLY_WORDS = bytes(byte if byte > 127 or chr(byte).isalpha() else 32 for byte in range(256))
_ASCII = bytes(range(128))
_LONGEST_WORD = 60
_MOST_WORDS = 300  # Of each kind, plain and doubtful, that are read in every code page.
_MOST_REMEMBERED = 50_000
_FEWEST_WORDS = 3
_LEAD = 2  # How many more words a code page must explain than the next one.


class _Sample(NamedTuple):
    """Different words that are not ASCII, by how they read in Windows-1252."""

    plain: list[bytes]
    rare: list[bytes]
    odd: list[bytes]
    plain_count: int
    high_bytes: bytes  # Each one that the file has.


class _Reading(NamedTuple):
    name: str
    misses: set[bytes]  # The words that none of its languages would write.
    in_one_language: int  # How many words its best language explains.


def code_page_of(file: IO[bytes]) -> str | None:
    """A codec that decodes the whole file, or None if the evidence is not clear."""
    sample = _sample_of(file)
    western = _decoded(sample.high_bytes, _WESTERN)
    if western is not None and not sample.rare and not sample.odd:
        return _WESTERN
    words = [*sample.plain, *sample.rare, *sample.odd]
    texts = {name: _decoded(sample.high_bytes, name) for name in _LANGUAGES}
    readings = [
        _reading(name, words) for name, text in texts.items() if text not in (None, western)
    ]
    if western is not None and _is_western(sample, readings):
        return _WESTERN
    if not readings or len(words) < _FEWEST_WORDS:
        return None
    best = min(readings, key=lambda reading: len(reading.misses))
    rivals = [len(each.misses) for each in readings if texts[each.name] != texts[best.name]]
    if western is not None:
        rivals.append(len(sample.odd))
    is_ahead = all(misses >= len(best.misses) + _LEAD for misses in rivals)
    is_fluent = len(best.misses) <= len(words) // 50 and best.in_one_language >= 0.8 * len(words)
    return best.name if is_ahead and is_fluent and _has_names(words, best.name) else None


def _is_western(sample: _Sample, readings: list[_Reading]) -> bool:
    count = len(sample.plain) + len(sample.rare) + len(sample.odd)
    if len(sample.odd) >= _MOST_WORDS or len(sample.odd) * 4 > sample.plain_count + len(
        sample.rare
    ):
        return False
    for reading in readings:
        if len(reading.misses) < len(sample.odd):
            return False
        is_as_good = len(reading.misses) == len(sample.odd)
        changes = any(
            word not in reading.misses and word.decode(reading.name) != word.decode(_WESTERN)
            for word in [*sample.rare, *sample.odd]
        )
        if changes and is_as_good and (sample.odd or reading.in_one_language == count):
            return False
    return True


def _has_names(words: Collection[bytes], name: str) -> bool:
    """Hebrew reads as Cyrillic or Greek too, but never with a capital before small letters."""
    if _LANGUAGES[name] not in (spelling.CYRILLIC, spelling.GREEK):
        return True
    return sum(len(word) > 3 and word.decode(name).istitle() for word in words) >= _FEWEST_WORDS


def _sample_of(file: IO[bytes]) -> _Sample:
    plain: list[bytes] = []
    rare: list[bytes] = []
    odd: list[bytes] = []
    plain_count = 0
    seen: set[bytes] = set()
    high_bytes: set[int] = set()
    for block in whole_lines(file):
        if block.isascii():
            continue
        high_bytes.update(block.translate(None, _ASCII))
        if len(odd) == _MOST_WORDS:
            continue
        if len(seen) > _MOST_REMEMBERED:
            seen = {*plain, *rare, *odd}
        tokens = set(block.translate(_ONLY_WORDS).split()) - seen
        for token in sorted(token for token in tokens if not token.isascii()):
            seen.add(token)
            text = token.decode(_WESTERN, "replace")
            if _languages(text, spelling.WESTERN):
                kind = plain
                plain_count += 1
            elif _languages(text, spelling.WESTERN | spelling.RARER_WESTERN, lenient=True):
                kind = rare
            else:
                kind = odd
            if len(kind) < _MOST_WORDS:
                kind.append(token[: _LONGEST_WORD + 1])
    return _Sample(plain, rare, odd, plain_count, bytes(sorted(high_bytes)))


def _reading(name: str, words: list[bytes]) -> _Reading:
    misses = set()
    explained: Counter[str] = Counter()
    for word in words:
        languages = _languages(word.decode(name), _LANGUAGES[name])
        explained.update(languages)
        if not languages:
            misses.add(word)
    return _Reading(name, misses, max(explained.values(), default=0))


def _languages(
    token: str, languages: dict[str, re.Pattern[str]], *, lenient: bool = False
) -> set[str]:
    words = spelling.letters_of(token, lenient=lenient) if len(token) <= _LONGEST_WORD else None
    return set() if words is None else spelling.languages_of(languages, words)


def _decoded(content: bytes, name: str) -> str | None:
    """None if a byte is undefined, or is a control character."""
    text = content.decode(name, "replace")
    return None if re.search("[\x80-\x9f\ufffd]", text) else text
