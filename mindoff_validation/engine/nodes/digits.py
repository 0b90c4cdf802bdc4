"""Constraints on a number's digits, in decimal as it was written: 0.3 is a multiple of 0.1."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

from ...failures.wording import gettext_noop, ngettext_noop
from ..converters import basic
from ..reasons import because
from .constraints import NUMBERS, Predicate

_MULTIPLE = gettext_noop("must be a multiple of %(step)s")
_PLACES = ngettext_noop(
    "must have at most %(count)s decimal place",
    "must have at most %(count)s decimal places",
    "count",
)
_DIGITS = ngettext_noop(
    "must have at most %(count)s digit", "must have at most %(count)s digits", "count"
)
_WHOLE_DIGITS = ngettext_noop(
    "must have at most %(count)s digit before the decimal point",
    "must have at most %(count)s digits before the decimal point",
    "count",
)


def _decimal(number: Any) -> Decimal:
    exact = basic.to_decimal(number) if type(number) is not int else Decimal(number)
    if not isinstance(exact, Decimal) or isinstance(number, str):
        # Only a float can be too near to zero for that, and its own digits are few.
        if isinstance(number, float) and abs(number) < 1:
            return Decimal(repr(number))
        raise TypeError
    return exact


def multiple_of(step: int | float | Decimal) -> Predicate:
    exact = Fraction(_decimal(step))
    # Other validators divide in binary, and would refuse 0.3 for a step of 0.1.
    is_binary = exact.denominator.bit_count() == 1
    schema = {"multipleOf": int(exact) if exact.denominator == 1 else float(exact)}
    return Predicate(
        because("multiple_of", _MULTIPLE, step=step).declaring(step=step),
        lambda number: Fraction(_decimal(number)) % exact == 0,
        schema if is_binary else None,
        NUMBERS,
    )


def most_places(count: int) -> Predicate:
    reason = because("places", _PLACES, count=count).declaring(max=count)
    return Predicate(
        reason, lambda n: basic.decimal_places(_decimal(n)) <= count, None, NUMBERS, count
    )


def most_digits(count: int, places: int | None) -> Predicate:
    """With `places`, that many of the digits are kept for after the point, as in a column."""

    def fits(number: Any) -> bool:
        exact = _decimal(number)
        whole = max(exact.adjusted() + 1, 0) if exact else 0
        return whole + (basic.decimal_places(exact) if places is None else places) <= count

    template = _WHOLE_DIGITS if places else _DIGITS
    most = count - (places or 0)
    return Predicate(
        because("digits", template, count=most).declaring(max=most), fits, None, NUMBERS
    )
