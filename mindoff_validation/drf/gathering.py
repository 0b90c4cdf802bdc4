"""One validation by a serializer: its scope, and the failures that have found their place."""

from collections.abc import Callable, Hashable
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework import exceptions
from rest_framework.fields import SkipField

from ..errors import MindoffValidationError, ValidationError
from ..failures import Failure, _ErrorItem
from ..failures.interop import failures_of
from ..kit.buffer import GatheringBuffer, capped
from ..kit.cross_checks import CrossCheck
from .details import with_failures
from .overflows import as_field_error

OURS = (MindoffValidationError, ValidationError)
ANYONES = (*OURS, exceptions.ValidationError, DjangoValidationError)


class SerializerScope(GatheringBuffer):
    placed: tuple[Failure, ...] = ()
    failed_fields: frozenset[Hashable] = frozenset()
    attrs: dict[str, Any] | None = None
    passed: tuple[Any, frozenset[Hashable]] | None = None  # The values, and the fields that failed.
    is_between_fields = False  # In DRF's loop over the fields, and not in a user's method.

    def failing(self, error: BaseException | None) -> BaseException:
        """What to raise for `error`, if any, together with everything that was gathered."""
        errors: Any = {}
        if isinstance(error, OURS):
            self.extend(failures_of(error) or [])
        elif isinstance(error, exceptions.ValidationError) and (self or self.placed):
            errors = error.detail
        elif error is not None:
            self.extend(self.placed)
            self.report_unfinalized()
            self.placed, self.failed_fields = (), frozenset()
            return error
        failures = capped([*self.placed, *self.drain()])
        self.placed, self.failed_fields = (), frozenset()
        return exceptions.ValidationError(with_failures(errors, failures))

    def call_for_field(
        self, name: Hashable, validate: Callable[[Any], Any], value: Any, is_hook: bool
    ) -> Any:
        """`validate(value)`, or SkipField if a failure was gathered or an error of ours raised."""
        was_between, self.is_between_fields = self.is_between_fields, False
        try:
            value = validate(value)
        except OURS as error:
            self.extend(failures_of(error) or [])
        except BaseException as error:
            self.place(name, self.drain(), is_hook=is_hook)
            if isinstance(error, ArithmeticError) and not is_hook:
                raise as_field_error(error)  # noqa: B904 (it may be the same error)
            raise
        finally:
            self.is_between_fields = was_between
        if self:
            self.place(name, self.drain(), is_hook=is_hook)
            raise SkipField
        return value

    def place(self, name: Hashable, failures: list[Failure], *, is_hook: bool) -> None:
        if not failures:
            return
        # In `validate_<field>`, a check's `field=` is a field of the serializer.
        moved = [
            failure
            if is_hook and failure.path and isinstance(failure, _ErrorItem)
            else failure.moved((name, *failure.path))
            for failure in failures
        ]
        self.placed += tuple(moved)
        self.failed_fields |= {name, *(failure.path[0] for failure in moved)}

    def cross_check(self, check: CrossCheck, serializer: object, attrs: dict[Any, Any]) -> None:
        try:
            check.method(serializer, attrs)
        except ANYONES as error:
            self.extend(failures_of(error) or [])
        if self:
            self.placed += tuple(self.drain())
