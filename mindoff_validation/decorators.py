"""`@validate_request`: parse and validate a request before its view runs."""

import functools
import sys
from collections.abc import Callable, Iterable
from typing import Any, TypeVar, cast

from asgiref.sync import iscoroutinefunction, sync_to_async
from django.conf import settings
from django.http import HttpRequest

from . import bodies
from .bodies import Refusal
from .conf import conf
from .contracts import ATTRIBUTE, Contract
from .engine.runtime import settled
from .errors import MindoffValidationError
from .failures import INVALID_PAYLOAD, Failure
from .kit.buffer import RequestBuffer, scoped
from .responses.render import Answer, error_answer, failures_answer, row_for
from .transactions import roll_back_request
from .wording import Message, gettext_noop

__all__ = ["Validated", "validate_request"]

View = TypeVar("View", bound=Callable[..., Any])

_WRONG_METHOD = gettext_noop("the method must be one of: %(methods)s")
_SENDING = ("POST", "PUT", "PATCH")


class Validated:
    """`request.validated`: the cleaned body and query. Each is None if it has no schema."""

    def __init__(self, body: Any, query: Any) -> None:
        self._body, self.query = body, query

    @property
    def body(self) -> Any:
        if isinstance(self._body, Refusal):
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
    contract = Contract.of(body, query, methods, max_bytes, max_depth)

    def decorate(view: View) -> View:
        if isinstance(view, type):
            raise TypeError("Put validate_request on the view's methods, not on its class.")
        name = getattr(view, "__name__", "")

        def sync_view(*args: Any, **kwargs: Any) -> Any:
            visit = _Visit(contract, name, args, kwargs)
            try:
                visit.validate()
                return view(*args, **kwargs)
            except (Refusal, MindoffValidationError) as error:
                return visit.answer(error)

        async def async_view(*args: Any, **kwargs: Any) -> Any:
            visit = _Visit(contract, name, args, kwargs)
            try:
                if contract.runs_user_code:  # It may use the ORM.
                    await sync_to_async(visit.validate)()
                else:
                    visit.validate()
                return await view(*args, **kwargs)
            except (Refusal, MindoffValidationError) as error:
                return visit.answer(error)

        wrapper = functools.wraps(view)(async_view if iscoroutinefunction(view) else sync_view)
        setattr(wrapper, ATTRIBUTE, contract)
        return cast(View, wrapper)

    return decorate


class _Visit:
    """One request to a decorated view."""

    def __init__(
        self, contract: Contract, name: str, args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> None:
        self.contract, self.name = contract, name
        drf = sys.modules.get("rest_framework.request")
        kinds = (HttpRequest, drf.Request) if drf else HttpRequest
        found = [each for each in (*args[:2], kwargs.get("request")) if isinstance(each, kinds)]
        if not found:
            raise TypeError(f"{name} is not a view: its first argument is not a request.")
        self.request: Any = found[0]
        self.is_drf = not isinstance(self.request, HttpRequest)
        self.http: Any = getattr(self.request, "_request", self.request)
        # Whether something other than this decorator chose the view for this method.
        self.is_routed = self.is_drf or bool(args and args[0] is not self.request)
        self.has_started = False

    def validate(self) -> None:
        contract, method = self.contract, self.request.method
        if not contract.allows(method):
            raise self._wrong_method()
        failures: list[Failure] = []
        query = body = None
        if contract.query:
            query = _checked(contract.query, lambda: bodies.read_query(self.http), failures)
            for failure in failures:
                failure.source = "query"
        if contract.body and contract.takes_body(method, self.name, bodies.has_body(self.http)):
            schema = contract.body.variant(partial=True) if method == "PATCH" else contract.body
            body = _checked(schema, self._read_body, failures)
        elif contract.body and not (contract.methods or self.is_routed):
            body = self._wrong_method()  # A view that never expected a GET must not crash on one.
        if failures:
            raise MindoffValidationError._of(failures, INVALID_PAYLOAD, "Validation Failed")
        self.http.validated, self.has_started = Validated(body, query), True

    def _allowed(self) -> str:
        return ", ".join(self.contract.methods or _SENDING)

    def _wrong_method(self) -> Refusal:
        return Refusal("method", Message(_WRONG_METHOD, methods=self._allowed()), "INVALID_METHOD")

    def _read_body(self) -> Any:
        limit, max_depth = self.contract.max_bytes, self.contract.max_depth or conf.max_depth
        bodies.require_size(
            self.http, settings.DATA_UPLOAD_MAX_MEMORY_SIZE if limit is None else limit
        )
        if self.is_drf:
            from .drf.parsers import parsed_body

            return parsed_body(self.request, max_depth)
        return bodies.read_body(self.http, max_depth)

    def answer(self, error: Refusal | MindoffValidationError) -> Any:
        if isinstance(error, Refusal):
            answer = failures_answer(row_for(error.code), [error.failure])
        elif self.has_started and isinstance(scoped.get(), RequestBuffer):
            raise error  # The middleware answers, once it has left any transaction around us.
        else:
            answer = error_answer(error)
        if self.has_started:
            roll_back_request()
        response = self._response(answer)
        if isinstance(error, Refusal) and error.failure.rule == "method":
            # DRF lays its view's headers over the response's.
            headers = self.request.parser_context["view"].headers if self.is_drf else response
            headers["Allow"] = self._allowed()
        return response

    def _response(self, answer: Answer) -> Any:
        if not self.is_drf:
            return answer.as_response()
        from .drf.handler import as_drf_response

        return as_drf_response(answer, self.request)


def _checked(schema: Any, read: Callable[[], Any], failures: list[Failure]) -> Any:
    try:
        with bodies.refusing():
            data = read()
    except Refusal as refusal:
        if refusal.code != INVALID_PAYLOAD:
            raise
        failures.append(refusal.failure)
        return None
    errors: list[Failure] = []
    cleaned = schema.run(data, errors)
    failures += settled(errors)
    return cleaned
