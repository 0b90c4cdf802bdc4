"""The optional packages that workbooks need."""

from django.core.exceptions import ImproperlyConfigured

from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, Failure


class MissingExtra(MindoffValidationError, ImproperlyConfigured):
    """The project's mistake, but any client's upload can meet it: that must not be a 500."""


def require_xlsx_extra() -> None:
    """Raise ImproperlyConfigured unless workbooks can be read and written."""
    try:
        import defusedxml  # noqa: F401  # openpyxl refuses XML bombs only if this is installed.
        import openpyxl  # noqa: F401
    except ImportError as error:
        message = ".xlsx files need an extra: pip install 'mindoff-validation[xlsx]'."
        raise MissingExtra._of(
            [Failure((), "format", message)], INVALID_PAYLOAD, message
        ) from error
