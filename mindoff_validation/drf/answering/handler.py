"""DRF's EXCEPTION_HANDLER, answering in our shape."""

import dataclasses
import json
from collections.abc import Mapping
from typing import Any

from django.core import exceptions as django_exceptions
from django.http import Http404, QueryDict
from rest_framework import exceptions
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import Serializer
from rest_framework.utils.serializer_helpers import ReturnDict

from ...conf import conf
from ...db.capacity import is_unstorable
from ...db.drivers import is_refused_by_driver
from ...db.errors import as_clients_error, unstorable_failure
from ...errors import MindoffValidationError
from ...failures import INVALID_PAYLOAD, VALIDATION_ERR, Failure
from ...failures.interop import detail_failures, error_of_group, failures_of
from ...failures.wording import Message, gettext_noop
from ...internals.django import kept_body, was_read
from ...internals.drf import declared_fields, http_request
from ...internals.drf_requests import has_parsed_data
from ...live.protocol import for_client
from ...reading.transactions import roll_back_request
from ...responses.catalogue import active_catalogue
from ...responses.render import PROBLEM_JSON, Answer, error_answer, failures_answer, row_for
from ..details import with_failures
from .camel_case import spelling_of

_TOO_LARGE = Message(gettext_noop("The request is over the size limit."))
_TOO_MANY = Message(gettext_noop("The request has too many fields or files."))
_TOO_DEEP = Message(gettext_noop("The body is nested too deeply."))

_CODES: dict[type[Exception], str] = {
    exceptions.ValidationError: INVALID_PAYLOAD,
    exceptions.ParseError: INVALID_PAYLOAD,
    exceptions.NotAuthenticated: "NOT_AUTHENTICATED",
    exceptions.AuthenticationFailed: "AUTHENTICATION_FAILED",
}
_CODES_BY_STATUS = {
    401: "NOT_AUTHENTICATED",
    403: "PERMISSION_DENIED",
    404: "NOT_FOUND",
    405: "INVALID_METHOD",
    406: "NOT_ACCEPTABLE",
    413: "PAYLOAD_TOO_LARGE",
    415: "UNSUPPORTED_MEDIA_TYPE",
    429: "RATE_LIMITED",
}


class _TooLarge(exceptions.APIException):
    status_code = 413
    default_code = "size"


def exception_handler(exc: Exception, context: Mapping[str, Any]) -> Response | None:
    """Answer the errors of a DRF view in our format. Set it as DRF's `EXCEPTION_HANDLER`.

    It answers our errors, DRF's exceptions, Django's `ValidationError`, `Http404` and
    `PermissionDenied`, and the database errors that a client's input causes.

    Your own `APIException` is worded by its code if the catalogue has that, and else by its status.
    The text of `Http404` and `PermissionDenied` is not sent. Under djangorestframework-camel-case,
    fields are named in camel case.

    Args:
        exc: What the view raised.
        context: DRF's context, with the `request` and the `view`.

    Returns:
        The response, or None for any other exception, which is left to Django.
    """
    request = context.get("request")
    if (refused := as_clients_error(exc, http_request(request))) is not None:
        _rename_fields(refused, context.get("view"))
    exc = refused or error_of_group(exc) or _as_api_exception(exc, request)
    if isinstance(exc, MindoffValidationError):
        answer = error_answer(exc)
    elif isinstance(exc, exceptions.APIException):
        answer = _api_answer(exc)
    elif isinstance(exc, django_exceptions.ValidationError):
        answer = failures_answer(row_for(INVALID_PAYLOAD), failures_of(exc) or [])
    else:
        return None
    roll_back_request()
    response = as_drf_response(answer, request)
    if (serializer := getattr(getattr(exc, "detail", None), "serializer", None)) is not None:
        # With this, the browsable API shows the form again as it was filled in.
        response.data = ReturnDict(response.data, serializer=serializer)
    if challenge := getattr(exc, "auth_header", None):
        response["WWW-Authenticate"] = challenge
    if wait := getattr(exc, "wait", None):
        response["Retry-After"] = str(int(wait))
    return response


def as_drf_error(error: BaseException) -> exceptions.ValidationError:
    """Convert a validation error to DRF's, for a project that keeps its own exception handler.

    Args:
        error: A validation error of ours, Django's or DRF's.

    Returns:
        DRF's `ValidationError`, whose detail is shaped as `serializer.errors` is.

    Raises:
        TypeError: `error` is not a validation error.
    """
    failures = failures_of(error)
    if failures is None:
        raise TypeError(f"as_drf_error takes a validation error, not {type(error).__name__}.")
    converted = exceptions.ValidationError(with_failures({}, failures))
    converted.__cause__ = error
    return converted


