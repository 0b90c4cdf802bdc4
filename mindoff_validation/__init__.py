"""Validation for Django and DRF: every failure of a request, at once, in one shape."""

from .engine.nodes.bounds import Length as _Length
from .errors import MindoffValidationError, SchemaError, UnfinalizedError, ValidationError
from .failures import Failure
from .kit import MindoffValidator, mo_validation_kit
from .kit import schemas as _schema_checks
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

# The kit lies below the engine, so it cannot import what `ensure_valid` and its kin need.
_schema_checks.use_engine(
    _schema_checks.Engine(
        validate=validate_schema,
        length_message=lambda low, high, kind: _Length.of(low, high, kind).reason.message,
    )
)
