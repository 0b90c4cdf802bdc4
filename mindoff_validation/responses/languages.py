"""Columns such as `title_de`, and the words of a row in one language."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from django.conf import settings
from django.conf.locale import LANG_INFO

TRANSLATED = ("title", "description")
# Text by column and language. An empty cell is there too.
Translations: TypeAlias = Mapping[tuple[str, str], str]

_HEADING = re.compile(r"(?i:(title|description))(?:[\W_]++|(?=[A-Z][A-Za-z]))(.{2,30}?)[\s)\]]*")
_REGION = re.compile(r"-(?:[a-z]{2}|[0-9]{3})\Z")
_REGIONAL = re.compile("[a-z]{2,3}[-_](?:[A-Z]{2}|[0-9]{3})")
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


def names_an_unknown_language(cell: str) -> bool:
    """Whether a heading is written like `title_fil-PH`, in a language that Django lacks."""
    match = _HEADING.fullmatch(cell)
    return bool(match and _REGIONAL.fullmatch(match[2]) and not language_code(match[2]))


def without_region(language: str) -> str:
    """`pt` for `pt-br`. A script stays, as its readers may not know another."""
    return _REGION.sub("", language)


def fallbacks(language: str) -> Iterator[str]:
    """`de-at`, and then `de`."""
    while language:
        yield language
        yield from LANG_INFO.get(language, {}).get("fallback", ())
        language = language.rpartition("-")[0]


def text_in(language: str, column: str, translations: Translations) -> str | None:
    language = language.lower()
    own = [each for each in fallbacks(language) if (column, each) in translations]
    usable = own or _other_regions(language, column, translations)
    return next(filter(None, (translations[column, each] for each in usable)), None)


def _other_regions(language: str, column: str, translations: Translations) -> list[str]:
    """`pt-br` for `pt`, unless the base columns are in that language already."""
    wanted = without_region(language)
    if wanted == without_region(settings.LANGUAGE_CODE.lower()):
        return []
    return [each for name, each in translations if (name, without_region(each)) == (column, wanted)]
