"""`many=True` that stops at MAX_FAILURES."""

from typing import Any

from rest_framework.exceptions import ValidationError
from rest_framework.serializers import ListSerializer

from ..conf import conf
from ..failures import Failure
from ..failures.interop import detail_failures
from ..kit.buffer import capped
from .details import with_failures


class _TooMany(Exception):
    pass


class BoundedListSerializer(ListSerializer[Any]):
    """DRF would go through a million wrong items, and keep an error for each."""

    def to_internal_value(self, data: Any) -> Any:
        self._index = -1
        self._failures: list[Failure] = []
        try:
            return super().to_internal_value(data)
        except _TooMany:
            raise ValidationError(with_failures({}, capped(self._failures))) from None

    def run_child_validation(self, data: Any) -> Any:
        self._index += 1
        try:
            return self.child.run_validation(data)  # type: ignore[union-attr]
        except ValidationError as error:
            self._failures += detail_failures(error.detail, (self._index,))
            if len(self._failures) > conf.max_failures:
                raise _TooMany from None
            raise
