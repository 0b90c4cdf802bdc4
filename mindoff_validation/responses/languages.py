"""Columns such as `title_de`, and the words of a row in one language."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from django.conf import settings
from django.conf.locale import LANG_INFO

TRANSLATED = ("title", "description")
# Text by column and language.
Translations: TypeAlias = Mapping[tuple[str, str], str]

_HEADING = re.compile(r"(?i:(title|description))(?:[\W_]++|(?=[A-Z][A-Za-z]))(.{2,30}?)[\s)\]]*")
_REGION_OR_SCRIPT = re.compile("[a-z]{2}|[0-9]{3}|han[st]|latn|cyrl|arab")


def language_code(text: str) -> str | None:
    """As Django spells it. None unless Django or the project has that language."""
    code = re.sub(r"[\s_\u2010-\u2015-]+", "-", text.strip().lower())
    own = {each.lower() for each, _ in settings.LANGUAGES} if settings.configured else set()
    if code in own:
        return code
    base, *rest = code.split("-")
    bases = {each.partition("-")[0] for each in (*LANG_INFO, *own)}
    if base not in bases or not all(map(_REGION_OR_SCRIPT.fullmatch, rest)):
        return None
    return str(LANG_INFO.get(code, {}).get("fallback", [code])[0])  # zh-CN is zh-hans.


def language_column(cell: str) -> tuple[str, str] | None:
    match = _HEADING.fullmatch(unicodedata.normalize("NFKC", cell).replace("\u200b", ""))
    code = match and language_code(match[2])
    return (match[1].lower(), code) if match and code else None


def fallbacks(language: str) -> Iterator[str]:
    """`de-at`, and then `de`."""
    while language:
        yield language
        yield from LANG_INFO.get(language, {}).get("fallback", ())
        language = language.rpartition("-")[0]


def text_in(language: str, column: str, translations: Translations) -> str | None:
    found = (translations.get((column, each)) for each in fallbacks(language.lower()))
    return next(filter(None, found), None)
