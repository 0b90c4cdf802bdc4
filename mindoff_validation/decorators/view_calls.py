"""One request to a decorated view: reading it, checking it, and answering what is wrong."""

import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any
from weakref import WeakSet

from django.core.exceptions import ValidationError as DjangoValidationError
from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict

from ..db.errors import DATABASE_ERRORS, as_clients_error
from ..engine.advice import warn_developer
from ..engine.form_data import read_form_state
from ..engine.renamed_keys import warn_of_renamed_keys
from ..engine.runtime import settled
from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, Failure
from ..failures.interop import error_of_group, failures_of
from ..failures.wording import Message, gettext_noop, joined
from ..internals.drf import http_request
from ..kit.buffer import RequestBuffer, scoped
from ..live.protocol import META_KEY, for_client, is_live, not_live
from ..notation.hints import signature_of
from ..reading import bodies, early_reads, routing, streams
from ..reading.camel_case import renames_keys
from ..reading.contracts import Contract, Part
from ..reading.current import serving
from ..reading.errors import RequestError, as_request_error
from ..reading.transactions import roll_back_request
from ..responses.render import Answer, error_answer, failures_answer, row_for
from .headers import header_name, read_headers

_WRONG_METHOD = gettext_noop("the method must be one of: %(methods)s")
_FAILED = "Validation Failed"
_SENDING = ("POST", "PUT", "PATCH")
ANSWERED = (
    ExceptionGroup,
    RequestError,
    MindoffValidationError,
    DjangoValidationError,
    *DATABASE_ERRORS,
)

_warned: WeakSet[Contract] = WeakSet()


class Validated:
    """The cleaned input, which `@validate_request` puts in `request.validated`.

    Args:
        body: The cleaned body.
        query: The cleaned query string.
        headers: The cleaned headers.

    Attributes:
        query: The cleaned query string, or None if it has no schema.
        headers: The cleaned headers that the schema names, or None if they have no schema.
    """

    def __init__(self, body: Any, query: Any, headers: Any = None) -> None:
        self._body, self.query, self.headers = body, query, headers

    @property
    def body(self) -> Any:
        """The cleaned body, or None if it has no schema.

        It is also None on a request that needs no body, such as a GET. There, in a plain function
        view that has no `methods`, reading it ends the view with a 405.
        """
        if isinstance(self._body, RequestError):
            raise self._body
        return self._body


