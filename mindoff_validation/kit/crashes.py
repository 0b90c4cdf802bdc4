"""Code that goes on after a gathered check has failed, and crashes on the same bad value."""

from collections.abc import Sized

from django.core.exceptions import ObjectDoesNotExist

from ..errors import SchemaError
from .buffer import logger

CAUSED_BY_VALUES = (
    AttributeError,
    TypeError,
    LookupError,
    ValueError,
    ArithmeticError,
    ObjectDoesNotExist,
)


def excuse_crash(error: BaseException, own_failures: Sized) -> bool:
    """Log the error and return True, if a failed check of the code that raised it explains it.

    People write `ensure_not_none(user)` and then `user.name`, as they would after an assertion.
    """
    if not (own_failures and _may_come_from_a_value(error)):
        return False
    logger.error(
        "%s was raised after a check had failed. The failure is reported in its place.",
        type(error).__name__,
        exc_info=error,
    )
    return True


def _may_come_from_a_value(error: BaseException) -> bool:
    if isinstance(error, BaseExceptionGroup):
        return all(map(_may_come_from_a_value, error.exceptions))
    return isinstance(error, CAUSED_BY_VALUES) and not isinstance(error, SchemaError)
