"""What the developer is told, and the client is not."""

import inspect
import logging
import warnings
from types import FrameType

from django.conf import settings

from ..errors import SchemaWarning
from ..failures.paths import Path, field_text

logger = logging.getLogger("mindoff_validation")


def warn_developer(message: str) -> None:
    """Give a SchemaWarning that points at the nearest line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and (_is_in_package(frame) or _is_generated(frame) or _is_plumbing(frame)):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, SchemaWarning, stacklevel=level)


def log_hidden_error(error: Exception, path: Path) -> None:
    """Under DEBUG, show an exception that became a failure: it may be a bug, not a bad value."""
    if not (settings.configured and settings.DEBUG):
        return
    last = error.__traceback__
    while last and last.tb_next:
        last = last.tb_next
    if last and _is_in_package(last.tb_frame):
        return  # Our own way to refuse a value.
    logger.warning(
        "A function in a schema raised %s at %r, which is reported as a value that is not valid.",
        type(error).__name__,
        field_text(path) or "",
        exc_info=error,
    )


def _is_in_package(frame: FrameType) -> bool:
    return str(frame.f_globals.get("__name__")).startswith("mindoff_validation.")


def _is_plumbing(frame: FrameType) -> bool:
    return frame.f_globals.get("__name__") in ("contextlib", "functools")


def _is_generated(frame: FrameType) -> bool:
    return frame.f_code.co_filename.startswith("<mindoff_validation ")
