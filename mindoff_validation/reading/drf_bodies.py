"""A body through the parsers of a DRF view, with the guards that `@validate_request` promises."""

from typing import Any

from django.utils.datastructures import MultiValueDict
from rest_framework import exceptions
from rest_framework.parsers import JSONParser

from ..internals import django, drf
from . import bodies, streams
from .depth import too_deep_at
from .errors import RequestError, unsupported
from .json_text import BODY_TOO_DEEP, JsonError

# What these give is what our reader gives, so it can stand in for them.
PLAIN_JSON: list[Any] = [JSONParser.parse]


def parsed_body(request: Any, max_depth: int) -> Any:
    parser = request.negotiator.select_parser(request, request.parsers)
    if parser is None or not request.content_type:
        raise unsupported(*(each.media_type for each in request.parsers))
    http = drf.http_request(request)
    raw = django.kept_body(http)
    charset = http.content_params.get("charset")
    if raw is not None and type(parser).parse in PLAIN_JSON:
        # What that parser would give, with this view's limits and our checks.
        data = bodies.json_from_bytes(raw, charset, max_depth)
        drf.set_data(request, data)
        return data
    if raw is not None and parser.media_type == streams.URLENCODED:
        bodies.read_urlencoded(raw, charset)
    too_deep = JsonError("depth", BODY_TOO_DEEP, limit=max_depth)
    try:
        with streams.watching_form(http):
            data = request.data
    except exceptions.ParseError as error:
        raise RequestError("parse_error", str(error.detail)) from None
    except RecursionError:
        raise too_deep from None
    if isinstance(data, MultiValueDict):
        is_multipart = parser.media_type == streams.MULTIPART
        return bodies.whole_form(data, http) if is_multipart else data
    if too_deep_at(data, max_depth) is not None:
        raise too_deep
    return data
