"""The headers and answers of a live view."""

from typing import Any

from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from ...live.protocol import HEADER, ONLY_HEADER, SUCCESS_HEADER
from .components import register
from .failures import live_error_schema

_PASSED = "A live request has passed."


def live_parameters() -> list[OpenApiParameter]:
    asks = "Only validate the request, and do not carry it out."
    limits = "The fields whose failures a live request wants, as in `email,lines.*.sku`."
    return [
        OpenApiParameter(HEADER, str, "header", description=asks, enum=["true"]),
        OpenApiParameter(ONLY_HEADER, str, "header", description=limits),
    ]


def with_live_responses(auto_schema: AutoSchema, responses: dict[str, Any]) -> dict[str, Any]:
    schema = register(auto_schema, "LiveValidationFailure", live_error_schema())
    content = {"application/json": {"schema": schema}}
    ours: dict[str, Any] = {
        "204": {"description": _PASSED},
        "422": {"description": "Validation has failed.", "content": content},
    }
    marked = {}
    for status, response in (ours | responses).items():
        headers = {HEADER: _flag("This answers a live request.")}
        if status == "204":
            headers[SUCCESS_HEADER] = _flag(_PASSED)
        marked[status] = response | {"headers": headers | response.get("headers", {})}
    return dict(sorted(marked.items()))


def _flag(description: str) -> dict[str, Any]:
    return {"description": description, "schema": {"type": "string", "enum": ["true"]}}
