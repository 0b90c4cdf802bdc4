"""Checks that ask the database."""

from typing import Any

from django.db.models import Manager, QuerySet

from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import UserText, gettext_noop
from .core import Checker, Passed, check
from .operands import refuse_coroutine

_EXISTS = check(
    "exists", "queryset", gettext_noop("must refer to something that exists"), LookupError
)


class QueryChecks(Checker):
    """The checks of querysets."""

    def ensure_exists(
        self,
        queryset: "QuerySet[Any, Any] | Manager[Any]",
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a queryset has a row, with one query that fetches none of its data.

        Args:
            queryset: A queryset or a manager.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise LookupError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
            SynchronousOnlyOperation: It was called in async code. Use `sync_to_async`.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        if not isinstance(queryset, QuerySet | Manager):
            refuse_coroutine(_EXISTS.name, queryset)
            cause = TypeError(f"a {type(queryset).__name__} is not a queryset or a manager")
            return self._uncheckable(_EXISTS, (queryset,), keywords, cause)
        # The failure keeps the model's name: showing or storing a queryset would run it again.
        operands = (queryset.model.__name__,)
        try:
            if queryset.exists():
                return True
        except Exception as error:
            return self._uncheckable(_EXISTS, operands, keywords, error)
        return self._record_or_raise(_EXISTS, operands, keywords)
