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
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Equal values, or iterables with equal items: `[1]` equals `(1,)`."""
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_EQUAL, _equal, (left, right), keywords)

    def ensure_not_equal(
        self,
        left: Any,
        right: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """The inverse of `ensure_equal`."""
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_NOT_EQUAL, _unequal, (left, right), keywords)

    def ensure_same(
        self,
        left: Any,
        right: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """`left is right`."""
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_SAME, operator.is_, (left, right), keywords)

    def ensure_not_same(
        self,
        left: Any,
        right: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """`left is not right`."""
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_NOT_SAME, operator.is_not, (left, right), keywords)

    def ensure_truthy(
        self,
        value: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """`bool(value)` is true."""
        refuse_unevaluated(_TRUTHY.name, value)
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_TRUTHY, operator.truth, (value,), keywords)

    def ensure_falsey(
        self,
        value: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """`bool(value)` is false."""
        refuse_unevaluated(_FALSEY.name, value)
        keywords = (msg, code, field, is_exception, is_aggregate)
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
