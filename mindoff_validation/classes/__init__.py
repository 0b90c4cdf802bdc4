"""Annotated classes, in the manner of dhampyr."""

from .config import ValidationConfiguration, default_config
from .context import ValidationContext
from .expression import x
from .result import ValidationResult, validate_dict
from .specifiers import v, validate
from .tree import ValidationFailure, ValidationPath
from .validatable import validatable

__all__ = [
    "ValidationConfiguration",
    "ValidationContext",
    "ValidationFailure",
    "ValidationPath",
    "ValidationResult",
    "default_config",
    "v",
    "validatable",
    "validate",
    "validate_dict",
    "x",
]
