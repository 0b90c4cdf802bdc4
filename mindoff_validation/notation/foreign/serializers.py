"""A DRF serializer class as a schema."""

from collections.abc import Mapping
from functools import partial
from itertools import islice
from typing import Any

from ...conf import conf
from ...engine.nodes import Field, Node, Nullable, Record
from ...engine.writer import Options
from ...failures import Failure
from ...failures.interop import detail_failures
from ...failures.portable import json_safe
from ...reading.current import current_request, current_view, prepare_for_request
from .base import Foreign, Shape
from .described import choice, class_names, limits, list_of, plain_field, scalar

_LISTS = {"ListSerializer", "ListField"}


class SerializerNode(Foreign):
    reads_forms = True

    def cleaned(self, data: Any, options: Options, failures: list[Failure]) -> Any:
        serializer = self.cls(data=data, partial=options.partial, context=_context())
        prepare_for_request(serializer)
        if options.whole_items:
            _make_items_whole(serializer, data)
        if serializer.is_valid():
            return serializer.validated_data
        failures += islice(detail_failures(serializer.errors), conf.max_failures + 1)
        return None

    def make_shape(self) -> Node:
        return _shape(self.cls(), ())


def _context() -> dict[str, Any]:
    request = current_request()
    return {} if request is None else {"request": request, "view": current_view(), "format": None}


def _make_items_whole(field: Any, data: Any) -> None:
    """DRF's fields ask the root whether the update is partial, so inside a list it says no."""
    if hasattr(field, "merges_patches"):
        field.merges_patches = True
    elif _LISTS.intersection(class_names(field)):
        field.run_validation = partial(_run_whole, field.root, field.run_validation)
    elif isinstance(data, Mapping):
        for name, inner in getattr(field, "fields", {}).items():
            _make_items_whole(inner, data.get(name, {} if hasattr(data, "getlist") else None))


def _run_whole(root: Any, run_validation: Any, data: Any) -> Any:
    root.partial = isinstance(data, type)  # DRF's `empty`: the list itself may be left out.
    try:
        return run_validation(data)
    finally:
        root.partial = True


def _shape(serializer: Any, around: tuple[type, ...]) -> Node:
    cls = type(serializer)
    if isinstance(own := getattr(cls, "_record", None), Record):  # A SchemaSerializer.
        output = partial(_output, cls, cls._write_only)
        return Shape(own.fields, own.patterns, own.unknown, output=output)
    if cls in around:
        return Record(unknown="keep")
    fields = {
        name: field
        for name, field in serializer.fields.items()
        if not field.read_only and "HiddenField" not in class_names(field)
    }
    hidden = {name for name, field in fields.items() if field.write_only}
    return Shape(
        tuple(_field(name, field, (*around, cls)) for name, field in fields.items()),
        cls=cls,
        name=cls.__name__,
        output=partial(_output, cls, hidden),
    )


def _field(name: str, field: Any, around: tuple[type, ...]) -> Field:
    source = field.source if field.source.isidentifier() else None
    node = _node(field, around)
    return Field(name, node, field.required, attribute=source, description=field.help_text)


def _node(field: Any, around: tuple[type, ...]) -> Node:
    names = class_names(field)
    if "SchemaField" in names:
        node: Node = field.compiled.tree
    elif _LISTS.intersection(names):
        node = list_of(_node(field.child, around), limits(field, list))
    elif "BaseSerializer" in names:
        node = _shape(field, around)
    elif "ManyRelatedField" in names:
        node = list_of(scalar({}), {})
    elif "MultipleChoiceField" in names:
        node = list_of(choice(field.choices), {})
    elif "ChoiceField" in names:
        node = choice([*field.choices, *[""] * field.allow_blank])
    elif "DictField" in names:
        node = Record(unknown="keep")
    else:
        node = plain_field(field)
    return Nullable(node) if field.allow_null else node


def _output(cls: Any, hidden: set[str], shape: Record, value: Any) -> Any:
    if not isinstance(value, Mapping):
        return json_safe(cls(value, context=_context()).data)
    # Cleaned data lacks what the read-only fields would look for.
    return {
        key: item for key, item in Record.dump_object(shape, value).items() if key not in hidden
    }
