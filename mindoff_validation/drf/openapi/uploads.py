"""Files in a request's body."""

from mimetypes import MimeTypes

from django.core.files import File

from ...engine.form_data import shape_of
from ...engine.nodes import Node, Record, Scalar
from ...engine.nodes.base import JsonSchema, walk
from ...reading.streams import MULTIPART


def media_types(accepted: list[str], tree: Node) -> list[str]:
    """A file can be sent only in a multipart form, which a client's tools should offer first."""
    if MULTIPART not in accepted or not any(map(_is_upload, walk(tree))):
        return accepted
    shape = shape_of(tree)
    fields = shape.fields if isinstance(shape, Record) else ()
    needs_file = any(field.required and _is_upload(field.node.core) for field in fields)
    return [MULTIPART] if needs_file else [MULTIPART, *(m for m in accepted if m != MULTIPART)]


def _is_upload(node: Node) -> bool:
    return isinstance(node, Scalar) and node.kind.gives is File


def encodings(tree: Node) -> dict[str, JsonSchema]:
    """OpenAPI's `encoding`: the allowed types of each part that is a file, or a list of files."""
    shape, found = shape_of(tree), {}
    for field in shape.fields if isinstance(shape, Record) else ():
        if extensions := _extensions(field.node):
            types = ", ".join(dict.fromkeys(map(_media_type, extensions)))
            found[str(field.key)] = {"contentType": types, "x-extensions": extensions}
    return found


def _extensions(root: Node) -> list[str]:
    nodes = list(walk(root))
    if any(isinstance(node, Record) for node in nodes):
        return []  # Its files are parts with other names.
    reasons = [
        each.reason for node in nodes if isinstance(node, Scalar) for each in node.constraints
    ]
    declared = [reason.params or {} for reason in reasons if reason.rule == "file_type"]
    return list(dict.fromkeys(name for params in declared for name in params.get("choices", ())))


def _media_type(extension: str) -> str:
    from puremagic.main import magic_header_array

    # Python's own table, and not the machine's, so that the document is the same everywhere.
    if known := MimeTypes().types_map[True].get(f".{extension}"):
        return known
    rows = (row for row in magic_header_array if row.extension == f".{extension}")
    return next((row.mime_type for row in rows if row.mime_type), "application/octet-stream")
