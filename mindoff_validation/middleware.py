"""A scope for each request, and a response for each MindoffValidationError."""

import sys
from collections.abc import Callable
from typing import Any

from asgiref.sync import iscoroutinefunction, markcoroutinefunction
from django.core.exceptions import ImproperlyConfigured
from django.http import HttpRequest, HttpResponse

from .conf.options import mistakes
from .db.errors import as_clients_error
from .errors import MindoffValidationError
from .failures.interop import error_of_group
from .internals.failed_queries import is_of_a_requests_commit
from .kit.buffer import RequestBuffer, current_buffer, scoped
from .kit.scopes import answer_of_block
from .live.protocol import META_KEY, for_client, leads_to_a_live_view, with_headers
from .reading.current import serving
from .responses.catalogue import active_catalogue
from .responses.render import error_answer

__all__ = ["ValidationMiddleware"]


class ValidationMiddleware:
    """Give each request its own scope, and answer a `MindoffValidationError` that leaves a view.

    Add "mindoff_validation.middleware.ValidationMiddleware" to `MIDDLEWARE`. It serves sync and
    async views.

    Args:
        get_response: The next middleware or the view. Django passes it.

    Raises:
        ImproperlyConfigured: At start, if a setting of ours or responses.csv is wrong.
    """

    sync_capable = True
    async_capable = True
    _opens_scopes = True  # By this the kit knows us, or a subclass, in MIDDLEWARE.

    def __init__(self, get_response: Callable[[HttpRequest], Any]) -> None:
        _refuse_broken_configuration()
        self.get_response = get_response
        self._is_async = iscoroutinefunction(get_response)
        if self._is_async:
            markcoroutinefunction(self)

    # Both calls do what `kit.scope()` does, written out because every request pays for it.
    def __call__(self, request: HttpRequest) -> Any:
        if self._is_async:
            return self._call_async(request)
        token = scoped.set(buffer := RequestBuffer())
        buffer.request, response, outer = request, None, serving.set(buffer)
        try:
            return _marked(request, response := self.get_response(request))
        finally:
            scoped.reset(token)
            serving.reset(outer)
            buffer.closed = True
            if buffer:
                buffer.report_unfinalized(may_raise=response is not None)

    async def _call_async(self, request: HttpRequest) -> Any:
        token = scoped.set(buffer := RequestBuffer())
        buffer.request, response, outer = request, None, serving.set(buffer)
        try:
            return _marked(request, response := await self.get_response(request))
        finally:
            scoped.reset(token)
            serving.reset(outer)
            buffer.closed = True
            if buffer:
                buffer.report_unfinalized(may_raise=response is not None)

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        """Django's hook: return the response for a validation error, and None for any other.

        Args:
            request: The request that is being served.
            exception: What the view raised.
        """
        exception = error_of_group(exception) or answer_of_block(exception) or exception
        if isinstance(exception, MindoffValidationError):
            return for_client(request, error_answer(exception)).as_response()
        # Logged now, so that raising them later cannot hide this exception.
        current_buffer().report_unfinalized()
        if is_of_a_requests_commit(exception):
            return _answer_as_the_view(request, exception)
        return None


def _marked(request: HttpRequest, response: Any) -> Any:
    """A live view cannot mark what is answered before it runs, such as a CSRF failure."""
    may_be_unmarked = getattr(response, "status_code", 0) >= 300 or META_KEY in request.META
    if may_be_unmarked and leads_to_a_live_view(request):
        with_headers(request, response)
    return response


def _answer_as_the_view(request: HttpRequest, error: Exception) -> HttpResponse | None:
    """A deferred constraint fails once the view has returned, so it cannot answer by itself."""
    is_decorated = hasattr(request, "validated")
    if "rest_framework.views" in sys.modules:
        from .drf.answering.late_errors import drf_answer, view_of

        if (view := view_of(request)) is not None:
            return drf_answer(view, error, is_decorated=is_decorated)
    refused = as_clients_error(error, request) if is_decorated else None
    return None if refused is None else for_client(request, error_answer(refused)).as_response()


def _refuse_broken_configuration() -> None:
    """Servers run no system checks. Better to fail at start than at the first bad request."""
    messages = [f"{mistake.message} {mistake.hint}" for mistake in mistakes()]
    if not messages:
        try:
            active_catalogue()
        except MindoffValidationError as error:
            messages = [failure.message for failure in error.failures]
    if messages:
        raise ImproperlyConfigured("\n".join(messages))
