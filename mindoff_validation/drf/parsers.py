"""DRF's parsers, with the guards that `@validate_request` promises."""

from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.utils.datastructures import MultiValueDict
from django.utils.http import parse_header_parameters
from rest_framework import exceptions
from rest_framework.parsers import JSONParser

from .. import bodies, streams
from ..conf import conf
from ..engine.values import too_deep_at
from ..json_text import BODY_TOO_DEEP, JsonError
from ..refusals import Refusal, refusing, unsupported


class StrictJSONParser(JSONParser):
    """Reads a BOM, and refuses repeated keys and nesting past MAX_DEPTH."""

    def parse(
        self,
        stream: IO[Any],
        media_type: str | None = None,
        parser_context: Mapping[str, Any] | None = None,
    ) -> Any:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        raw = stream.read() if limit is None else stream.read(limit + 1)
        if limit is not None and len(raw) > limit:
            raise RequestDataTooBig("The body is larger than DATA_UPLOAD_MAX_MEMORY_SIZE.")
        charset = parse_header_parameters(media_type or "")[1].get("charset")
        try:
            with refusing():
                if (request := (parser_context or {}).get("request")) is not None:
                    streams.require_whole(getattr(request, "_request", request), raw)
                return bodies.json_from_bytes(raw, charset, conf.max_depth)
        except Refusal as refusal:
            raise exceptions.ParseError(refusal.failure.message, refusal.failure.rule) from None


def parsed_body(request: Any, max_depth: int) -> Any:
    parser = request.negotiator.select_parser(request, request.parsers)
    if parser is None or not request.content_type:
        raise unsupported(*(each.media_type for each in request.parsers))
    raw = getattr(request._request, "_body", None)
    charset = request._request.content_params.get("charset")
    if raw is not None and type(parser).parse in (JSONParser.parse, StrictJSONParser.parse):
        # What that parser would give, with this view's limits and our checks.
        data = bodies.json_from_bytes(raw, charset, max_depth)
        request._data = request._full_data = data
        request._files = MultiValueDict()
        return data
    if raw is not None and parser.media_type == streams.URLENCODED:
        bodies.read_urlencoded(raw, charset)
    too_deep = JsonError("depth", BODY_TOO_DEEP, limit=max_depth)
    try:
        with streams.watching_for_the_end(request._request):
            data = request.data
    except exceptions.ParseError as error:
        raise Refusal("parse_error", str(error.detail)) from None
    except RecursionError:
        raise too_deep from None
    if isinstance(data, MultiValueDict):
        is_multipart = parser.media_type == streams.MULTIPART
        return bodies.whole_form(data, request._request) if is_multipart else data
    if too_deep_at(data, max_depth) is not None:
        raise too_deep
    return data
