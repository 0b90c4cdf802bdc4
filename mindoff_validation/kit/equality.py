"""Checks of equality, identity and truth."""

import operator
from collections.abc import Iterable, Set
from itertools import zip_longest
from typing import Any

from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import UserText, gettext_noop
from .core import Checker, Passed, check, truth
from .operands import NETWORKS, SIMPLE, as_moments, is_stored_file, items_of, refuse_unevaluated

_EQUAL = check("equal", "left right", gettext_noop("must equal the expected value"))
_NOT_EQUAL = check("not_equal", "left right", gettext_noop("must differ from the excluded value"))
_SAME = check("same", "left right", gettext_noop("must be the expected object"))
_NOT_SAME = check("not_same", "left right", gettext_noop("must not be the excluded object"))
_TRUTHY = check("truthy", "value", gettext_noop("must be present and not empty, zero or false"))
_FALSEY = check("falsey", "value", gettext_noop("must be empty, zero or false"))


class EqualityChecks(Checker):
    def ensure_equal(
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
        """Check that two values are equal. Iterables compare by item: `[1]` equals `(1,)`.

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
            >>> kit.ensure_equal([1, 2], (1, 2))
            True
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_EQUAL, _equal, (left, right), keywords)

    def ensure_not_equal(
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
        """Check that two values differ, compared as `ensure_equal` does.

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
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_NOT_EQUAL, _unequal, (left, right), keywords)

    def ensure_same(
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
        """Check that `left is right`.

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
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_SAME, operator.is_, (left, right), keywords)

    def ensure_not_same(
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
        """Check that `left is not right`.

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
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_NOT_SAME, operator.is_not, (left, right), keywords)

    def ensure_truthy(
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
        """Check that `bool(value)` is true.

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
            TypeError: `value` is async or a generator, and so has not run.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> kit.ensure_truthy("", field="name", msg="is needed")
            Traceback (most recent call last):
            mindoff_validation.errors.MindoffValidationError: name: is needed
        """
        refuse_unevaluated(_TRUTHY.name, value)
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_TRUTHY, operator.truth, (value,), keywords)

    def ensure_falsey(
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
        """Check that `bool(value)` is false.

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
            TypeError: `value` is async or a generator, and so has not run.
        """
        refuse_unevaluated(_FALSEY.name, value)
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_FALSEY, operator.not_, (value,), keywords)


def _equal(left: Any, right: Any) -> bool:
    if type(left) in SIMPLE or type(right) in SIMPLE:
        return truth(left == right)
    if not (_has_items(left) and _has_items(right)):
        return truth(as_moments(left) == as_moments(right))
    if left is right:
        return True
    left, right = items_of(left), items_of(right)
    if isinstance(left, Set) or isinstance(right, Set):
        # A set has no order to compare, so the other side's order does not count either.
        members, other = (left, list(right)) if isinstance(left, Set) else (right, list(left))
        return len(members) == len(other) and as_moments(members) == set(as_moments(other))
    if type(left) is type(right) is range:
        return left == right
    end = object()
    pairs = zip_longest(left, right, fillvalue=end)
    return all(a is not end and b is not end and _items_equal(a, b) for a, b in pairs)


def _unequal(left: Any, right: Any) -> bool:
    return not _equal(left, right)


def _items_equal(left: Any, right: Any) -> bool:
    if left is right:
        return True
    if hasattr(left, "shape") or hasattr(right, "shape"):  # The rows of a matrix.
        return _equal(left, right)
    return truth(as_moments(left) == as_moments(right))


def _has_items(value: object) -> bool:
    if isinstance(value, NETWORKS) or is_stored_file(value):
        return False
    # Iterating anything with keys, a DataFrame too, would compare the keys alone.
    is_whole = isinstance(value, str | bytes | bytearray | type) or hasattr(value, "keys")
    return isinstance(value, Iterable) and not is_whole
