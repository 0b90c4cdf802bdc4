"""Checks of the filesystem."""

import os
from typing import Any

from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import UserText, gettext_noop
from .core import Checker, Passed, check

_PATH = check("path", "path", gettext_noop("must be a path that exists"), FileNotFoundError)
_NOT_PATH = check(
    "not_path", "path", gettext_noop("must be a path that does not exist yet"), FileExistsError
)


class PathChecks(Checker):
    def ensure_path(
        self,
        path: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a file or directory exists at `path`.

        Args:
            path: Text, bytes or a path object.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise FileNotFoundError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_PATH, _exists, (path,), keywords)

    def ensure_not_path(
        self,
        path: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that nothing exists at `path`.

        Args:
            path: Text, bytes or a path object.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise FileExistsError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_NOT_PATH, _is_free, (path,), keywords)


def _exists(path: Any) -> bool:
    # Not Path.exists(): it reads "" as the working directory, and a NUL as "absent".
    try:
        os.stat(os.fspath(path))
    except (FileNotFoundError, NotADirectoryError):
        return False
    return True


def _is_free(path: Any) -> bool:
    return not _exists(path)
