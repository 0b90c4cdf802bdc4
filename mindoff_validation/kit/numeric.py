"""Checks of numbers, of every standard numeric type."""

import math
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal
from numbers import Rational, Real
from typing import Any

from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import UserText, gettext_noop
from .core import Checker, Passed, check, truth
from .operands import as_moments

_ALMOST_EQUAL = check(
    "almost_equal", "left right tol", gettext_noop("must be close to the expected value")
)
_NOT_ALMOST_EQUAL = check(
    "not_almost_equal", "left right tol", gettext_noop("must not be close to the excluded value")
)
_FINITE = check("finite", "value", gettext_noop("must be a finite number"))


class NumericChecks(Checker):
    def ensure_almost_equal(
        self,
        left: Any,
        right: Any,
        tol: Any = 1e-6,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that two values are no more than `tol` apart. NaN fails.

        Args:
            left: The value to check.
            right: What it is compared with.
            tol: The greatest absolute difference that counts as equal.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise ValueError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_ALMOST_EQUAL, _near, (left, right, tol), keywords)

    def ensure_not_almost_equal(
        self,
        left: Any,
        right: Any,
        tol: Any = 1e-6,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that two values are more than `tol` apart. NaN fails.

        Args:
            left: The value to check.
            right: What it is compared with.
            tol: The greatest absolute difference that counts as equal.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise ValueError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_NOT_ALMOST_EQUAL, _far, (left, right, tol), keywords)

    def ensure_finite(
        self,
        value: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a number is neither NaN nor infinite.

        Args:
            value: The value to check.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise ValueError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_FINITE, _finite, (value,), keywords)


def has_nan(*values: Any) -> bool:
    return any(
        value.is_nan() if isinstance(value, Decimal) else isinstance(value, Real) and value != value
        for value in values
    )


def _finite(value: Any) -> bool:
    if isinstance(value, Decimal):
        return value.is_finite()
    return isinstance(value, Rational) or math.isfinite(value)


def _near(left: Any, right: Any, tol: Any) -> bool:
    if has_nan(left, right, tol):
        return False
    if not all(isinstance(number, Real | Decimal) for number in (left, right, tol)):
        return truth(abs(as_moments(left) - as_moments(right)) <= tol)
    # In decimal, as the numbers were written: in binary, 1.1 - 1.0 is more than 0.1.
    context = Context(prec=100, Emax=MAX_EMAX, Emin=MIN_EMIN)
    left, right, tol = (_as_decimal(number, context) for number in (left, right, tol))
    return bool(left == right or context.subtract(left, right).copy_abs() <= tol)


def _far(left: Any, right: Any, tol: Any) -> bool:
    return not _near(left, right, tol) and not has_nan(left, right, tol)


def _as_decimal(number: Any, context: Context) -> Decimal:
    if isinstance(number, Decimal | int):
        return Decimal(number)
    if isinstance(number, Rational):
        return context.divide(int(number.numerator), int(number.denominator))
    return Decimal(repr(float(number)))
