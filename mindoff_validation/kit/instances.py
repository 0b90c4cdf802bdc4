"""Checks of types and classes."""

from typing import Any

from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import UserText, gettext_noop
from .core import Checker, Passed, check

_TYPE = check("type", "value typ", gettext_noop("must be of the expected type"), TypeError)
_NOT_TYPE = check(
    "not_type", "value typ", gettext_noop("must not be of the excluded type"), TypeError
)
_SUBCLASS = check(
    "subclass", "cls parent", gettext_noop("must be a subclass of the expected class"), TypeError
)
_NOT_SUBCLASS = check(
    "not_subclass",
    "cls parent",
    gettext_noop("must not be a subclass of the excluded class"),
    TypeError,
)


class TypeChecks(Checker):
    def ensure_type(
        self,
        value: Any,
        typ: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """`isinstance(value, typ)`."""
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_TYPE, isinstance, (value, typ), keywords)

    def ensure_not_type(
        self,
        value: Any,
        typ: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """`not isinstance(value, typ)`."""
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_NOT_TYPE, _not_instance, (value, typ), keywords)

    def ensure_subclass(
        self,
        cls: Any,
        parent: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """`issubclass(cls, parent)`."""
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_SUBCLASS, issubclass, (cls, parent), keywords)

    def ensure_not_subclass(
        self,
        cls: Any,
        parent: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """`not issubclass(cls, parent)`."""
        keywords = (msg, code, field, is_exception, is_aggregate)
        return self._test(_NOT_SUBCLASS, _not_subclass, (cls, parent), keywords)


def _not_instance(value: Any, typ: Any) -> bool:
    return not isinstance(value, typ)


def _not_subclass(cls: Any, parent: Any) -> bool:
    return not issubclass(cls, parent)
