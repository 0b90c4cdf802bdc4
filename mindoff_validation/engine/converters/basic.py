"""Text, booleans and numbers."""

import math
import re
from decimal import Decimal
from typing import Any

from ...failures.wording import gettext_noop, ngettext_noop
from ..reasons import Reason, because

# Python's own limit for turning integers to and from text, which takes quadratic time.
MOST_DIGITS = 4300
MOST_PRIME_DIGITS = 24
LARGEST_EXPONENT = 308

NOT_TEXT = because("type", gettext_noop("must be text"), "str")
UNSTORABLE = because("type", gettext_noop("must be text without NUL or lone surrogates"), "str")
_NOT_BOOL = because("type", gettext_noop("must be true or false"), "bool")
_NOT_INT = because("type", gettext_noop("must be an integer"), "int")
_LONG_INT = because(
    "type",
    ngettext_noop(
        "must be an integer of at most %(count)s digit",
        "must be an integer of at most %(count)s digits",
        "count",
    ),
    "int",
    count=MOST_DIGITS,
)
_NOT_FLOAT = because("type", gettext_noop("must be a finite number"), "float")
_NOT_DECIMAL = because("type", gettext_noop("must be a finite decimal number"), "Decimal")

_INT_LIMIT = 10**MOST_DIGITS
# No more than two zeros: in much of the world "1.000" is a thousand.
_INTEGER = re.compile(r"([+-]?[0-9]+)(?:\.00?)?")
_NUMBER = re.compile(r"[+-]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][+-]?[0-9]{1,9})?")
_SURROGATE = re.compile("[\ud800-\udfff]")
_BOOLEANS = dict.fromkeys(("true", "yes", "on", "1"), True)
_BOOLEANS |= dict.fromkeys(("false", "no", "off", "0"), False)
# These witnesses make Miller-Rabin exact below 3.3e24.
_WITNESSES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41)


def as_text(value: Any) -> str | Reason:
    if not isinstance(value, str):
        return NOT_TEXT
    # Databases refuse both, and that would be a 500.
    if "\0" in value or (not value.isascii() and _SURROGATE.search(value)):
        return UNSTORABLE
    return value


def to_text(value: Any) -> str | Reason:
    is_number = isinstance(value, Decimal | float) or isinstance(as_int(value), int)
    return str(value) if is_number else as_text(value)


def as_bool(value: Any) -> bool | Reason:
    return value if type(value) is bool else _NOT_BOOL


def to_bool(value: Any) -> bool | Reason:
    if isinstance(value, str):
        return _BOOLEANS.get(value.strip().lower(), _NOT_BOOL)
    return bool(value) if isinstance(value, int) and value in (0, 1) else _NOT_BOOL


def as_int(value: Any) -> int | Reason:
    if not isinstance(value, int) or isinstance(value, bool):
        return _NOT_INT
    return value if abs(value) < _INT_LIMIT else _LONG_INT


def to_int(value: Any) -> int | Reason:
    if type(value) is int:
        return value if abs(value) < _INT_LIMIT else _LONG_INT
    if isinstance(value, str):
        match = _INTEGER.fullmatch(value.strip())
        if match is None:
            return _NOT_INT
        try:
            return int(match[1]) if len(match[1].lstrip("+-")) <= MOST_DIGITS else _LONG_INT
        except ValueError:  # The process has lowered Python's limit.
            return _LONG_INT
    if isinstance(value, float):  # Past 2**53, a float has already lost digits.
        return int(value) if value.is_integer() and abs(value) <= 2**53 else _NOT_INT
    if isinstance(value, Decimal):
        is_whole = isinstance(to_decimal(value), Decimal) and value == value.to_integral_value()
        return int(value) if is_whole else _NOT_INT
    return as_int(value)


def as_float(value: Any) -> float | Reason:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return _NOT_FLOAT
    try:
        return value if math.isfinite(value) else _NOT_FLOAT
    except OverflowError:
        return _NOT_FLOAT


def to_float(value: Any) -> float | Reason:
    if type(value) is float:
        return value if math.isfinite(value) else _NOT_FLOAT
    if isinstance(value, str):
        text = value.strip()
        value = float(text) if _NUMBER.fullmatch(text) else None
    elif isinstance(value, Decimal):
        value = float(value) if value.is_finite() else None
    checked = as_float(value)
    return checked if isinstance(checked, Reason) else float(checked)


def as_decimal(value: Any) -> Decimal | Reason:
    is_sound = isinstance(value, Decimal) and value.is_finite()
    return value if is_sound and abs(value.adjusted()) <= LARGEST_EXPONENT else _NOT_DECIMAL


def to_decimal(value: Any) -> Decimal | Reason:
    if isinstance(value, str):
        text = value.strip()
        value = Decimal(text) if len(text) <= MOST_DIGITS and _NUMBER.fullmatch(text) else None
    elif isinstance(value, float):
        value = Decimal(float.__repr__(value))  # 0.1 as it was written, not as it is stored.
    elif isinstance(as_int(value), int):
        value = Decimal(value)
    return as_decimal(value)


def decimal_places(value: Decimal) -> int:
    """Not counting zeros at the end."""
    return len(f"{value:f}".partition(".")[2].rstrip("0"))


def is_prime(number: int) -> bool:
    if number < 2 or any(number % witness == 0 for witness in _WITNESSES):
        return number in _WITNESSES
    twos = ((number - 1) & (1 - number)).bit_length() - 1
    odd = (number - 1) >> twos
    return all(
        pow(witness, odd, number) == 1
        or any(pow(witness, odd << step, number) == number - 1 for step in range(twos))
        for witness in _WITNESSES
    )
