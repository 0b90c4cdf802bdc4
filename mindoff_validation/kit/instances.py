"""Checks of types and classes."""

from typing import Any, TypeGuard, TypeVar, Unpack, cast, overload

from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import UserText, gettext_noop
from .core import Checker, Passed, SharedKeywords, check

T = TypeVar("T")
U = TypeVar("U")
V = TypeVar("V")

_NOT_NONE = check("not_none", "value", gettext_noop("must not be null"))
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
    def ensure_not_none(
        self,
        value: T | None,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> TypeGuard[T]:
        """Check that a value is not None. In an `if`, type checkers narrow `value`.

        Args:
            value: The value to check. Zero, false and empty values pass.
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
            >>> kit.ensure_not_none(0)
            True
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        passed = self._test(_NOT_NONE, _is_not_none, (value,), keywords)
        return cast(bool, passed)  # A TypeGuard is a bool to a type checker, but this may be None.

    # TypeGuard, not TypeIs: a failure does not prove that the value is of another type.
    @overload
    def ensure_type(
        self, value: object, typ: type[T], **keywords: Unpack[SharedKeywords]
    ) -> TypeGuard[T]: ...

    @overload
    def ensure_type(
        self, value: object, typ: tuple[type[T], type[U]], **keywords: Unpack[SharedKeywords]
    ) -> TypeGuard[T | U]: ...

    @overload
    def ensure_type(
        self,
        value: object,
        typ: tuple[type[T], type[U], type[V]],
        **keywords: Unpack[SharedKeywords],
    ) -> TypeGuard[T | U | V]: ...

    @overload
    def ensure_type(
        self, value: object, typ: Any, **keywords: Unpack[SharedKeywords]
    ) -> bool | None: ...

    def ensure_type(
        self,
        value: Any,
        typ: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> bool | None:
        """Check `isinstance(value, typ)`. In an `if`, type checkers narrow `value`.

        Args:
            value: The value to check.
            typ: A class, a union or a tuple of classes.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise TypeError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> kit.ensure_type(5, int)
            True
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_TYPE, isinstance, (value, typ), keywords)

    def ensure_not_type(
        self,
        value: Any,
        typ: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a value is not an instance of `typ`.

        Args:
            value: The value to check.
            typ: A class, a union or a tuple of classes.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise TypeError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_NOT_TYPE, _not_instance, (value, typ), keywords)

    def ensure_subclass(
        self,
        cls: Any,
        parent: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check `issubclass(cls, parent)`.

        Args:
            cls: The class to check.
            parent: A class, a union or a tuple of classes.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise TypeError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_SUBCLASS, issubclass, (cls, parent), keywords)

    def ensure_not_subclass(
        self,
        cls: Any,
        parent: Any,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a class is not a subclass of `parent`.

        Args:
            cls: The class to check.
            parent: A class, a union or a tuple of classes.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise TypeError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test(_NOT_SUBCLASS, _not_subclass, (cls, parent), keywords)


def _is_not_none(value: object) -> bool:
    return value is not None


def _not_instance(value: Any, typ: Any) -> bool:
    return not isinstance(value, typ)


def _not_subclass(cls: Any, parent: Any) -> bool:
    return not issubclass(cls, parent)
