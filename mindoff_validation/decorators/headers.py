"""The headers that a schema names, as a form for it to read."""

from typing import Any

from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict

from ..engine.form_data import shape_of
from ..engine.nodes import Node, Record, Sequence
from ..engine.nodes.sequences import split_text


def header_name(key: Any) -> str:
    """Servers drop a header whose name has an underscore, so there it stands for a hyphen."""
    return str(key).replace("_", "-")


def read_headers(request: HttpRequest, tree: Node) -> MultiValueDict[str, Any]:
    record, headers = shape_of(tree), request.headers
    assert isinstance(record, Record)
    if not record.fields:
        return MultiValueDict({name.lower(): [value] for name, value in headers.items()})
    form: MultiValueDict[str, Any] = MultiValueDict()
    for field in record.fields:
        if (value := headers.get(header_name(field.key))) is not None:
            # A server joins repeated headers with commas.
            items = split_text(value) if isinstance(shape_of(field.node), Sequence) else None
            form.setlist(str(field.key), items or [value.strip()])
    return form