class ViewCall:
    """One call of a decorated view, with its request and the arguments that it will get."""

    closed = has_started = False
    http: Any
    validated: Validated

    def __init__(
        self, contract: Contract, function: Any, args: tuple[Any, ...], kwargs: dict[str, Any]
    ) -> None:
        self.contract, self.function, self.args, self.kwargs = contract, function, args, kwargs
        request: Any = args[0] if args else None
        if isinstance(request, HttpRequest):
            self.is_drf, self.http = False, request
        else:
            request = _request_among((*args[:2], kwargs.get("request")), function)
            self.is_drf, self.http = not isinstance(request, HttpRequest), http_request(request)
        self.request: Any = request
        caller = serving.get()
        is_nested = isinstance(caller, ViewCall) and caller.request is request and caller.is_running
        # The decorated view that has called this one, as with `super().post(request, line)`.
        self.caller: ViewCall | None = caller if is_nested else None

    @property
    def is_running(self) -> bool:
        return self.has_started and not self.closed

    def close(self) -> None:
        self.closed = True
        if self.caller:
            self.http.validated = self.caller.validated

    @property
    def view(self) -> Any:
        return routing.view_behind(self.function, self.args, self.request)

    @property
    def is_async_dispatch(self) -> bool:
        """Whether this is the `dispatch` of an async view, which is sync but gives a coroutine."""
        view = self.view
        is_async = getattr(view, "view_is_async", False)
        return is_async and "dispatch" in routing.roles_of(self.function, view)

    def _takes_body(self, method: str) -> bool:
        if method == "DELETE" and streams.has_body(self.http):
            return True
        return routing.takes_body(self.contract, method, self.function, self.view, self._outer)

    @property
    def _outer(self) -> Any:
        return getattr(self.http.resolver_match, "func", None)

    @property
    def may_use_the_orm(self) -> bool:
        return self.contract.runs_user_code

    def response_in_place_of_view(self) -> Any:
        """Validate the request. None if the view is to run."""
        if META_KEY in self.http.META and is_live(self.http):
            raise not_live()  # Or each keystroke would place an order.
        failures = self.validate()
        return self.refuse(failures) if failures else None

    def prepare_serializer(self, serializer: Any) -> None:
        if self.contract.has_form_blanks and not self.has_started:
            from ..drf.live.form_state import with_form_blanks

            serializer.initial_data = with_form_blanks(serializer, serializer.initial_data)

    def validate(self) -> list[Failure]:
        """Without failures, `request.validated` and the marked parameters in `kwargs` are set."""
        contract, method = self.contract, self.request.method
        if contract.methods and not contract.allows(method):
            raise self._wrong_method()
        failures: list[Failure] = []
        cleaned: dict[str, Any] = {}
        handed = self._handed_on() if self.caller else {}
        for part in contract.parts:
            is_handed = part.parameter in handed
            value = handed[part.parameter] if is_handed else self._part(part, failures)
            cleaned.setdefault(part.source, value)
        name = contract.body_parameter.name if contract.body_parameter else None
        if name in handed:
            body = handed[name]
        else:
            body = self._body(method, failures) if contract.body else None
        if failures:
            return failures
        if name and name not in handed:
            self._fill(name, body)
        self.validated = Validated(body, cleaned.get("query"), cleaned.get("header"))
        self.http.validated = self.validated
        self.has_started = True
        return failures

    def _handed_on(self) -> dict[str | None, object]:
        """The arguments that the calling view gave, but for those that it has from the URL."""
        names = list(signature_of(self.function).parameters)
        if self.args and self.args[0] is self.request and self.view is not None:
            names = names[1:]  # Under `method_decorator`, `self` is bound already.
        given = dict(zip(names, self.args, strict=False)) | self.kwargs
        from_url = getattr(self.http.resolver_match, "kwargs", {})
        return {name: value for name, value in given.items() if name not in from_url}

    def refuse(self, failures: list[Failure]) -> Any:
        return self._response(failures_answer(row_for(INVALID_PAYLOAD), failures))

    def _fill(self, name: str, value: Any) -> None:
        if name in self.kwargs:
            raise TypeError(f"{name!r} comes from the URL already. Rename it, or remove its mark.")
        self.kwargs[name] = value

    def _part(self, part: Part, failures: list[Failure]) -> Any:
        found: list[Failure] = []
        if part.source == "query":
            value = _checked(part.schema, lambda: bodies.read_query(self.http), found, False)
        else:
            headers = read_headers(self.http, part.schema.tree)
            value = _checked(part.schema, lambda: headers, found, False)
        for failure in found:
            failure.source = part.source
            if part.source == "header" and failure.path:
                failure.path = (header_name(failure.path[0]), *failure.path[1:])
        # An unreadable query is one failure, however many parameters it is for.
        failures += [each for each in found if each.path or each not in failures]
        if part.parameter and not found:
            self._fill(part.parameter, value.get(part.parameter) if part.is_single else value)
        return value

    def _body(self, method: str, failures: list[Failure]) -> Any:
        contract, parameter = self.contract, self.contract.body_parameter
        if parameter and parameter.is_optional and not streams.has_body(self.http):
            return parameter.default
        if method not in routing.BODILESS or self._takes_body(method):
            schema = contract.body
            if method == "PATCH" and self._patches:
                _warn_of_unchosen_dict(contract)
                schema = contract.patch_body
            if contract.is_live and not schema.tree.reads_forms:
                # An input holds text, and the same form is sent as multipart once it has a file.
                schema = schema.variant(text=True)
            has_blanks = contract.has_form_blanks
            return _checked(schema, self._read_body, failures, True, has_blanks=has_blanks)
        if contract.methods or self.view or (parameter and self._declares(method)):
            return parameter.default if parameter and parameter.is_optional else None
        if parameter:
            raise self._wrong_method()
        return self._wrong_method()  # A view that never expected a GET must not crash on one.

    def _declares(self, method: str) -> bool:
        return method in routing.served_methods(
            self.contract, method, self.function, self.view, self._outer
        )

    @property
    def _patches(self) -> bool:
        """A view that asks for an object, and never expected a PATCH, must not get a dict."""
        contract = self.contract
        if not (contract.body_parameter and contract.body_parameter.is_object):
            return True
        return bool(contract.methods or contract.merges is not None or self._declares("PATCH"))

    def _allowed(self) -> str:
        return joined(self.contract.methods or _SENDING)

    def _wrong_method(self) -> RequestError:
        return RequestError(
            "method", Message(_WRONG_METHOD, methods=self._allowed()), "INVALID_METHOD"
        )

    def _read_body(self) -> Any:
        if self.is_drf:
            if renames_keys(self.request):
                warn_of_renamed_keys(self.contract.body.tree)
            return bodies.unless_json(early_reads.read_drf_body(self.request, self.contract))
        early_reads.raise_earlier_error(self.http)
        streams.require_size(self.http, self.contract.size_limit(self.http))
        body = bodies.read_body(self.http, self.contract.depth_limit)
        early_reads.raise_earlier_error(self.http)  # This read may have been the first.
        return bodies.unless_json(body)

    def answer(self, error: Any) -> Any:
        if self.caller and self.has_started:
            raise error  # The calling view must not go on as if this one had succeeded.
        if isinstance(error, ExceptionGroup):
            if (merged := error_of_group(error)) is None:
                raise error
            error = merged
        if isinstance(error, DATABASE_ERRORS):
            if (refused := as_clients_error(error, self.http)) is None:
                raise error
            error = refused
        if isinstance(error, DjangoValidationError):
            error = MindoffValidationError._of(failures_of(error) or [], INVALID_PAYLOAD, _FAILED)
        if isinstance(error, RequestError):
            answer = failures_answer(row_for(error.code), [error.failure])
        elif self.has_started and isinstance(scoped.get(), RequestBuffer):
            # It is answered once it has left any transaction around us.
            if self.is_drf:
                self._take_from_drfs_handler(error)
            raise error
        else:
            answer = error_answer(error)
        if self.has_started:
            roll_back_request()
        response = self._response(answer)
        if isinstance(error, RequestError) and error.failure.rule == "method":
            # DRF lays its view's headers over the response's.
            headers = self.request.parser_context["view"].headers if self.is_drf else response
            headers["Allow"] = str(self._allowed())
        return response

    def _take_from_drfs_handler(self, error: MindoffValidationError) -> None:
        """A handler of the project's may know nothing of our error, and make it a 500."""
        view = self.request.parser_context.get("view")
        if view is None:
            return
        theirs = view.handle_exception

        def handle_exception(raised: Exception) -> Any:
            if raised is not error:
                return theirs(raised)
            with suppress(Exception):
                if (response := theirs(raised)).status_code < 500:
                    return response
            roll_back_request()
            return self._response(error_answer(error))

        view.handle_exception = handle_exception

    def _response(self, answer: Answer) -> Any:
        if not self.is_drf:
            return for_client(self.http, answer).as_response()
        from ..drf.answering.handler import as_drf_response

        return as_drf_response(answer, self.request)


