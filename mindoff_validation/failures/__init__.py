"""What a failure is made of: its path, its wording, and its stored and foreign forms."""

from .failure import (
    INVALID_PAYLOAD,
    TOO_MANY_FAILURES,
    VALIDATION_ERR,
    Failure,
    _ErrorItem,
    as_items,
    restore_failure,
    with_call_sites,
)

__all__ = [
    "INVALID_PAYLOAD",
    "TOO_MANY_FAILURES",
    "VALIDATION_ERR",
    "Failure",
    "_ErrorItem",
    "as_items",
    "restore_failure",
    "with_call_sites",
]

# Pickles name it here, so that workers on an earlier release can open them.
restore_failure.__module__ = __name__
