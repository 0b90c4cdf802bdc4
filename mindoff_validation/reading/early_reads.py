"""A decorated view's body, when something reads it before the decorator does.

The CSRF check and loggers read with Django's limits and parsers, and fail in Django's words.
Neither Django nor DRF has a hook that early, so their readers are wrapped. For any other view
the wrappers change nothing.
"""

import functools
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.core.exceptions import BadRequest, RequestDataTooBig, SuspiciousOperation
from django.http import HttpRequest, QueryDict, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from django.utils.datastructures import MultiValueDict

from ..internals import django, drf, patches
from . import bodies, streams
from .contracts import Contract
from .errors import RequestError, as_request_errors
from .routing import contract_ahead, contract_of

_ERROR = "_mindoff_validation_error"
_READER = "_mindoff_validation_reader"
_BAD_FORM = (BadRequest, SuspiciousOperation, MultiPartParserError, UnreadablePostError)

Loader = Callable[[Any], Any]


def raise_earlier_error(request: HttpRequest) -> None:
    if error := vars(request).get(_ERROR):
        raise error


def _expects_body(contract: Contract | None, request: HttpRequest) -> bool:
    return bool(contract and contract.body and streams.has_body(request))


def install() -> None:
    """Wrap the readers. DRF's is wrapped now too, as a view may import it at any later time."""
    from rest_framework.request import Request

    patches.install(HttpRequest, "body", lambda body: body.getter(_wrapped(_body, body.fget)))
    patches.install(HttpRequest, django.FORM_LOADER, functools.partial(_wrapped, _form))
    patches.install(Request, drf.DATA_LOADER, functools.partial(_wrapped, _data))


def _wrapped(wrapper: Callable[[Any, Loader], Any], original: Loader) -> Loader:
    return functools.wraps(original)(lambda request: wrapper(request, original))


def _body(request: Any, read: Loader) -> Any:
    try:
        return read(request)
    except RequestDataTooBig:
        contract = contract_ahead(request)
        if contract is None or not _expects_body(contract, request):
            raise
    try:
        with as_request_errors():
            streams.require_size(request, contract.size_limit(request))
            if django.kept_body(request) is None:
                django.keep_body(request, request.read())
    except RequestError as error:
        setattr(request, _ERROR, error)
        django.keep_body(request, b"")
    return read(request)


def _form(request: Any, load: Loader) -> None:
    try:
        with streams.watching_form(request):
            load(request)
    except _BAD_FORM:
        contract = contract_ahead(request)
        if contract is None or not _expects_body(contract, request):
            raise
        django.keep_form(request, QueryDict(), MultiValueDict())
        try:
            with as_request_errors():
                streams.require_size(request, contract.size_limit(request))
                if request.content_type != streams.URLENCODED:
                    raise
                fields = bodies.read_body(request, contract.depth_limit)
                django.keep_form(request, fields, MultiValueDict())
        except RequestError as error:
            vars(request).setdefault(_ERROR, error)


def _data(request: Any, load: Loader) -> None:
    http = drf.http_request(request)
    contract = contract_of(request.parser_context.get("view"), http.method)
    if contract is None or _READER in vars(request) or not _expects_body(contract, http):
        with streams.watching_form(http):
            return load(request)  # type: ignore[no-any-return]
    try:
        with as_request_errors():
            read_drf_body(request, contract)
    except RequestError as error:
        setattr(http, _ERROR, error)
        if error.failure.rule == "encoding":  # The form may hold the CSRF token.
            with suppress(Exception):
                return load(request)  # type: ignore[no-any-return]
        drf.set_data(request, QueryDict())
    return None


def read_drf_body(request: Any, contract: Contract) -> Any:
    """Read once, by whoever asks first."""
    from .drf_bodies import parsed_body

    raise_earlier_error(drf.http_request(request))
    if _READER not in vars(request) or vars(request)[_READER][0] is not contract:
        vars(request)[_READER] = (None, None)
        http = drf.http_request(request)
        streams.require_size(http, contract.size_limit(http))
        vars(request)[_READER] = (contract, parsed_body(request, contract.depth_limit))
    return vars(request)[_READER][1]
