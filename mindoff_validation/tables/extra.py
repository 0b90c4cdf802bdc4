"""The optional packages that workbooks need."""

from django.core.exceptions import ImproperlyConfigured


def require_xlsx_extra() -> None:
    """Raise ImproperlyConfigured unless workbooks can be read and written."""
    try:
        import defusedxml  # noqa: F401  # openpyxl refuses XML bombs only if this is installed.
        import openpyxl  # noqa: F401
    except ImportError as error:
        message = ".xlsx files need an extra: pip install 'mindoff-validation[xlsx]'."
        raise ImproperlyConfigured(message) from error
