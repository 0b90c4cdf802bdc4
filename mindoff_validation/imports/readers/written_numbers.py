"""A number as people and spreadsheets write it: with groups, a currency, or in brackets."""

import re
import unicodedata
from typing import NamedTuple

_LONGEST = 400
_SPACES = " \u00a0\u202f\u2009'\u2019"  # Each of these groups thousands somewhere.
_FULL_WIDTH = {0xFEE0 + ord(char): char for char in "0123456789.,+-()%"}
_MINUS = "-\u2212\u2013"
_CURRENCY_WORDS = frozenset(
    "AED ARS AUD BGN BRL CAD CHF CLP CNY COP CZK DKK EGP EUR GBP HKD HUF IDR ILS INR ISK JPY KES "  # noqa: SIM905
    "KRW MXN MYR NGN NOK NZD PHP PLN RON RSD RUB SAR SEK SGD THB TRY TWD UAH USD VND ZAR "
    "zł kr Kč Ft Fr lei Rs Rp TL руб грн 円 元".split()  # noqa: RUF001
)
_SIGNS = {
    "EUR": "€",
    "USD": "$",
    "US$": "$",
    "GBP": "£",
    "JPY": "¥",
    "INR": "₹",
    "Rs": "₹",
    "PLN": "zł",
}
_NO_CENTS = re.compile(rf"(?<=[0-9][.,])[{_MINUS}]{{1,2}}")  # As in 12,-
_PARTS = re.compile(
    rf"(?P<before>[^0-9.,]*+(?:\.(?![0-9]))?[^0-9.,]*+)"
    rf"(?P<digits>[0-9.,](?:[0-9.,]|[{_SPACES}](?=[0-9]))*+)(?P<power>[eE][+-]?[0-9]+)?"
    r"(?P<after>[^0-9]*)"
)
_ACCOUNTING_ZERO = re.compile(rf"(\S+)\s*[{_MINUS}]|[{_MINUS}]\s*(\S+)")


def _number(groups: str, point: str) -> re.Pattern[str]:
    grouped = rf"[1-9][0-9]{{0,2}}(?P<mark>[{groups}{_SPACES}])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*"
    in_lakhs = r"|[1-9][0-9]?(?:,[0-9]{2})+,[0-9]{3}" if point == "." else ""
    return re.compile(rf"(?P<whole>[0-9]*|{grouped}{in_lakhs})(?:[{point}](?P<part>[0-9]*))?")


_NUMBERS = {".": _number(",", "."), ",": _number(".", ",")}


class Written(NamedTuple):
    """A cell that looks like a number."""

    by_mark: dict[str, str]  # As Python writes it, for each decimal mark that fits.
    currency: str = ""
    is_percent: bool = False

    @property
    def is_ambiguous(self) -> bool:
        return len({*self.by_mark.values()}) > 1


def read_number(text: str) -> Written | None:
    """Return the readings of the text, or None if it is something else than a number."""
    if len(text) > _LONGEST:
        return None
    parts = _PARTS.fullmatch(_NO_CENTS.sub("00", text.translate(_FULL_WIDTH)))
    if parts is None:
        zero = _ACCOUNTING_ZERO.fullmatch(text[:20])
        currency = (zero[1] or zero[2]) if zero else ""
        return Written(dict.fromkeys(".,", "0"), currency) if _is_currency(currency) else None
    digits = parts["digits"]
    before, after = ("".join(parts[side].split()) for side in ("before", "after"))
    if not digits.strip(".,"):
        return None
    is_bracketed = before.count("(") == after.count(")") == 1
    if is_bracketed:
        before, after = before.replace("(", ""), after.replace(")", "")
    signs = [char for char in before + after if char in _MINUS or char == "+"]
    unit = "".join(char for char in before + after if char not in signs).removesuffix(".")
    has_odd_end = "+" in after  # "5+" is five or more.
    if (
        has_odd_end
        or len(signs) + is_bracketed > 1
        or not (unit in ("", "%") or _is_currency(unit))
    ):
        return None
    sign = "-" if is_bracketed or signs not in ([], ["+"]) else ""
    by_mark = {
        mark: sign + _plain(match) + (parts["power"] or "")
        for mark, pattern in _NUMBERS.items()
        if (match := pattern.fullmatch(digits))
    }
    return Written(by_mark, "" if unit == "%" else unit, unit == "%")


def usual_sign(currency: str) -> str:
    """One name for EUR and €."""
    return _SIGNS.get(currency, currency)


def _plain(match: re.Match[str]) -> str:
    whole = "".join(filter(str.isdigit, match["whole"])) or "0"
    return f"{whole}.{match['part']}" if match["part"] else whole


def _is_currency(unit: str | None) -> bool:
    """Such as €, R$, US$ or CHF."""
    if not unit:
        return False
    country = unit[:-1]
    has_sign = unicodedata.category(unit[-1]) == "Sc" and unit[-1] != "¢"
    is_of_a_country = len(country) <= 2 and (country.isupper() and country.isalpha())
    return unit in _CURRENCY_WORDS or (has_sign and (not country or is_of_a_country))
