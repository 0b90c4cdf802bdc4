"""The bodies of error responses."""

from collections.abc import Mapping

from ...conf import conf
from ...engine.nodes.base import JsonSchema
from ...live.protocol import NO_FIELD

_TEXT = {"type": "string"}
_TEXT_OR_NULL = {"type": ["string", "null"]}
_FIELD = _TEXT_OR_NULL | {"description": "A path such as `lines[0].qty`, or null for the whole."}
# Not an enum: a project's checks and other libraries bring names of their own.
_RULE = _TEXT | {
    "description": "A stable name to switch on, such as `required`, `type`, `range` or `unique`."
}
_DETAILS = {
    "label": _TEXT_OR_NULL | {"description": "The field's name for people."},
    "params": {
        "type": "object",
        "additionalProperties": {},
        "description": "The rule's bounds or choices, such as `min`.",
    },
}
_BY_FIELD = {
    "type": "object",
    "additionalProperties": {"type": "array", "items": _TEXT},
    "description": f"The messages of each field, such as `lines.0.qty` or `{NO_FIELD}`.",
}


def error_schema() -> JsonSchema:
    if not conf.problem_format:
        return _envelope()
    members = dict.fromkeys(("type", "title", "detail", "code"), _TEXT)
    errors = _items(pointer=_TEXT, detail=_TEXT)
    return _object(members | {"status": {"type": "integer"}, "errors": errors})


def live_error_schema() -> JsonSchema:
    """A live view answers in the envelope, whatever the error format is."""
    return _envelope(errors=_BY_FIELD)


def _envelope(**more: object) -> JsonSchema:
    message = _object(dict.fromkeys(("code", "title", "description", "category"), _TEXT))
    return _object({"status": _TEXT, "message": message, "data": _items(message=_TEXT), **more})


def _items(**wording: object) -> JsonSchema:
    details = _DETAILS if conf.failure_details else {}
    item = {"field": _FIELD, "code": _TEXT, "rule": _RULE, **wording, **details}
    return {"type": "array", "items": _object(item, source=_TEXT)}


def _object(required: Mapping[str, object], **optional: object) -> JsonSchema:
    return {"type": "object", "properties": {**required, **optional}, "required": list(required)}
