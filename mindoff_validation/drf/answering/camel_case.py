"""Names of fields as the client spells them, under djangorestframework-camel-case."""

import sys
from collections.abc import Callable, Hashable

from django.conf import settings
from rest_framework.request import Request

from ...failures import Failure
from ...failures.paths import Path
from ...live.protocol import as_sent
from ...reading.camel_case import PACKAGE, as_rendered, is_of_the_package, renames_keys


def spelling_of(request: Request | None) -> Callable[[Failure], Path]:
    """Return what gives a failure's path as this request's client spells it."""
    return camel_path if _speaks_camel_case(request) else as_sent


def _speaks_camel_case(request: Request | None) -> bool:
    """Whether the package writes this view's answers, or reads its bodies."""
    renderer = getattr(request, "accepted_renderer", None)
    return PACKAGE in sys.modules and (is_of_the_package(renderer) or renames_keys(request))


def camel_path(failure: Failure) -> Path:
    """The path as the package would write it, with the project's exceptions."""
    respells_queries = f"{PACKAGE}.middleware.CamelCaseMiddleWare" in settings.MIDDLEWARE
    if failure.source == "header" or (failure.source == "query" and not respells_queries):
        return failure.path
    nested: dict[Hashable, object] = {}
    for step in reversed(failure.path):
        nested = {step: nested}
    written = as_rendered(nested)
    steps = []
    while written:
        [(step, written)] = written.items()
        steps.append(step)
    return tuple(steps)
