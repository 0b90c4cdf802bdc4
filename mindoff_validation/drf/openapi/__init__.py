"""Extensions for drf-spectacular. The app imports them if that is in INSTALLED_APPS."""

from . import components, operations

__all__ = ["components", "operations"]
