"""A number or a date too large for the arithmetic inside one of DRF's own fields."""

import sys
import traceback

from rest_framework.exceptions import ValidationError

from ..db.errors import OVERFLOW
from ..failures import Failure
from .details import with_failures

_LIBRARIES = {"django", "rest_framework", "mindoff_validation", *sys.stdlib_module_names}


def as_field_error(error: ArithmeticError) -> Exception:
    """`error` itself, if any of the user's code had a part in it."""
    frames = [frame for frame, _ in traceback.walk_tb(error.__traceback__)]
    packages = {frame.f_globals.get("__name__", "").partition(".")[0] for frame in frames}
    if not packages <= _LIBRARIES | {""}:
        return error
    return ValidationError(with_failures([], [Failure((), "overflow", OVERFLOW)]))
