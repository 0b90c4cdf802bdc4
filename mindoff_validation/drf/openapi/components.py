"""SchemaSerializer and SchemaField in the document."""

import re
from contextlib import suppress
from typing import Any

from drf_spectacular.extensions import OpenApiSerializerExtension, OpenApiSerializerFieldExtension
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.plumbing import ResolvedComponent, is_patched_serializer
from drf_spectacular.settings import spectacular_settings
from drf_spectacular.utils import Direction
from rest_framework.serializers import Serializer

from ...engine.json_schema import Definitions
from ...engine.nodes import Nullable, Record
from ...engine.nodes.base import JsonSchema, Node
from ...engine.writer import Options
from ...internals.drf import declared_fields
from ...internals.spectacular import component_name, field_schema, plain_serializer_schema
from ..gathering.mixin import AggregateValidationMixin
from ..schemas.serializers import SchemaSerializer
from .dialect import for_openapi_3_0


def _hide_our_docstrings() -> None:
    """A serializer without a docstring would otherwise be described by that of our class."""
    theirs = spectacular_settings.GET_LIB_DOC_EXCLUDES
    ours = [AggregateValidationMixin, SchemaSerializer]
    vars(spectacular_settings)["GET_LIB_DOC_EXCLUDES"] = lambda: [*theirs(), *ours]


_hide_our_docstrings()


def _is_3_0() -> bool:
    return bool(spectacular_settings.OAS_VERSION.startswith("3.0"))


def in_dialect(schema: JsonSchema) -> JsonSchema:
    return for_openapi_3_0(schema) if _is_3_0() else schema


def register(auto_schema: AutoSchema, name: str, schema: JsonSchema) -> JsonSchema:
    component: Any = ResolvedComponent
    auto_schema.registry.register_on_missing(
        component(name, component.SCHEMA, in_dialect(schema), name)
    )
    return {"$ref": f"#/components/schemas/{name}"}


def described(auto_schema: AutoSchema, node: Node, options: Options, prefix: str) -> JsonSchema:
    """The schema of `node`. Its recursive parts become components named with `prefix`."""
    definitions = Definitions(options, "#/components/schemas/", prefix)
    schema = node.describe(definitions)
    for name, definition in definitions.schemas.items():
        register(auto_schema, name, definition)
    return in_dialect(schema)


def named_after_its_class(
    auto_schema: AutoSchema, node: Node, options: Options, schema: JsonSchema, other_name: str
) -> JsonSchema:
    """A reference to the schema of a body, if that was written as a class."""
    core = node.core
    cls = getattr(node, "cls", None) or getattr(core, "cls", None)
    name = (core.name if isinstance(core, Record) else "") or getattr(cls, "__name__", "")
    if not name or "$ref" in schema:
        return schema
    # The suffix keeps it apart from the serializer of a model with the same name.
    name = "Patched" * options.partial + re.sub(r"[^A-Za-z0-9_]", "_", name) + "Body"
    with suppress(KeyError):
        if auto_schema.registry[name, ResolvedComponent.SCHEMA].schema != in_dialect(schema):
            name = other_name  # Another class has the name, or this one with other options.
    return register(auto_schema, name, schema)


def _allow_any_duration(schema: object) -> None:
    """Output has Django's form of a duration, and the format means ISO's alone."""
    if isinstance(schema, dict) and schema.get("format") == "duration":
        del schema["format"]
    if isinstance(schema, dict | list):
        for inner in schema.values() if isinstance(schema, dict) else schema:
            _allow_any_duration(inner)


class SerializerExtension(OpenApiSerializerExtension):  # type: ignore[no-untyped-call]
    target_class = "mindoff_validation.drf.SchemaSerializer"
    match_subclasses = True

    def map_serializer(self, auto_schema: AutoSchema, direction: Direction) -> JsonSchema:
        serializer = self.target
        is_partial = is_patched_serializer(serializer, direction)
        options = serializer._compiled.options._replace(
            partial=is_partial, whole_items=is_partial and serializer.merges_patches
        )
        name = component_name(auto_schema, serializer, direction)
        schema = described(auto_schema, serializer._record, options, name)
        if direction == "response":
            _allow_any_duration(schema)
        properties = schema.setdefault("properties", {})
        for key in serializer._write_only:
            if "$ref" in properties[key]:
                properties[key] = {"allOf": [properties[key]]}
            properties[key]["writeOnly"] = True
        if direction == "response" or not spectacular_settings.COMPONENT_SPLIT_REQUEST:
            for key in declared_fields(serializer):
                properties[key] = field_schema(auto_schema, serializer.fields[key], direction)
        return schema


class FieldExtension(OpenApiSerializerFieldExtension):  # type: ignore[no-untyped-call]
    target_class = "mindoff_validation.drf.SchemaField"
    match_subclasses = True

    def map_serializer_field(self, auto_schema: AutoSchema, direction: Direction) -> JsonSchema:
        field = self.target
        names, owner = [], field
        while owner.parent is not None and not isinstance(owner, Serializer):
            names.append((owner.field_name or "").title().replace("_", ""))
            owner = owner.parent
        prefix = type(owner).__name__.removesuffix("Serializer") + "".join(reversed(names))
        tree = field.compiled.tree
        if field.allow_null and isinstance(tree, Nullable):
            tree = tree.inner  # drf-spectacular adds the null.
        schema = described(auto_schema, tree, field.compiled.options, prefix)
        if direction == "response":
            _allow_any_duration(schema)
        has_type = not schema or schema.keys() & {"type", "$ref"}
        if field.allow_null and not has_type and not _is_3_0():
            return {"oneOf": [schema]}  # It knows no other place to add it.
        return schema


class MatchKeyExtension(OpenApiSerializerExtension):  # type: ignore[no-untyped-call]
    """Lets a client send the key of `Meta.match_by`, though its field is read-only."""

    target_class = "mindoff_validation.drf.AggregateValidationMixin"
    match_subclasses = True
    priority = -2  # Below any extension of the project's.

    def map_serializer(self, auto_schema: AutoSchema, direction: Direction) -> JsonSchema:
        schema: JsonSchema = plain_serializer_schema(auto_schema, self.target, direction)
        name = self.target._match_by
        key = schema.get("properties", {}).get(name, {})
        is_only_output = direction == "response" and spectacular_settings.COMPONENT_SPLIT_REQUEST
        if not is_only_output and key.pop("readOnly", False) and name in schema.get("required", ()):
            schema["required"].remove(name)  # A new item has none.
            if not schema["required"]:
                del schema["required"]
        return schema
