"""What a number format's code says about its number."""

# ruff: noqa: RUF001

import re
import unicodedata
from datetime import date, datetime, time, timedelta

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils.datetime import to_excel

from .cells import EPOCH_1900, NumberFormat

_LONGEST_CODE = 255  # As in Excel.
# Quoted text, an escaped character, padding, a colour, locale or condition, or else one symbol.
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|.', re.DOTALL)
_ELAPSED = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)
_NOT_DATE_PARTS = re.compile(r"general|standard|am/pm|a/p|(?<=s)[.,]0+")
_NAMED_CURRENCY = re.compile(r"\[\$([^-\]]+)")
_CURRENCY_WORDS = re.compile(
    r"\b(?:USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|TRY|BRL|MXN|ZAR"
    r"|zł|Kč|kr|Ft|lei|TL|Fr|руб|円|元)\b"
)
_DATE, _TIME, _BOTH = "yyyy-mm-dd", "h:mm:ss", "yyyy-mm-dd h:mm:ss"
# East Asian and Thai Excel write these by number alone, and each language shows them in its way.
_BUILT_IN = {
    **BUILTIN_FORMATS,
    **dict.fromkeys([*range(27, 32), 36, *range(50, 55), 57, 58, *range(71, 75), 81], _DATE),
    **dict.fromkeys([32, 33, 75, 76, 78, 80], _TIME),
    **dict.fromkeys([34, 35, 55, 56, 77], _BOTH),  # A date in Japan may be a time in China.
    **{67: "0%", 68: "0.00%", 79: "[h]:mm:ss"},
}


def serial_of(moment: date | time | timedelta, epoch: datetime = EPOCH_1900) -> float:
    """The number that a sheet stores for it."""
    return float(to_excel(moment, epoch))  # type: ignore[no-untyped-call]


def built_in_format(number: int, epoch: datetime) -> NumberFormat:
    code = _BUILT_IN.get(number, "General")
    # These show the currency of whichever computer opens them.
    return read_format(code.replace('"$"', ""), epoch)


def read_format(code: str, epoch: datetime = EPOCH_1900) -> NumberFormat:
    """The first section decides, which is the one for positive numbers."""
    code = code[:_LONGEST_CODE] or "General"
    tokens: list[str] = _TOKEN.findall(code)
    if ";" in tokens:
        tokens = tokens[: tokens.index(";")]
    symbols = _NOT_DATE_PARTS.sub("", "".join(each for each in tokens if len(each) == 1).lower())
    is_elapsed = any(map(_ELAPSED.fullmatch, tokens))
    letters = set() if "0" in symbols or "#" in symbols else set(symbols)
    shows_time = is_elapsed or bool(letters & {"h", "s"})
    shows_date = not is_elapsed and bool(letters & ({"d", "y"} if shows_time else set("dym")))
    currency = "" if shows_date or shows_time else _currency_of(tokens)
    template = None if currency or is_elapsed else _template_of(tokens)
    is_percent = "%" in symbols
    return NumberFormat(
        code, shows_date, shows_time, is_elapsed, is_percent, currency, template, epoch
    )


def _shown(token: str) -> str:
    if len(token) == 1:
        return token
    if token[0] == '"':
        return token[1:-1]
    return token[1] if token[0] == "\\" else ""


def _currency_of(tokens: list[str]) -> str:
    for token in tokens:
        if named := _NAMED_CURRENCY.match(token):
            return named[1].strip()
    shown = "".join(map(_shown, tokens))
    for word in re.split(r"[\s0#?.,()+\-]+", shown):
        if any(unicodedata.category(char) == "Sc" for char in word):
            return word
    word = _CURRENCY_WORDS.search(shown.replace("0", " "))
    return word[0] if word else ""


def _template_of(tokens: list[str]) -> str | None:
    """The pattern of a code with leading zeros. None for a format of quantities."""
    for token in tokens:
        if len(token) == 1 and token not in "0# ()+-":
            return None
        if len(token) > 1 and set(_shown(token)) & {"0", "#"}:
            return None
        if token.startswith(("[>", "[=")):  # Small numbers, which have the zeros, are not meant.
            return None
    places = "".join(token for token in tokens if token in ("0", "#"))
    if "0" not in places[:-1]:
        return None
    return "".join(map(_shown, tokens)).strip()
