"""Lengths of time that may count months and years, as dateutil's `relativedelta`."""

import re

from ...failures.wording import gettext_noop
from ..reasons import because

_NOT_A_PERIOD = because("type", gettext_noop("must be a period, such as P1Y6M"), "period")
_COUNT = r"([0-9]{1,9})"
_ISO = re.compile(
    rf"([+-]?)P(?!$)(?:{_COUNT}Y)?(?:{_COUNT}M)?(?:{_COUNT}W)?(?:{_COUNT}D)?"
    rf"(?:T(?!$)(?:{_COUNT}H)?(?:{_COUNT}M)?(?:{_COUNT}S)?)?"
)
_UNITS = ("years", "months", "weeks", "days", "hours", "minutes", "seconds")
_MOST_YEARS = 1000  # So that today plus or minus a period is still a date.


def to_period(value: object) -> object:
    from dateutil.relativedelta import relativedelta

    if isinstance(value, relativedelta):
        return value
    match = _ISO.fullmatch(value.strip()) if isinstance(value, str) else None
    if match is None:
        return _NOT_A_PERIOD
    sign, *counts = match.groups()
    given = {unit: int(sign + n) for unit, n in zip(_UNITS, counts, strict=True) if n}
    period = relativedelta(**given)  # type: ignore[arg-type]
    return period if abs(period.years + period.days / 365) <= _MOST_YEARS else _NOT_A_PERIOD
