"""Checks of membership and of contents."""

from collections import Counter, deque
from collections.abc import Iterator, Mapping, Set, ValuesView
from typing import Any

from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import UserText, gettext_noop
from .core import Check, Checker, Passed, check
from .operands import NETWORKS, as_moments, is_file, items_of

# For these, `in` asks whether an item equals the value.
_COLLECTIONS = (list, tuple, deque, Set, Mapping, ValuesView, Iterator)

_IN = check("in", "value container", gettext_noop("must be one of the allowed values"), LookupError)
_NOT_IN = check(
    "not_in", "value container", gettext_noop("must not be one of the excluded values"), LookupError
)
_COUNT_EQUAL = check(
    "count_equal", "left right", gettext_noop("must hold the expected items, in any order")
)
_COUNT_NOT_EQUAL = check(
    "count_not_equal", "left right", gettext_noop("must not hold exactly the excluded items")
)


class ContainerChecks(Checker):
    def ensure_in(
        self,
        value: Any,
        container: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that `value in container`.

        Args:
            value: The value to check.
            container: A collection, or a mapping whose keys are searched.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise LookupError instead, or KeyError for a mapping.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> kit.ensure_in("EUR", {"EUR", "GBP"})
            True
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_for(container, _IN), _within, (value, container), keywords)

    def ensure_not_in(
        self,
        value: Any,
        container: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that `value not in container`.

        Args:
            value: The value to check.
            container: A collection, or a mapping whose keys are searched.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise LookupError instead, or KeyError for a mapping.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_for(container, _NOT_IN), _without, (value, container), keywords)

    def ensure_count_equal(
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
        """Check that two iterables hold the same items, as many times each, in any order.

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
        return self._test(_COUNT_EQUAL, _same_counts, (left, right), keywords)

    def ensure_count_not_equal(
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
        """Check that two iterables differ in their items, or in how often they hold one.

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
        return self._test(_COUNT_NOT_EQUAL, _other_counts, (left, right), keywords)


def _for(container: object, check: Check) -> Check:
    return check._replace(native=KeyError) if isinstance(container, Mapping) else check


def _within(value: Any, container: Any) -> bool:
    if is_file(container) and not hasattr(container, "__contains__"):
        container = items_of(container)
    moments = as_moments(value)
    if moments is value:
        return value in container
    if isinstance(container, _COLLECTIONS) or not hasattr(container, "__contains__"):
        return moments in map(as_moments, items_of(container))
    return moments in container


def _without(value: Any, container: Any) -> bool:
    return not _within(value, container)


def _same_counts(left: Any, right: Any) -> bool:
    if isinstance(left, NETWORKS) and isinstance(right, NETWORKS):
        return left == right
    return _counts(left) == _counts(right)


def _counts(items: object) -> Counter[object]:
    return Counter(map(as_moments, items_of(items)))


def _other_counts(left: Any, right: Any) -> bool:
    return not _same_counts(left, right)
