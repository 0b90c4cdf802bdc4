"""Runs a serializer's `validate()` while a form is half filled in.

DRF skips it if any field has failed, so an untouched field would hide what it says of the others.
"""

from collections.abc import Iterator
from typing import Any, NoReturn

from rest_framework.exceptions import ValidationError
from rest_framework.fields import empty
from rest_framework.serializers import ListSerializer, Serializer

from ...failures import Failure
from ...failures.interop import failures_of
from ...kit.crashes import CAUSED_BY_VALUES
from ...kit.scopes import gathering
from ..compiling import peek
from ..details import with_failures
from ..stock import overridden


class _ReadsFailedField(BaseException):
    """No Exception, so that a `validate()` does not catch it."""


class _PassedValues(dict[str, Any]):
    """Stops a `validate()` at the first value that it cannot have."""

    failed: frozenset[str]

    def _require(self, name: object) -> None:
        if name in self.failed:
            raise _ReadsFailedField

    def __contains__(self, name: object) -> bool:
        self._require(name)
        return super().__contains__(name)

    def __missing__(self, name: str) -> NoReturn:
        self._require(name)
        raise KeyError(name)

    def get(self, name: str, default: Any = None) -> Any:
        return self[name] if name in self else default  # noqa: SIM401

    def pop(self, name: str, *default: Any) -> Any:
        self._require(name)
        return super().pop(name, *default)

    def setdefault(self, name: str, default: Any = None) -> Any:
        self._require(name)
        return super().setdefault(name, default)

    def _read_all(self) -> NoReturn:
        raise _ReadsFailedField

    __iter__ = __len__ = keys = values = items = copy = _read_all


def run_checks_early(field: Any) -> None:
    """Prepare one serializer, and those inside it, for a live request."""
    if isinstance(field, ListSerializer):
        run_checks_early(field.child)
    elif isinstance(field, Serializer) and not field.read_only:
        if overridden(type(field), ["validate"]):
            _EarlyCheck(field)
        for each in _nested_in(field):
            run_checks_early(each)


def _nested_in(serializer: Any) -> Iterator[Any]:
    for name in serializer.fields:
        if isinstance(peek(serializer.fields, name), Serializer | ListSerializer):
            yield serializer.fields[name]


class _EarlyCheck:
    """Stands around one serializer's steps, to learn which of its values have passed."""

    def __init__(self, serializer: Any) -> None:
        self._serializer = serializer
        self._run_validation, self._set_value = serializer.run_validation, serializer.set_value
        self._validate = serializer.validate
        self._passed: dict[str, Any] = {}
        self._has_validated = False
        vars(serializer).update(
            run_validation=self.run_validation, set_value=self.set_value, validate=self.validate
        )

    def set_value(self, values: Any, keys: list[str], value: object) -> None:
        self._set_value(values, keys, value)
        self._passed = values

    def validate(self, attrs: Any) -> Any:
        self._has_validated = True
        return self._validate(attrs)

    def run_validation(self, data: Any = empty) -> Any:
        self._passed, self._has_validated = {}, False
        try:
            return self._run_validation(data)
        except ValidationError as error:
            if self._has_validated or not isinstance(error.detail, dict):
                raise
            if failures := self._failures_beside(error.detail):
                raise ValidationError(with_failures(error.detail, failures)) from None
            raise

    def _failures_beside(self, errors: dict[Any, Any]) -> list[Failure]:
        fields = self._serializer.fields
        sources = [fields[name].source_attrs for name in errors if name in fields]
        if not (sources and all(sources) and self._passed):
            return []
        failed = frozenset(source[0] for source in sources)
        attrs = _PassedValues({k: each for k, each in self._passed.items() if k not in failed})
        attrs.failed = failed
        with gathering() as found:
            try:
                self._validate(attrs)
            except _ReadsFailedField:
                pass
            except CAUSED_BY_VALUES as error:  # It was not written for half of its values.
                if failures_of(error) is not None:
                    raise
        return found
