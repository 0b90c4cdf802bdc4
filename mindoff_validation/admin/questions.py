"""What the page asks when a file can be read in two ways. The answers are in its address."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import Any, NamedTuple

from django.utils.formats import date_format

from .words import words

# Each with some of its letters, by which staff can tell theirs.
_ENCODINGS = {
    "utf-8": "UTF-8",
    "cp1252": "Windows-1252 (é ñ ü)",
    "cp1250": "Windows-1250 (č ł ő)",
    "cp1251": "Windows-1251 (ж щ я)",
    "cp1253": "Windows-1253 (λ ψ ω)",
    "cp1254": "Windows-1254 (ç ğ ş)",
    "cp1255": "Windows-1255 (עברית)",
    "cp1256": "Windows-1256 (العربية)",
    "cp1257": "Windows-1257 (ā ė ų)",
    "cp1258": "Windows-1258 (đ ơ ư)",
    "cp874": "Windows-874 (ไทย)",
    "cp932": "Shift JIS (日本語)",
    "gb18030": "GB 18030 (简体中文)",
    "cp950": "Big5 (繁體中文)",
    "cp949": "EUC-KR (한국어)",
    "mac_roman": "Mac Roman (é ñ ü)",
    "cp850": "DOS 850 (é ñ ü)",
}


class Question(NamedTuple):
    name: str  # That of the option.
    label: str
    choices: list[tuple[str, str]]
    answer: str | None


def answers_in(query: Mapping[str, Any]) -> dict[str, Any]:
    """Return the reading options. An answer that was not on offer is no answer."""
    offered = _choices([query["sheet"]] if query.get("sheet") else [])
    return {name: query[name] for name, choices in offered.items() if query.get(name) in choices}


def questions(
    unanswered: Collection[str], answers: Mapping[str, str], sheets: Sequence[str]
) -> Iterator[Question]:
    """One that is answered stays on the page, so that the answer is seen and can be changed."""
    labels = words()
    for name, choices in _choices(sheets or [answers.get("sheet", "")]).items():
        if name in unanswered or name in answers:
            yield Question(name, labels[name], [*choices.items()], answers.get(name))


def _choices(sheets: Sequence[str]) -> dict[str, dict[str, str]]:
    days = {"dmy": date(2025, 4, 3), "mdy": date(2025, 3, 4)}
    return {
        "sheet": {title: title for title in sheets},
        "encoding": _ENCODINGS,
        "decimal": {".": "1,234.56", ",": "1.234,56"},
        "date_order": {order: f"03/04/2025 = {date_format(day)}" for order, day in days.items()},
    }
