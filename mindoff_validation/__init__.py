"""Validation for Django and DRF: every fault of a request, at once, in one shape."""

from .errors import MindoffValidationError, UnfinalizedError, ValidationError
from .failures import Failure
from .kit import MindoffValidator, mo_validation_kit
from .responses import mo_response_kit

__all__ = [
    "Failure",
    "MindoffValidationError",
    "MindoffValidator",
    "UnfinalizedError",
    "ValidationError",
    "mo_response_kit",
    "mo_validation_kit",
]
