"""What drf-spectacular has no public way to say or do. It is not imported here."""

from typing import Any

ANNOTATION = "_spectacular_annotation"  # What its decorators leave on a class.
# On AutoSchema. Its public hooks can neither add a response nor mark a body as required.
OVERRIDDEN = ("_get_parameters", "_get_request_body", "_get_response_bodies", "_get_serializer")


def component_name(auto_schema: Any, serializer: Any, direction: Any) -> str:
    """To name a serializer's recursive parts after it."""
    return auto_schema._get_serializer_name(serializer, direction)  # type: ignore[no-any-return]


def field_schema(auto_schema: Any, field: Any, direction: Any) -> Any:
    """For a DRF field that stands beside a schema of ours."""
    return auto_schema._map_serializer_field(field, direction)


def plain_serializer_schema(auto_schema: Any, serializer: Any, direction: Any) -> Any:
    """What it would say of a serializer that no extension describes."""
    return auto_schema._map_basic_serializer(serializer, direction)
