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
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that the whole of a text matches a pattern.

        Args:
            value: The text to check.
            pattern: A regular expression, as text or compiled.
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
            >>> kit.ensure_regex("AB12", r"[A-Z]+[0-9]+")
            True
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_REGEX, _matches, (value, pattern), keywords)

    def ensure_not_regex(
        self,
        value: Any,
        pattern: str | re.Pattern[str],
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a value is text, and that the whole of it does not match a pattern.

        Args:
            value: The text to check.
            pattern: A regular expression, as text or compiled.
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
        return self._test(_NOT_REGEX, _differs, (value, pattern), keywords)


def _matches(value: Any, pattern: Any) -> bool:
    return re.fullmatch(pattern, value) is not None


def _differs(value: Any, pattern: Any) -> bool:
    return re.fullmatch(pattern, value) is None
