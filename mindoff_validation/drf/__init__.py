"""The parts for Django REST framework."""

from .cross_checks import cross_check
from .handler import exception_handler
from .mixin import AggregateValidationMixin

__all__ = ["AggregateValidationMixin", "cross_check", "exception_handler"]
