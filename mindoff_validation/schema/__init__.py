"""Schema objects, in the manner of voluptuous and probatio."""

from ..errors import SchemaError
from .combinators import All, Any, Maybe, Self
from .core import ALLOW_EXTRA, PREVENT_EXTRA, REMOVE_EXTRA, Schema
from .invalid import Invalid, MultipleInvalid
from .markers import Optional, Required
from .parts import (
    Boolean,
    Coerce,
    Email,
    In,
    Length,
    Lower,
    Match,
    NotIn,
    Range,
    Strip,
    Unique,
    Upper,
    Url,
)

__all__ = [
    "ALLOW_EXTRA",
    "PREVENT_EXTRA",
    "REMOVE_EXTRA",
    "All",
    "Any",
    "Boolean",
    "Coerce",
    "Email",
    "In",
    "Invalid",
    "Length",
    "Lower",
    "Match",
    "Maybe",
    "MultipleInvalid",
    "NotIn",
    "Optional",
    "Range",
    "Required",
    "Schema",
    "SchemaError",
    "Self",
    "Strip",
    "Unique",
    "Upper",
    "Url",
]
