"""One run of a serializer: its scope, and the failures that have found their place."""

from collections.abc import Callable, Hashable
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from rest_framework import exceptions
from rest_framework.fields import empty

from ..errors import MindoffValidationError, ValidationError
from ..failures import Failure, _ErrorItem, capped
from ..interop import failures_of
from ..kit.buffer import GatheringBuffer, scoped
from .cross_checks import CrossCheck
from .details import with_failures

OURS = (MindoffValidationError, ValidationError)
ANYONES = (*OURS, exceptions.ValidationError, DjangoValidationError)


class Run(GatheringBuffer):
    placed: tuple[Failure, ...] = ()
    failed_fields: frozenset[Hashable] = frozenset()
    attrs: dict[str, Any] | None = None
    is_between_fields = False  # In DRF's loop over the fields, and not in a user's method.

    def call(self, validate: Callable[[Any], Any], data: Any) -> Any:
        """`validate(data)` in this scope, with everything that failed raised as DRF's error."""
        token = scoped.set(self)
        errors: Any = {}
        try:
            value = validate(data)
            if not self and not self.placed:
                return value
        except OURS as error:
            self.extend(failures_of(error) or [])
        except exceptions.ValidationError as error:
            if not self and not self.placed:
                raise
            errors = error.detail
        except BaseException:
            self.extend(self.placed)
            self.report_unfinalized()
            raise
        finally:
            self.closed = True
            scoped.reset(token)
        failures = capped([*self.placed, *self.drain()])
        raise exceptions.ValidationError(with_failures(errors, failures))

    def call_for_field(
        self, name: Hashable, validate: Callable[[Any], Any], value: Any, *, is_hook: bool
    ) -> Any:
        """`validate(value)`, or `empty` if a failure was gathered or one of our errors raised."""
        raised: list[Failure] = []
        try:
            value = validate(value)
        except OURS as error:
            raised = failures_of(error) or []
        finally:
            if failed := bool(raised or self):
                self.place(name, self.drain() + raised, is_hook=is_hook)
        return empty if failed else value

    def place(self, name: Hashable, failures: list[Failure], *, is_hook: bool) -> None:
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
