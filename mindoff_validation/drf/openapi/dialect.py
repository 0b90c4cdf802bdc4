"""From JSON Schema 2020-12 to the older dialect of OpenAPI 3.0."""

from typing import Any

from ...engine.nodes.base import JsonSchema


def for_openapi_3_0(schema: JsonSchema) -> JsonSchema:
    """A copy of the schema that OpenAPI 3.0 can read."""
    result = {key: _inside(key, value) for key, value in schema.items()}
    if "$ref" in result and len(result) > 1:  # 3.0 ignores whatever stands beside a $ref.
        result["allOf"] = [{"$ref": result.pop("$ref")}, *result.get("allOf", [])]
    for exclusive, bound in (("exclusiveMinimum", "minimum"), ("exclusiveMaximum", "maximum")):
        if exclusive in result:
            result |= {bound: result[exclusive], exclusive: True}
    if "prefixItems" in result:
        rest = [result["items"]] if "items" in result else []
        result["items"] = {"anyOf": [*result.pop("prefixItems"), *rest]}
    if result.get("type") == "array":
        result.setdefault("items", {})
    if None in result.get("enum", ()):
        result["nullable"] = True
    return _with_one_type(result)


def _inside(key: str, value: Any) -> Any:
    if key == "properties":
        return {name: for_openapi_3_0(inner) for name, inner in value.items()}
    if key in ("anyOf", "allOf", "oneOf", "prefixItems"):
        return [for_openapi_3_0(inner) for inner in value]
    if key in ("items", "additionalProperties", "not") and isinstance(value, dict):
        return for_openapi_3_0(value)
    return value


def _with_one_type(schema: JsonSchema) -> JsonSchema:
    if schema.get("type") == "null":
        return {"type": "object", "nullable": True, "enum": [None]}
    if not isinstance(schema.get("type"), list):
        return schema
    types = schema.pop("type")
    nullable = {"nullable": True} if "null" in types else {}
    branches = [{"type": name} | nullable for name in types if name != "null"]
    if len(branches) > 1:
        return schema | {"anyOf": branches}
    return branches[0] | schema | ({"items": schema.get("items", {})} if "array" in types else {})