def _rename_fields(error: MindoffValidationError, view: object) -> None:
    """Give failures the client's names. No serializer is made, as that could run a query."""
    serializer = getattr(view, "serializer_class", None)
    if not (isinstance(serializer, type) and issubclass(serializer, Serializer)):
        return
    extra = getattr(getattr(serializer, "Meta", None), "extra_kwargs", {})
    names = {options.get("source"): name for name, options in extra.items()}
    names |= {f.source: name for name, f in declared_fields(serializer).items() if not f.read_only}
    for failure in error.failures:
        failure.path = tuple(names.get(key, key) for key in failure.path)


def as_drf_response(answer: Answer, request: Request | None) -> Response:
    answer = for_client(http_request(request), answer, spelling_of(request))
    # The browsable API, or any other format that the client asked for, keeps its own type.
    renders_json = getattr(getattr(request, "accepted_renderer", None), "format", "json") == "json"
    content_type = PROBLEM_JSON if renders_json and answer.content_type == PROBLEM_JSON else None
    return Response(answer.body, answer.status, exception=True, content_type=content_type)


def _as_api_exception(exc: Exception, request: Request | None) -> Exception:
    # The text of Django's exceptions is written for developers, so it is not passed on.
    if isinstance(exc, Http404):
        return exceptions.NotFound()
    if isinstance(exc, django_exceptions.PermissionDenied):
        return exceptions.PermissionDenied()
    if isinstance(exc, django_exceptions.RequestDataTooBig):
        return _TooLarge(str(_TOO_LARGE))
    if isinstance(exc, django_exceptions.TooManyFieldsSent | django_exceptions.TooManyFilesSent):
        return exceptions.ParseError(str(_TOO_MANY))
    if is_refused_by_driver(exc) and request is not None and _has_unstorable_text(request):
        return exceptions.ValidationError(with_failures({}, [unstorable_failure()]))
    if isinstance(exc, RecursionError) and request is not None and _is_too_deep(request):
        return exceptions.ParseError(str(_TOO_DEEP), code="depth")
    return exc


def _has_unstorable_text(request: Request) -> bool:
    """Whether the client has sent the null character that a query could not take."""
    sent = [request.query_params, (request.parser_context or {}).get("kwargs")]
    sent += [request.data] if has_parsed_data(request) else []
    parts = [dict(each.lists()) if isinstance(each, QueryDict) else each for each in sent]
    return conf.answer_database_errors and is_unstorable(parts, only_text=True)


def _is_too_deep(request: Request) -> bool:
    """Whether a RecursionError is the body's doing: it was read, but not parsed to its end."""
    http = http_request(request)
    if has_parsed_data(request) or "json" not in request.content_type.lower():
        return False
    if (body := kept_body(http)) is None:
        return was_read(http)
    try:
        json.loads(body)
    except (RecursionError, ValueError) as error:
        return isinstance(error, RecursionError)
    return False


def _api_answer(exc: exceptions.APIException) -> Answer:
    row = row_for(_code_of(exc))
    failures = list(detail_failures(exc.detail))
    if isinstance(exc.detail, Mapping) and _is_about_the_caller(exc):
        failures = _as_one(failures)
    if row.code != INVALID_PAYLOAD:
        for failure in failures:
            failure.code = row.code
    # An invalid payload has one status, whoever found it: a project may make that 422.
    if (row.code, exc.status_code) != (INVALID_PAYLOAD, 400):
        row = dataclasses.replace(row, http_status=exc.status_code)
    return failures_answer(row, failures)


def _is_about_the_caller(exc: exceptions.APIException) -> bool:
    if isinstance(exc, exceptions.PermissionDenied):
        return "detail" in exc.detail  # Otherwise its keys may be fields that are not allowed.
    return isinstance(exc, exceptions.AuthenticationFailed | exceptions.NotAuthenticated)


def _as_one(parts: list[Failure]) -> list[Failure]:
    """One failure for a detail such as Simple JWT's, whose keys are not fields of the request."""
    by_key = {part.field: part for part in reversed(parts)}
    code = by_key.pop("code", None) if len(by_key) > 1 else None
    others = [part for part in parts if part is not code]
    if not others:
        return []
    failure = by_key.get("detail", by_key.get("message", others[0])).moved(())
    failure.rule = code.message if code else failure.rule
    return [failure]


def _code_of(exc: exceptions.APIException) -> str:
    own = str(getattr(exc.detail, "code", None) or exc.default_code).upper()
    if own in active_catalogue().rows:
        return own
    for kind, code in _CODES.items():
        if isinstance(exc, kind):
            return code
    fallback = VALIDATION_ERR if exc.status_code < 500 else "UNEXPECTED_ERR"
    return _CODES_BY_STATUS.get(exc.status_code, fallback)
