"""What djangorestframework-camel-case does to the keys of a request, where a view uses it."""

import sys
from typing import Any

PACKAGE = "djangorestframework_camel_case"


def is_of_the_package(part: object) -> bool:
    """Whether this parser or renderer is the package's, or built on one that is."""
    return any(cls.__module__.startswith(f"{PACKAGE}.") for cls in type(part).__mro__)


def renames_keys(request: object) -> bool:
    """Whether the package parses this request's body."""
    return PACKAGE in sys.modules and any(map(is_of_the_package, getattr(request, "parsers", ())))


def _converted(function: str, data: object) -> Any:
    options = sys.modules[f"{PACKAGE}.settings"].api_settings.JSON_UNDERSCOREIZE
    return getattr(sys.modules[f"{PACKAGE}.util"], function)(data, **options)


def as_parsed(data: object) -> Any:
    return _converted("underscoreize", data)


def as_rendered(data: object) -> Any:
    return _converted("camelize", data)
