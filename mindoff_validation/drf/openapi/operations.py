"""`@validate_request` and the error response in the document."""

import copy
import re
from typing import Any

from drf_spectacular.extensions import OpenApiViewExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import Direction, OpenApiParameter
from rest_framework import views
from rest_framework.permissions import SAFE_METHODS

from ...conf import conf
from ...db.errors import CONFLICT
from ...engine.form_data import is_nested, shape_of
from ...engine.nodes import Node, Record, Sequence
from ...engine.nodes.named_tuples import TupleRecord
from ...failures import INVALID_PAYLOAD
from ...notation.foreign import SerializerNode
from ...reading.contracts import Contract, Part, contract_on
from ...reading.routing import handler_of, takes_body
from ...reading.streams import MULTIPART
from ...responses.render import PROBLEM_JSON, row_for
from ..schemas.serializers import SchemaSerializer
from .components import described, named_after_its_class, register
from .failures import error_schema
from .live import live_parameters, with_live_responses
from .uploads import encodings, media_types

_ACTIONS = {"POST": "create", "PUT": "update", "PATCH": "partial_update"}
_REPLACEMENT = "_mindoff_validation_replacement"


def _set_style(parameter: dict[str, Any], node: Node) -> None:
    """By default OpenAPI sends an object's keys as parameters of their own."""
    shape = shape_of(node)
    inner = [shape_of(child) for child in shape.children()]
    if isinstance(shape, TupleRecord) or (is_nested(shape) and any(map(is_nested, inner))):
        parameter["content"] = {"application/json": {"schema": parameter.pop("schema")}}
    elif isinstance(shape, Record):
        parameter.update(style="deepObject", explode=True)
    elif isinstance(shape, Sequence) and shape.splits:
        parameter.update(style="form", explode=False)


