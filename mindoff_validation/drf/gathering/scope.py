"""One validation by a serializer: its scope, and the failures that have found their place."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from django.core.exceptions import ValidationError as DjangoValidationError
from django.db import DataError
from rest_framework import exceptions
from rest_framework.fields import SkipField

from ...errors import MindoffValidationError, ValidationError
from ...failures import Failure, _ErrorItem
from ...failures.interop import error_of_group, failures_of
from ...kit.buffer import GatheringBuffer, capped
from ...kit.crashes import excuse_crash
from ...kit.cross_checks import CrossCheck
from ...kit.readiness import Host, due_steps
from ..details import with_failures
from ..interface import Step
from ..rows.items import ItemRecord
from .overflows import error_for_field

OURS = (MindoffValidationError, ValidationError)
ANYONES = (*OURS, exceptions.ValidationError, DjangoValidationError)


class FieldFailed(exceptions.ValidationError, SkipField):
    """Ends a field whose failures the scope holds. A loop of the user's may catch either base."""

    def __init__(self) -> None:
        super().__init__([])


class SerializerScope(GatheringBuffer):
    placed: tuple[Failure, ...] = ()
    failed_fields: frozenset[Hashable] = frozenset()
    values_so_far: dict[str, object] | None = None  # What the loop over the fields has given.
    data: object = None
    passed: tuple[Mapping[str, object], frozenset[Hashable]] | None = None  # And those that failed.
    nested: Mapping[str, ItemRecord] = {}  # What nested serializers have left to be judged.
    holds_rows = False  # Whether there is a row to judge when the validation ends.
    is_between_fields = False  # In DRF's loop over the fields, and not in a user's method.

    def failing(self, error: BaseException | None) -> BaseException:
        """What to raise for `error`, if any, together with everything that was gathered."""
        errors: Any = {}
        if error is not None and _is_unknown_to_drf(error):
            self.extend(failures_of(error) or [])
        elif isinstance(error, exceptions.ValidationError) and (self or self.placed):
            errors = without_empty_fields(error.detail)
        elif error is not None and not excuse_crash(error, self):
            self.extend(self.placed)
            self.report_unfinalized()
            self.placed, self.failed_fields = (), frozenset()
            return error
        failures = capped([*self.placed, *self.drain()])
        self.placed, self.failed_fields = (), frozenset()
        return exceptions.ValidationError(with_failures(errors, failures))

    def call_for_field(self, name: Hashable, step: Step, value: object, is_hook: bool) -> object:
        """`step(value)`. It raises FieldFailed for what was gathered, or an error of ours."""
        was_between, self.is_between_fields = self.is_between_fields, False
        try:
            value = step(value)
        except BaseException as error:
            if not (_is_unknown_to_drf(error) or excuse_crash(error, self)):
                self.place(name, self.drain(), is_hook=is_hook)
                if isinstance(error, ArithmeticError | DataError) and not is_hook:
                    field = getattr(step, "__self__", None)  # The step is its `run_validation`.
                    raise error_for_field(error, field, value)  # noqa: B904 (it may be `error`)
                raise
            self.extend(failures_of(error) or [])
        finally:
            self.is_between_fields = was_between
        if self:
            self.place(name, self.drain(), is_hook=is_hook)
            raise FieldFailed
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

    def cross_check(self, checks: Iterable[CrossCheck], fields: Host, serializer: object) -> None:
        for step in due_steps(checks, fields, serializer):
            try:
                step()
            except Exception as error:
                failures = failures_of(error)
                if failures is None and not excuse_crash(error, self):
                    raise
                self.extend(failures or ())
            if self:
                self.placed += tuple(self.drain())


def _is_unknown_to_drf(error: BaseException) -> bool:
    """Whether it is an error of ours, or a group of validation errors."""
    return isinstance(error, OURS) or error_of_group(error) is not None


def without_empty_fields(detail: Any) -> Any:
    """DRF's errors, without the empty lists that FieldFailed leaves in them."""
    if isinstance(detail, dict):
        return {name: errors for name, errors in detail.items() if errors != []}
    return detail or {}
