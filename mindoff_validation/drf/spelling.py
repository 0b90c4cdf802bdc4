"""Names of fields as the client spells them, under djangorestframework-camel-case."""

import sys
from collections.abc import Hashable

from django.conf import settings
from rest_framework.request import Request

from ..failures import Failure
from ..failures.paths import Path

_PACKAGE = "djangorestframework_camel_case"


def speaks_camel_case(request: Request | None) -> bool:
    """Whether the package writes this view's answers, or reads its bodies."""
    if request is None or _PACKAGE not in sys.modules:
        return False
    parts = [getattr(request, "accepted_renderer", None), *getattr(request, "parsers", ())]
    classes = (cls for part in parts for cls in type(part).__mro__)
    return any(cls.__module__.startswith(f"{_PACKAGE}.") for cls in classes)


def camel_path(failure: Failure) -> Path:
    """The path as the package would write it, with the project's exceptions."""
    respells_queries = f"{_PACKAGE}.middleware.CamelCaseMiddleWare" in settings.MIDDLEWARE
    if failure.source == "header" or (failure.source == "query" and not respells_queries):
        return failure.path
    nested: dict[Hashable, object] = {}
    for step in reversed(failure.path):
        nested = {step: nested}
    options = sys.modules[f"{_PACKAGE}.settings"].api_settings.JSON_UNDERSCOREIZE
    written = sys.modules[f"{_PACKAGE}.util"].camelize(nested, **options)
    steps = []
    while written:
        [(step, written)] = written.items()
        steps.append(step)
    return tuple(steps)
