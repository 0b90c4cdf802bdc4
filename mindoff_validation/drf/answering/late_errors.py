"""A DRF view's answer to an error that arose after the view had returned."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from rest_framework.response import Response
from rest_framework.views import APIView

from ...db.errors import as_clients_error
from ...internals.drf import http_request
from ...reading.contracts import ATTRIBUTE
from ...responses.render import error_answer
from .handler import as_drf_response


def view_of(request: HttpRequest) -> APIView | None:
    """A new instance of the request's DRF view, set up as far as its handler's call."""
    match = request.resolver_match
    function: Any = match and match.func
    cls = getattr(function, "cls", None)
    if match is None or not (isinstance(cls, type) and issubclass(cls, APIView)):
        return None
    view: Any = cls(**function.initkwargs)
    if actions := getattr(function, "actions", None):
        view.action_map = actions
        for method, action in actions.items():
            setattr(view, method, getattr(view, action))
    view.setup(request, *match.args, **match.kwargs)
    own = view.request = view.initialize_request(request, *match.args, **match.kwargs)
    # DRF left these on Django's request. Authenticating again could spend a one-time token.
    own.user, own.auth = getattr(request, "user", None), getattr(request, "auth", None)
    view.headers = view.default_response_headers
    view.format_kwarg = view.get_format_suffix(**match.kwargs)
    own.accepted_renderer, own.accepted_media_type = view.perform_content_negotiation(own, True)
    own.version, own.versioning_scheme = view.determine_version(own, *match.args, **match.kwargs)
    return view  # type: ignore[no-any-return]


def drf_answer(view: APIView, error: Exception, *, is_decorated: bool) -> HttpResponse | None:
    """The answer of `@validate_request` or of the exception handler, whichever is the inner."""
    request = http_request(view.request)
    is_around_dispatch = hasattr(getattr(request.resolver_match, "func", None), ATTRIBUTE)
    response = _handled(view, error) if is_around_dispatch or not is_decorated else None
    if response is None and is_decorated and (refused := as_clients_error(error, request)):
        response = as_drf_response(error_answer(refused), view.request)
    if response is None:
        return None
    return view.finalize_response(view.request, response, *view.args, **view.kwargs)


def _handled(view: APIView, error: Exception) -> Response | None:
    """What the view's exception handler answers, or None if it leaves the error to Django."""
    try:
        return view.handle_exception(error)
    except Exception as raised:
        if raised is not error:
            raise
        return None
