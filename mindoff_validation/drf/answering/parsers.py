"""A JSON parser with the guards of `@validate_request`."""

from collections.abc import Mapping
from typing import IO, Any

from django.conf import settings
from django.core.exceptions import RequestDataTooBig
from django.utils.http import parse_header_parameters
from rest_framework import exceptions
from rest_framework.parsers import JSONParser

from ...conf import conf
from ...internals.drf import http_request
from ...reading import bodies, streams
from ...reading.drf_bodies import PLAIN_JSON
from ...reading.errors import RequestError, as_request_errors


class StrictJSONParser(JSONParser):
    """A JSON parser for DRF, with the guards of `@validate_request`.

    Use it in place of `JSONParser`. It accepts a byte order mark. It refuses repeated keys, `NaN`
    and nesting deeper than the `MAX_DEPTH` setting.

    Raises:
        ParseError: The body cannot be read. The error's code is the failure's rule.
        RequestDataTooBig: The body is larger than `DATA_UPLOAD_MAX_MEMORY_SIZE`.
    """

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
            with as_request_errors():
                if (request := (parser_context or {}).get("request")) is not None:
                    streams.require_whole(http_request(request), raw)
                return bodies.json_from_bytes(raw, charset, conf.max_depth)
        except RequestError as error:
            raise exceptions.ParseError(error.failure.message, error.failure.rule) from None


PLAIN_JSON.append(StrictJSONParser.parse)