class _Operations(AutoSchema):
    """Mixed into whichever AutoSchema the view has."""

    @property
    def _handler(self) -> object:
        return handler_of(self.view, self.method)

    @property
    def _contract(self) -> Contract | None:
        return contract_on(self._handler)

    @property
    def _body(self) -> Any:
        contract = self._contract
        if contract and takes_body(contract, self.method, self._handler, self.view):
            return contract.body
        return None

    @property
    def _takes_live_requests(self) -> bool:
        if self._contract and self._contract.is_live:
            return True
        action = getattr(self.view, "action", _ACTIONS.get(self.method))
        has_action = action in _ACTIONS.values() and hasattr(self.view, str(action))
        return has_action and hasattr(self.view, "_is_live")

    def _prefix(self, part: str) -> str:
        return re.sub(r"[\W_]+", "", self.get_operation_id().title()) + part

    def _get_serializer(self) -> Any:
        sources = ("get_serializer_class", "get_serializer", "serializer_class")
        if self._contract and not any(getattr(self.view, source, None) for source in sources):
            return None  # And no complaint: the decorator has described the request.
        return super()._get_serializer()  # type: ignore[no-untyped-call]

    def get_response_serializers(self) -> Any:
        return super().get_response_serializers() or (self._contract and OpenApiTypes.OBJECT)

    def get_request_serializer(self) -> Any:
        if not (body := self._body):
            return super().get_request_serializer()
        if isinstance(body.tree, SerializerNode):
            if not (self.method == "PATCH" and self._contract and self._contract.takes_whole_patch):
                return body.tree.cls
            # Given the class, the generator would describe it as partial.
            whole = self.resolve_serializer(body.tree.cls(), "request")
            return dict.fromkeys(self.map_parsers(), whole.ref)
        if self.method == "PATCH" and self._contract:
            body = self._contract.patch_body
        schema = described(self, body.tree, body.options, self._prefix("Body"))
        schema = named_after_its_class(self, body.tree, body.options, schema, self._prefix("Body"))
        return dict.fromkeys(media_types(self.map_parsers(), body.tree), schema)

    def _get_request_body(self, direction: Direction = "request") -> Any:
        body = super()._get_request_body(direction)  # type: ignore[no-untyped-call]
        if body and (multipart := body["content"].get(MULTIPART)) and (parts := self._encodings()):
            multipart.setdefault("encoding", parts)
        if not (body and self._body and self._contract):
            return body
        parameter = self._contract.body_parameter
        return body | {"required": not (parameter and parameter.is_optional)}

    def _encodings(self) -> dict[str, Any]:
        if self._body and not isinstance(self._body.tree, SerializerNode):
            return encodings(self._body.tree)
        serializer = self._body.tree.cls if self._body else self.get_request_serializer()
        cls = serializer if isinstance(serializer, type) else type(serializer)
        return encodings(cls._record) if issubclass(cls, SchemaSerializer) else {}

    @property
    def _parts(self) -> tuple[Part, ...]:
        return self._contract.parts if self._contract else ()

    def get_override_parameters(self) -> list[Any]:
        ours = live_parameters() if self._takes_live_requests else []
        for source, compiled, *_ in self._parts:
            prefix = self._prefix(source.title())
            schema = described(self, compiled.tree.core, compiled.options, prefix)
            for key, inner in schema.get("properties", {}).items():
                name = key if source == "query" else key.replace("_", "-")
                is_required, words = key in schema.get("required", ()), inner.get("description", "")
                ours.append(OpenApiParameter(name, inner, source, is_required, words))
        return [*ours, *super().get_override_parameters()]

    def _get_parameters(self) -> list[Any]:
        parameters = super()._get_parameters()
        records = [part.schema.tree.core for part in self._parts if part.source == "query"]
        fields = {f.key: f for each in records if isinstance(each, Record) for f in each.fields}
        for parameter in parameters:
            field = fields.get(parameter["name"]) if parameter["in"] == "query" else None
            if field and not parameter.keys() & {"style", "explode"}:
                _set_style(parameter, field.node)
        return parameters

    def _get_response_bodies(self, direction: Direction = "response") -> Any:
        responses = dict(super()._get_response_bodies(direction))
        if direction != "response":
            return responses
        responses = self._with_errors(responses)
        return with_live_responses(self, responses) if self._takes_live_requests else responses

    def _with_errors(self, responses: dict[str, Any]) -> dict[str, Any]:
        handler = self.view.get_exception_handler()
        is_ours = self._contract or handler is not views.exception_handler
        if not is_ours:
            return responses
        media_type = PROBLEM_JSON if conf.problem_format else "application/json"
        content = {media_type: {"schema": register(self, "ValidationFailure", error_schema())}}
        codes = []
        if self._contract or self.method in ("POST", "PUT", "PATCH"):
            codes.append(INVALID_PAYLOAD)
        if self.method not in SAFE_METHODS and conf.answer_database_errors:
            codes.append(CONFLICT)
        added: dict[str, str] = {}
        for row in map(row_for, codes):
            added.setdefault(str(row.http_status), row.description)
        if self._takes_live_requests:  # It has a 422 of its own for these.
            added = {key: words for key, words in added.items() if key not in ("400", "422")}
        if handler is not views.exception_handler:
            added["4XX"] = "The request was refused."
        for status, words in added.items():
            responses.setdefault(status, {"description": words, "content": copy.deepcopy(content)})
        return responses


class _SchemaDescriptor:
    """A view's `schema`. The generator may assign another, for a method with @extend_schema."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._original: Any = owner.__bases__[0]

    def __get__(self, view: views.APIView | None, owner: type | None = None) -> Any:
        if view is None:
            return self._original.schema
        if "schema" not in vars(view):
            self.__set__(view, self._original.schema)
        return vars(view)["schema"]

    def __set__(self, view: views.APIView, schema: Any) -> None:
        if schema is not None:
            schema = copy.copy(schema)
            schema.view = view
        if isinstance(schema, AutoSchema) and not isinstance(schema, _Operations):
            schema.__class__ = type("AutoSchema", (_Operations, type(schema)), {})
        vars(view)["schema"] = schema


class ViewExtension(OpenApiViewExtension):  # type: ignore[no-untyped-call]
    target_class = views.APIView
    match_subclasses = True
    priority = -100  # A project's own extension for a view wins.

    def view_replacement(self) -> Any:
        view = self.target
        # One for each view: the generator counts their classes to find the paths' common prefix.
        if _REPLACEMENT not in vars(view):
            members = {
                "schema": _SchemaDescriptor(),
                "__module__": view.__module__,
                "__doc__": view.__doc__,
            }
            setattr(view, _REPLACEMENT, type(view)(view.__name__, (view,), members))
        return vars(view)[_REPLACEMENT]
