"""Checks of text against a regular expression."""

import re
from typing import Any

from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import UserText, gettext_noop
from .core import Checker, Passed, check

_REGEX = check("regex", "value pattern", gettext_noop("must match the required pattern"))
_NOT_REGEX = check(
    "not_regex", "value pattern", gettext_noop("must not match the excluded pattern")
)


class PatternChecks(Checker):
    def ensure_regex(
        self,
        value: Any,
        pattern: str | re.Pattern[str],
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """The whole of `value` matches `pattern`."""
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_REGEX, _matches, (value, pattern), keywords)

    def ensure_not_regex(
        self,
        value: Any,
        pattern: str | re.Pattern[str],
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """`value` is text, and the whole of it does not match `pattern`."""
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_NOT_REGEX, _differs, (value, pattern), keywords)


def _matches(value: Any, pattern: Any) -> bool:
    return re.fullmatch(pattern, value) is not None


def _differs(value: Any, pattern: Any) -> bool:
    return re.fullmatch(pattern, value) is None
