"""Numbers of bytes, as people read them."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal

from .wording import Term, joined, pgettext_noop

_POINT = pgettext_noop("decimal mark", ".")
_UNITS = {
    10**9: pgettext_noop("unit of size", "GB"),
    10**6: pgettext_noop("unit of size", "MB"),
    10**3: pgettext_noop("unit of size", "kB"),
}
_BY_NAME = {unit.lower(): unit for unit in _UNITS.values()}


def size_text(number: str, unit: str) -> Term:
    whole, _, fraction = number.partition(".")
    decimals = (_POINT, fraction) if fraction else ()
    return joined((whole, *decimals, " ", _BY_NAME.get(unit.lower(), unit)), separator="")


def rounded_size(size: int, *, is_most: bool) -> Term:
    """A limit, rounded so that whatever obeys the text also obeys the limit."""
    for scale, unit in _UNITS.items():
        if size >= scale:
            rounding = ROUND_FLOOR if is_most else ROUND_CEILING
            hundredths = (Decimal(size) * 100 / scale).to_integral_value(rounding)
            return size_text(f"{(hundredths / 100).normalize():f}", unit)
    return size_text(str(size), "B")