def _warn_of_unchosen_dict(contract: Contract) -> None:
    """Once for each view whose annotation promises an object, and which chose no patch_mode."""
    parameter = contract.body_parameter
    if contract.merges is None and parameter and parameter.is_object and contract not in _warned:
        warn_developer(
            f"On a PATCH, {parameter.place} gets a dict in place of an object, as an object "
            'cannot leave fields out. Give validate_request patch_mode="whole" to keep the '
            'object, or patch_mode="merge" to take the dict.'
        )
        _warned.add(contract)


def _request_among(arguments: tuple[Any, ...], function: Any) -> Any:
    drf = sys.modules.get("rest_framework.request")
    for each in arguments:
        if isinstance(each, HttpRequest) or (drf and isinstance(each, drf.Request)):
            return each
    name = getattr(function, "__name__", "This")
    raise TypeError(f"{name} is not a view: its first argument is not a request.")


def _checked(
    schema: Any,
    read: Callable[[], Any],
    failures: list[Failure],
    is_body: bool,
    *,
    has_blanks: bool = False,
) -> Any:
    try:
        data = read()
    except Exception as error:
        if (meant := as_request_error(error)) is None:
            raise
        if meant.code != INVALID_PAYLOAD:
            raise meant from None
        failures.append(meant.failure)
        return None
    errors: list[Failure] = []
    if has_blanks and isinstance(data, dict | list) and not isinstance(data, MultiValueDict):
        reading = read_form_state(data, schema.tree, schema.options)
        cleaned = schema.run(reading.data, errors, None, is_body)
        reading.restate(errors)
    else:
        cleaned = schema.run(data, errors, None, is_body)
    if errors:
        failures += settled(errors)
    return cleaned
