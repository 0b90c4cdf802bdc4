"""Checks of order. The four comparisons run inline: they are the most used."""

import operator
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import UserText, gettext_noop
from .core import Checker, Passed, check, truth
from .numeric import has_nan
from .operands import on_one_scale

# These hold no aware datetime, so Python's own comparison is right.
_INLINE = frozenset({Decimal, str, date, timedelta})

_GREATER = check("greater", "left right", gettext_noop("must be greater than the lower limit"))
_GREATER_EQUAL = check("greater_equal", "left right", gettext_noop("must be at least the minimum"))
_LESSER = check("lesser", "left right", gettext_noop("must be less than the upper limit"))
_LESSER_EQUAL = check("lesser_equal", "left right", gettext_noop("must be at most the maximum"))
_IN_RANGE = check(
    "in_range", "value min_value max_value", gettext_noop("must be within the allowed range")
)
_NOT_IN_RANGE = check(
    "not_in_range", "value min_value max_value", gettext_noop("must be outside the excluded range")
)


class OrderingChecks(Checker):
    def ensure_greater(
        self,
        left: Any,
        right: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that `left > right`.

        Args:
            left: The value to check.
            right: What it is compared with.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise ValueError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> kit.ensure_greater(2, 1)
            True
        """
        try:
            if (left.__class__ is int or left.__class__ is float or type(left) in _INLINE) and (
                left > right
            ) is True:
                return True
        except Exception:
            pass  # It is raised again below, where it is dealt with.
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._compare(_GREATER, operator.gt, (left, right), keywords)

    def ensure_greater_equal(
        self,
        left: Any,
        right: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that `left >= right`.

        Args:
            left: The value to check.
            right: What it is compared with.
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
        try:
            if (left.__class__ is int or left.__class__ is float or type(left) in _INLINE) and (
                left >= right
            ) is True:
                return True
        except Exception:
            pass  # It is raised again below, where it is dealt with.
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._compare(_GREATER_EQUAL, operator.ge, (left, right), keywords)

    def ensure_lesser(
        self,
        left: Any,
        right: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that `left < right`.

        Args:
            left: The value to check.
            right: What it is compared with.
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
        try:
            if (left.__class__ is int or left.__class__ is float or type(left) in _INLINE) and (
                left < right
            ) is True:
                return True
        except Exception:
            pass  # It is raised again below, where it is dealt with.
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._compare(_LESSER, operator.lt, (left, right), keywords)

    def ensure_lesser_equal(
        self,
        left: Any,
        right: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that `left <= right`.

        Args:
            left: The value to check.
            right: What it is compared with.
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
        try:
            if (left.__class__ is int or left.__class__ is float or type(left) in _INLINE) and (
                left <= right
            ) is True:
                return True
        except Exception:
            pass  # It is raised again below, where it is dealt with.
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._compare(_LESSER_EQUAL, operator.le, (left, right), keywords)

    def ensure_in_range(
        self,
        value: Any,
        min_value: Any,
        max_value: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that `min_value <= value <= max_value`. NaN fails.

        Args:
            value: The value to check.
            min_value: The lower bound, which is in the range.
            max_value: The upper bound, which is in the range.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise ValueError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> kit.ensure_in_range(99, 1, 99)
            True
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_IN_RANGE, _inside, (value, min_value, max_value), keywords)

    def ensure_not_in_range(
        self,
        value: Any,
        min_value: Any,
        max_value: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a value is below `min_value` or above `max_value`. NaN fails.

        Args:
            value: The value to check.
            min_value: The lower bound, which is in the range.
            max_value: The upper bound, which is in the range.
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
        return self._test(_NOT_IN_RANGE, _outside, (value, min_value, max_value), keywords)


# `&` and `|` run both comparisons, so a bound of the wrong type fails a check and its negation.
def _inside(value: Any, low: Any, high: Any) -> bool:
    return not has_nan(value, low, high) and _holds(operator.le, low, value) & _holds(
        operator.le, value, high
    )


def _outside(value: Any, low: Any, high: Any) -> bool:
    return not has_nan(value, low, high) and _holds(operator.lt, value, low) | _holds(
        operator.lt, high, value
    )


def _holds(compare: Callable[[Any, Any], object], left: object, right: object) -> bool:
    return truth(compare(*on_one_scale(left, right)))
