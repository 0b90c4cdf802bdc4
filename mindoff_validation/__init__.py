"""Validation for Django and DRF: every fault of a request, at once, in one shape."""

from .errors import MindoffValidationError, SchemaError, UnfinalizedError, ValidationError
from .failures import Failure
from .kit import MindoffValidator, mo_validation_kit
from .kit.cross_checks import cross_check
from .payload import CompiledSchema, compile_schema, validate_schema
from .responses import mo_response_kit
from .rules import Rule
from .schema import Check
from .validators import SchemaValidator

__all__ = [
    "Check",
    "CompiledSchema",
    "Failure",
    "MindoffValidationError",
    "MindoffValidator",
    "Rule",
    "SchemaError",
    "SchemaValidator",
    "UnfinalizedError",
    "ValidationError",
    "compile_schema",
    "cross_check",
    "mo_response_kit",
    "mo_validation_kit",
    "validate_schema",
]
