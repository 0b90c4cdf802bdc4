"""The parts for Django REST framework."""

from ..kit.cross_checks import cross_check
from .answering.handler import as_drf_error, exception_handler
from .answering.parsers import StrictJSONParser
from .gathering.mixin import AggregateValidationMixin
from .live.mixin import LiveValidationMixin
from .schemas.fields import SchemaField
from .schemas.serializers import SchemaSerializer

__all__ = [
    "AggregateValidationMixin",
    "LiveValidationMixin",
    "SchemaField",
    "SchemaSerializer",
    "StrictJSONParser",
    "as_drf_error",
    "cross_check",
    "exception_handler",
]
