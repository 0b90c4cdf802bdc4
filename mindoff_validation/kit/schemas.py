"""Checks that say what a schema or a rule would say."""

from collections.abc import Callable, Sized
from functools import lru_cache
from typing import ClassVar, NamedTuple

from ..errors import MindoffValidationError, SchemaError, UnfinalizedError
from ..failures import VALIDATION_ERR
from ..failures.paths import FieldName
from ..failures.wording import UserText, Wording, gettext_noop
from .core import Check, Checker, Keywords, Passed, check
from .operands import refuse_coroutine

_NOT_VALID = gettext_noop("is not valid")
_VALID = check("valid", "value", _NOT_VALID)
_EMAIL = check("email", "value", _NOT_VALID)
_PHONE = check("phone", "value", _NOT_VALID)
_LENGTH = check("length", "value", _NOT_VALID)


class Engine(NamedTuple):
    """What these checks need of the schema engine, which lies above the kit."""

    validate: Callable[[object, object], object]
    length_message: Callable[[int | None, int | None, type], Wording]


class SchemaChecks(Checker):
    """The checks that the schema engine decides or words."""

    _engine: ClassVar[Engine]

    def ensure_valid(
        self,
        value: object,
        schema: object,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check a value against a schema, and report each of its failures below `field`.

        The value is not converted. `validate_schema` returns the cleaned data.

        Args:
            value: The value to check.
            schema: A rule string, or a schema in any notation.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise ValueError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
            SchemaError: The schema is wrong.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> kit.ensure_valid(500, "int|between:1,99", field="qty")
            Traceback (most recent call last):
            mindoff_validation.errors.MindoffValidationError: qty: must be between 1 and 99
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test_schema(_VALID, value, schema, keywords)

    def ensure_email(
        self,
        value: object,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a value is an email address, as the rule `email` does.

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

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> kit.ensure_email("ada@example.com")
            True
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        return self._test_schema(_EMAIL, value, "email", keywords)

    def ensure_phone(
        self,
        value: object,
        region: str | None = None,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check that a value is a phone number, as the rule `phone` does.

        Args:
            value: The value to check.
            region: A country, such as "GB", whose national numbers pass too. Without one, the
                number must be in E.164 form.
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
            >>> kit.ensure_phone("020 7946 0958", "GB")
            True
        """
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        try:
            return self._test_schema(_PHONE, value, _phone_rule(region), keywords)
        except SchemaError as error:
            cause = error  # The region is often a client's choice, so a wrong one is a failure.
        return self._uncheckable(_PHONE, (value,), keywords, cause)

    def ensure_length(
        self,
        value: Sized | None,
        min_length: int | None = None,
        max_length: int | None = None,
        *,
        msg: UserText | None = None,
        code: str = VALIDATION_ERR,
        field: FieldName = None,
        rule: str | None = None,
        is_exception: bool = False,
        is_aggregate: bool = False,
    ) -> Passed:
        """Check `len(value)`, as the rules `min` and `max` do.

        Args:
            value: Text or a collection.
            min_length: The shortest length that passes.
            max_length: The longest length that passes.
            msg: The message, in place of the default.
            code: The failure's code. Raised alone, the check answers with that row of
                responses.csv. When the failure is gathered, it is only the code of its item.
            field: Where the failure is, such as "lines[3].qty".
            rule: The failure's name for clients, in place of the default.
            is_exception: Raise ValueError instead.
            is_aggregate: Gather the failure and return None. A pass returns True.

        Raises:
            MindoffValidationError: The check failed, and is not being gathered.
            TypeError: Neither bound was given.

        Example:
            >>> from mindoff_validation import mo_validation_kit as kit
            >>> kit.ensure_length("abc", min_length=12)
            Traceback (most recent call last):
            mindoff_validation.errors.MindoffValidationError: must be at least 12 characters long
        """
        if min_length is None and max_length is None:
            raise TypeError("ensure_length() would check nothing. Give min_length or max_length.")
        keywords = (msg, code, field, rule, is_exception, is_aggregate)
        try:
            if _has_length(value, min_length, max_length):
                return True
        except Exception as error:
            refuse_coroutine(_LENGTH.name, value)
            return self._uncheckable(_LENGTH, (value,), keywords, error)
        kind = str if isinstance(value, str) else object
        message = self._engine.length_message(min_length, max_length, kind)
        return self._record_or_raise(_LENGTH._replace(message=message), (value,), keywords)

    def _test_schema(
        self, check: Check, value: object, schema: object, keywords: Keywords
    ) -> Passed:
        refuse_coroutine(check.name, value)
        try:
            self._engine.validate(value, schema)
        except UnfinalizedError:
            raise
        except MindoffValidationError as error:
            found = error.failures
        else:
            return True
        if all(failure.type == "TypeError" for failure in found):
            check = check._replace(native=TypeError)
        return self._record_or_raise(check, (value,), keywords, found=found)


def use_engine(engine: Engine) -> None:
    """Connect the kit to the engine. The package does this when it is imported."""
    SchemaChecks._engine = engine


def _phone_rule(region: object) -> str:
    if region is None:
        return "phone"
    is_code = isinstance(region, str) and len(region) == 2 and region.isalpha()
    if not is_code:
        raise SchemaError("region must be a country's two-letter code, such as 'GB'.")
    return _national_phone_rule(region)


@lru_cache(maxsize=512)
def _national_phone_rule(region: str) -> str:
    """The same object each time, which the cache of schemas finds soonest."""
    return f"phone|format:national|region:{region.upper()}"


def _has_length(value: object, min_length: int | None, max_length: int | None) -> bool:
    if not isinstance(value, Sized):
        raise TypeError(f"a {type(value).__name__} has no length")
    length = len(value)
    is_long_enough = min_length is None or length >= min_length
    is_short_enough = max_length is None or length <= max_length
    return is_long_enough and is_short_enough
