"""An error as lines for a person at a terminal. They quote the input, so they are not for logs."""

from typing import Any

from ..errors import MindoffValidationError
from ..failures import Failure

__all__ = ["humanize_error"]


def humanize_error(
    data: Any, validation_error: MindoffValidationError, max_sub_error_length: int = 500
) -> str:
    """Return a line for each failure, sorted, with its place and the value that was there.

    The lines quote the input, so keep them out of logs and responses.

    Args:
        data: The data that was validated.
        validation_error: The error that it raised.
        max_sub_error_length: The most characters of each value to show.
    """
    failures = validation_error.failures
    return "\n".join(sorted(_line(data, each, max_sub_error_length) for each in failures))


def _line(value: Any, failure: Failure, longest: int) -> str:
    for key in failure.path:
        try:
            value = value[key]
        except (LookupError, TypeError):
            value = None
    shown = repr(value)
    if len(shown) > longest:
        shown = shown[: max(longest - 3, 0)] + "..."
    place = "".join(f"[{key!r}]" for key in failure.path)
    return f"{failure.message}{place and ' @ data'}{place}. Got {shown}"
