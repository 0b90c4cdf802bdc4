"""`@validate_request`: parse and validate a request before its view runs."""

import functools
import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from asgiref.sync import iscoroutinefunction, sync_to_async
from django.core.exceptions import ValidationError as DjangoValidationError
from django.http import HttpRequest

from .db.errors import DATABASE_ERRORS, as_clients_error
from .engine.runtime import settled
from .errors import MindoffValidationError
from .failures import INVALID_PAYLOAD, Failure
from .failures.interop import failures_of
from .failures.wording import Message, gettext_noop
from .internals.drf import http_request
from .kit.buffer import RequestBuffer, scoped
from .payload import compile_schema
from .reading import bodies, early_reads, routing, streams
from .reading.contracts import ATTRIBUTE, Contract
from .reading.current import serving
from .reading.errors import RequestError, as_request_errors
from .reading.transactions import roll_back_request
from .responses.render import Answer, error_answer, failures_answer, row_for

__all__ = ["Validated", "validate_request"]

View = TypeVar("View", bound=Callable[..., Any])

_WRONG_METHOD = gettext_noop("the method must be one of: %(methods)s")
_FAILED = "Validation Failed"
_SENDING = ("POST", "PUT", "PATCH")
_ANSWERED = (RequestError, MindoffValidationError, DjangoValidationError, *DATABASE_ERRORS)


class Validated:
    """`request.validated`: the cleaned body and query. Each is None if it has no schema."""

    def __init__(self, body: Any, query: Any) -> None:
        self._body, self.query = body, query

    @property
    def body(self) -> Any:
        if isinstance(self._body, RequestError):
            raise self._body
        return self._body


def validate_request(
    *,
    body: Any = None,
    query: Any = None,
    methods: Iterable[str] | None = None,
    max_bytes: int | None = None,
    max_depth: int | None = None,
) -> Callable[[View], View]:
    """Decorate a function view, or a method of a Django or DRF view, sync or async."""
    body, query = (None if each is None else compile_schema(each) for each in (body, query))
    contract = Contract.of(body, query, methods, max_bytes, max_depth)
    if contract.body:
        early_reads.install()

    def decorate(view: View) -> View:
        if isinstance(view, type):
            raise TypeError("Put validate_request on the view's methods, not on its class.")

        def sync_view(*args: Any, **kwargs: Any) -> Any:
            visit = _Visit(contract, view, args, kwargs)
            if is_dispatch and getattr(visit.view, "view_is_async", False):
                return async_view(*args, **kwargs)  # `dispatch` is sync, but gives a coroutine.
            token = serving.set(visit)
            try:
                visit.validate()
                return view(*args, **kwargs)
            except _ANSWERED as error:
                return visit.answer(error)
            finally:
                visit.closed = True
                serving.reset(token)

        async def async_view(*args: Any, **kwargs: Any) -> Any:
            visit = _Visit(contract, view, args, kwargs)
            token = serving.set(visit)
            try:
                if contract.runs_user_code:  # It may use the ORM.
                    await sync_to_async(visit.validate)()
                else:
                    visit.validate()
                return await view(*args, **kwargs)
            except _ANSWERED as error:
                return visit.answer(error)
            finally:
                visit.closed = True
                serving.reset(token)

        is_dispatch = getattr(view, "__name__", "") == "dispatch"
        wrapper = functools.wraps(view)(async_view if iscoroutinefunction(view) else sync_view)
        setattr(wrapper, ATTRIBUTE, contract)
        return cast(View, wrapper)

    return decorate


class _Visit:
    """One request to a decorated view."""

    closed = has_started = False

    def __init__(
        self, contract: Contract, function: Any, args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> None:
        self.contract, self.function, self.args = contract, function, args
        drf = sys.modules.get("rest_framework.request")
        kinds = (HttpRequest, drf.Request) if drf else HttpRequest
        found = [each for each in (*args[:2], kwargs.get("request")) if isinstance(each, kinds)]
        if not found:
            name = getattr(function, "__name__", "This")
            raise TypeError(f"{name} is not a view: its first argument is not a request.")
        self.request: Any = found[0]
        self.is_drf = not isinstance(self.request, HttpRequest)
        self.http: Any = http_request(self.request)
        self.has_started = False

    @property
    def view(self) -> Any:
        return routing.view_behind(self.function, self.args, self.request)

    def _takes_body(self, method: str) -> bool:
        if method not in routing.BODILESS or (method == "DELETE" and streams.has_body(self.http)):
            return True
        outer = getattr(self.http.resolver_match, "func", None)
        return routing.takes_body(self.contract, method, self.function, self.view, outer)

    def validate(self) -> None:
        contract, method = self.contract, self.request.method
        if not contract.allows(method):
            raise self._wrong_method()
        failures: list[Failure] = []
        query = body = None
        if contract.query:
            query = _checked(contract.query, lambda: bodies.read_query(self.http), failures, False)
            for failure in failures:
                failure.source = "query"
        if contract.body and self._takes_body(method):
            schema = contract.body.variant(partial=True) if method == "PATCH" else contract.body
            body = _checked(schema, self._read_body, failures, True)
        elif contract.body and not (contract.methods or self.view):
            body = self._wrong_method()  # A view that never expected a GET must not crash on one.
        if failures:
            raise MindoffValidationError._of(failures, INVALID_PAYLOAD, _FAILED)
        self.http.validated, self.has_started = Validated(body, query), True

    def _allowed(self) -> str:
        return ", ".join(self.contract.methods or _SENDING)

    def _wrong_method(self) -> RequestError:
        return RequestError(
            "method", Message(_WRONG_METHOD, methods=self._allowed()), "INVALID_METHOD"
        )

    def _read_body(self) -> Any:
        if self.is_drf:
            return early_reads.read_drf_body(self.request, self.contract)
        early_reads.raise_earlier_error(self.http)
        streams.require_size(self.http, self.contract.size_limit)
        body = bodies.read_body(self.http, self.contract.depth_limit)
        early_reads.raise_earlier_error(self.http)  # This read may have been the first.
        return body

    def answer(self, error: Any) -> Any:
        if isinstance(error, DATABASE_ERRORS):
            if (refused := as_clients_error(error)) is None:
                raise error
            error = refused
        if isinstance(error, DjangoValidationError):
            error = MindoffValidationError._of(failures_of(error) or [], INVALID_PAYLOAD, _FAILED)
        if isinstance(error, RequestError):
            answer = failures_answer(row_for(error.code), [error.failure])
        elif self.has_started and isinstance(scoped.get(), RequestBuffer):
            raise error  # The middleware answers, once it has left any transaction around us.
        else:
            answer = error_answer(error)
        if self.has_started:
            roll_back_request()
        response = self._response(answer)
        if isinstance(error, RequestError) and error.failure.rule == "method":
            # DRF lays its view's headers over the response's.
            headers = self.request.parser_context["view"].headers if self.is_drf else response
            headers["Allow"] = self._allowed()
        return response

    def _response(self, answer: Answer) -> Any:
        if not self.is_drf:
            return answer.as_response()
        from .drf.handler import as_drf_response

        return as_drf_response(answer, self.request)


def _checked(schema: Any, read: Callable[[], Any], failures: list[Failure], is_body: bool) -> Any:
    try:
        with as_request_errors():
            data = read()
    except RequestError as error:
        if error.code != INVALID_PAYLOAD:
            raise
        failures.append(error.failure)
        return None
    errors: list[Failure] = []
    cleaned = schema.run(data, errors, None, is_body)
    failures += settled(errors)
    return cleaned
