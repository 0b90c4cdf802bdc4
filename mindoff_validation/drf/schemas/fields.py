"""`SchemaField`, and the fields that show a schema in DRF's forms."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from django.apps import apps
from django.core.exceptions import FieldDoesNotExist
from django.core.files import File
from django.db import models
from rest_framework import serializers

from ...conf import conf
from ...engine.nodes import Field, Node, Nullable, Record, Scalar, Sequence
from ...engine.nodes.base import dump
from ...engine.runtime import settled
from ...engine.values import MISSING
from ...failures import Failure
from ...internals.drf import set_arguments
from ...payload import compile_schema
from ...reading.json_text import JsonError, read_json
from ..details import with_failures
from ..interface import AnyField
from .running import run_in


class JsonText(str):
    """DRF's forms show this as it is, instead of encoding it as JSON."""

    is_json_string = True


class _Untouched:
    """The start of a JSON field: an empty box in a form, and `raw` in Raw data."""

    is_json_string = True

    def __init__(self, raw: object) -> None:
        self._raw = raw

    def __bool__(self) -> bool:
        return False

    def __str__(self) -> str:
        return ""

    def tolist(self) -> object:
        """DRF's JSON encoder asks for this."""
        return self._raw


class SchemaField(serializers.JSONField):
    """A serializer field for a JSON value that must pass a schema.

    The value is checked whole, in a partial update too.

    Args:
        schema: A schema in any notation.
        **kwargs: The arguments of DRF's `JSONField`, such as `required`.

    Raises:
        SchemaError: The schema is wrong.

    Example:
        >>> class Customer(serializers.Serializer):
        ...     address = SchemaField({"city": str, "floor": "int|min:0"})
        >>> customer = Customer(data={"address": {"city": "Leeds", "floor": "2"}})
        >>> customer.is_valid(), customer.validated_data
        (True, {'address': {'city': 'Leeds', 'floor': 2}})
    """

    def __init__(self, schema: object, **kwargs: Any) -> None:
        self.compiled = compile_schema(schema)
        if type(self).__init__ is SchemaField.__init__:
            set_arguments(self, (self.compiled,), dict(kwargs))  # Copies need not compile again.
        kwargs.setdefault("allow_null", isinstance(self.compiled.tree, Nullable))
        super().__init__(**kwargs)

    def get_initial(self) -> Any:
        if (given := super().get_initial()) is not None:
            return given
        return _Untouched(_outline(self.compiled.tree, 4))

    @property
    def style(self) -> dict[str, Any]:
        """DRF's own template would show only the keys of nested failures."""
        is_chosen = self._style.keys() & {"template", "base_template"}
        if is_chosen or not apps.is_installed("mindoff_validation"):
            return self._style
        return self._style | {"template": "mindoff_validation/schema_field.html"}

    @style.setter
    def style(self, style: dict[str, Any]) -> None:
        self._style = style

    def get_value(self, dictionary: Mapping[str, object]) -> Any:
        value = super().get_value(dictionary)
        if not getattr(value, "is_json_string", False) or value.strip():
            return value
        is_partial = getattr(self.root, "partial", False)
        default: object = self.default
        if self.allow_null and (is_partial or default is serializers.empty):
            return None
        return value if is_partial and self.required else serializers.empty

    def to_internal_value(self, data: Any) -> Any:
        if getattr(data, "is_json_string", False):
            if not data.strip():
                self.fail("required")
            try:
                data = read_json(data, conf.max_depth)
            except JsonError:
                self.fail("invalid")
            if data is None and self.allow_null:
                return None
        errors: list[Failure] = []
        cleaned = run_in(self, self.compiled, data, errors)
        if errors:
            raise serializers.ValidationError(with_failures([], settled(errors)))
        return self.to_representation(cleaned) if self._is_for_json_column() else cleaned

    def _is_for_json_column(self) -> bool:
        """Dates and decimals would fail to save there, so the value stays in its JSON form."""
        model = getattr(getattr(self.parent, "Meta", None), "model", None)
        try:
            return bool(model and isinstance(model._meta.get_field(self.source), models.JSONField))
        except FieldDoesNotExist:
            return False

    def to_representation(self, value: object) -> Any:
        return dump(self.compiled.tree, value)


_BY_TYPE: dict[type, type[AnyField]] = {
    bool: serializers.BooleanField,
    int: serializers.IntegerField,
    date: serializers.DateField,
    File: serializers.FileField,
}


def display_fields(record: Record, write_only: frozenset[str]) -> Iterator[tuple[str, AnyField]]:
    """DRF's fields that show this record in forms and OPTIONS. They never validate."""
    for field in record.fields:
        options = {
            "required": field.required,
            "write_only": field.key in write_only,
            "label": field.label,
        }
        yield str(field.key), _display_field(field, options)


def _display_field(field: Field, options: dict[str, Any]) -> AnyField:
    core = field.node.core
    if isinstance(core, Record | Sequence):
        outline = _outline(core, 4)
        initial: Any = outline if field.required else _Untouched(outline)
        return serializers.JSONField(initial=initial, style={"rows": 8}, **options)
    if field.default and field.default.value not in (None, MISSING):
        options["initial"] = dump(core, field.default.value)
    if not isinstance(core, Scalar):
        return serializers.CharField(**options)
    if choices := core.kind.schema.get("enum"):
        return serializers.ChoiceField(choices, allow_blank=not field.required, **options)
    return _BY_TYPE.get(core.kind.gives, serializers.CharField)(**options)


def _outline(node: Node, depth: int) -> object:
    """The shape of a value, for someone to fill in."""
    core = node.core
    if depth and isinstance(core, Record):
        return {str(f.key): _outline(f.node, depth - 1) for f in core.fields if f.required}
    return [_outline(core.item, depth - 1)] if depth and isinstance(core, Sequence) else None
