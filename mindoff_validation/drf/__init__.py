"""The parts for Django REST framework."""

from ..kit.cross_checks import cross_check
from .fields import SchemaField
from .handler import as_drf_error, exception_handler
from .mixin import AggregateValidationMixin
from .parsers import StrictJSONParser
from .serializers import SchemaSerializer

__all__ = [
    "AggregateValidationMixin",
    "SchemaField",
    "SchemaSerializer",
    "StrictJSONParser",
    "as_drf_error",
    "cross_check",
    "exception_handler",
]
