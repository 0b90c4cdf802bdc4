"""A decorated view's body, when something reads it before the decorator does.

The CSRF check and loggers read with Django's limits and parsers, and fail in Django's words.
Neither Django nor DRF has a hook that early, so their readers are wrapped. For any other view
the wrappers change nothing.
"""

import functools
import io
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from django.core.exceptions import BadRequest, RequestDataTooBig, SuspiciousOperation
from django.http import HttpRequest, QueryDict, UnreadablePostError
from django.http.multipartparser import MultiPartParserError
from django.utils.datastructures import MultiValueDict

from . import bodies, streams
from .contracts import Contract
from .refusals import Refusal, refusing
from .routing import contract_ahead, contract_of

_REFUSAL = "_mindoff_validation_refusal"
_READER = "_mindoff_validation_reader"
_BAD_FORM = (BadRequest, SuspiciousOperation, MultiPartParserError, UnreadablePostError)

Loader = Callable[[Any], Any]


def raise_earlier_refusal(request: HttpRequest) -> None:
    if refusal := vars(request).get(_REFUSAL):
        raise refusal


def _expects_body(contract: Contract | None, request: HttpRequest) -> bool:
    return bool(contract and contract.body and streams.has_body(request))


def _wrap(owner: Any, name: str, wrapper: Callable[[Any, Loader], Any]) -> None:
    member = vars(owner)[name]
    original = getattr(member, "fget", member)
    if not hasattr(original, _READER):
        wrapped = functools.wraps(original)(lambda request: wrapper(request, original))
        setattr(wrapped, _READER, True)
        setattr(owner, name, member.getter(wrapped) if member is not original else wrapped)


def install() -> None:
    _wrap(HttpRequest, "body", _body)
    _wrap(HttpRequest, "_load_post_and_files", _form)
    if drf := sys.modules.get("rest_framework.request"):
        _wrap(drf.Request, "_load_data_and_files", _data)


def _body(request: Any, read: Loader) -> Any:
    try:
        return read(request)
    except RequestDataTooBig:
        contract = contract_ahead(request)
        if contract is None or not _expects_body(contract, request):
            raise
    try:
        with refusing():
            streams.require_size(request, contract.size_limit)
            if not hasattr(request, "_body"):
                request._body = request.read()
    except Refusal as refusal:
        setattr(request, _REFUSAL, refusal)
        request._body = b""
    request._stream = io.BytesIO(request._body)
    return request._body


def _form(request: Any, load: Loader) -> None:
    try:
        with streams.watching_for_the_end(request):
            load(request)
    except _BAD_FORM:
        contract = contract_ahead(request)
        if contract is None or not _expects_body(contract, request):
            raise
        request._post, request._files = QueryDict(), MultiValueDict()
        try:
            with refusing():
                streams.require_size(request, contract.size_limit)
                if request.content_type != streams.URLENCODED:
                    raise
                request._post = bodies.read_body(request, contract.depth_limit)
        except Refusal as refusal:
            vars(request).setdefault(_REFUSAL, refusal)


def _data(request: Any, load: Loader) -> None:
    http = request._request
    contract = contract_of(request.parser_context.get("view"), http.method)
    if contract is None or _READER in vars(request) or not _expects_body(contract, http):
        return load(request)  # type: ignore[no-any-return]
    try:
        with refusing():
            read_drf_body(request, contract)
    except Refusal as refusal:
        setattr(http, _REFUSAL, refusal)
        if refusal.failure.rule == "encoding":  # The form may hold the CSRF token.
            with suppress(Exception):
                return load(request)  # type: ignore[no-any-return]
        request._data = request._full_data = QueryDict()
        request._files = MultiValueDict()
    return None


def read_drf_body(request: Any, contract: Contract) -> Any:
    """Read once, by whoever asks first."""
    from .drf.parsers import parsed_body

    raise_earlier_refusal(request._request)
    if _READER not in vars(request) or vars(request)[_READER][0] is not contract:
        vars(request)[_READER] = (None, None)
        streams.require_size(request._request, contract.size_limit)
        vars(request)[_READER] = (contract, parsed_body(request, contract.depth_limit))
    return vars(request)[_READER][1]
