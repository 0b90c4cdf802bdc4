"""A workbook's stored value as the sheet shows it."""

import re
import unicodedata
from datetime import datetime
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from .csv_records import trim

# Quoted text, an escaped character, padding, and a colour, locale or condition.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')
_DIGITS_AND_TEXT = re.compile(r'(?:[0 ()+\-]|\\[^0]|"[^"0]*")+')
_DECORATION = re.compile(r"[_*].|\[[^\]]*\]")
_LONGEST_FORMAT = 255  # As in Excel.


class _Format(NamedTuple):
    shows_date: bool
    shows_time: bool
    is_percent: bool
    template: str | None  # For a code such as 00000-0000, in which each 0 is a digit.


def shown_text(text: str) -> str:
    """Text as the CSV reader gives it. A workbook stores a carriage return as _x000D_."""
    text = text.replace("_x000D_", "\r").replace("\r\n", "\n").replace("\r", "\n")
    return trim(unicodedata.normalize("NFC", text))


def shown_number(stored: int | float, number_format: str) -> int | Decimal | str:
    """A number to a sheet's 15 digits. A format's rounding is ignored, since it would lose data."""
    number = Decimal(stored) if isinstance(stored, int) else Decimal(f"{stored:.15g}")
    shown = _read_format(number_format[:_LONGEST_FORMAT])
    if shown.is_percent:
        # Whether a field wants 15 or 0.15 would be a guess.
        sign, digits, exponent = number.as_tuple()
        return f"{Decimal((sign, digits, int(exponent) + 2)):f}%" if number else "0%"
    whole = int(number)
    if whole != number:
        return number
    if shown.template is not None and whole >= 0:
        return _fill(shown.template, whole)
    return whole


def shown_moment(stored: datetime, number_format: str) -> object:
    shown = _read_format(number_format[:_LONGEST_FORMAT])
    if shown.shows_date == shown.shows_time:
        return stored
    return stored.date() if shown.shows_date else stored.time()


@lru_cache(maxsize=256)
def _read_format(number_format: str) -> _Format:
    symbols = _LITERAL.sub("", number_format).partition(";")[0].lower()
    shows_time = "h" in symbols or "s" in symbols
    shows_date = "d" in symbols or "y" in symbols or ("m" in symbols and not shows_time)
    code = _DECORATION.sub("", number_format).partition(";")[0]
    is_code = code.count("0") > 1 and _DIGITS_AND_TEXT.fullmatch(code)
    template = code.replace("\\", "").replace('"', "").strip() if is_code else None
    return _Format(shows_date, shows_time, "%" in symbols, template)


def _fill(template: str, number: int) -> str:
    places = template.count("0")
    digits = str(number).zfill(places)
    first = len(digits) - places + 1  # The first place takes any digits that are left over.
    fillings = iter([digits[:first], *digits[first:]])
    return "".join(next(fillings) if char == "0" else char for char in template)
