"""A pydantic model's validator for a partial update, which pydantic does not offer.

It is the model's own core schema, with every field optional and without defaults.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

_INNER = (
    "schema",
    "items_schema",
    "values_schema",
    "choices",
    "steps",
    "lax_schema",
    "strict_schema",
    "json_schema",
    "python_schema",
)
_LISTS = ("list", "tuple", "set", "frozenset")
_SUFFIX = ":partial"


class _Sent(set[str]):
    """As its `model_fields_set`, marks a model that has only the fields that were sent."""


def _core_schema(cls: Any) -> Any:
    cls.model_rebuild()  # It may have named a class that was not defined yet.
    return cls.__pydantic_core_schema__


def parts_of(cls: Any) -> Iterator[dict[Any, Any]]:
    """Every dict in the model's core schema."""
    pending, seen = [_core_schema(cls)], set()
    for each in pending:
        if isinstance(each, dict | list | tuple) and id(each) not in seen:
            seen.add(id(each))
            pending += each.values() if isinstance(each, dict) else each
            if isinstance(each, dict):
                yield each


def partial_validator(cls: Any, has_whole_items: bool) -> Any:
    from pydantic_core import SchemaValidator

    schema = _core_schema(cls)
    loosen = _Loosener(has_whole_items).schema
    if schema["type"] != "definitions":
        return SchemaValidator(loosen(schema))
    whole = schema["definitions"]
    loose = [loosen(each) | {"ref": each["ref"] + _SUFFIX} for each in whole]
    return SchemaValidator(
        {"type": "definitions", "schema": loosen(schema["schema"]), "definitions": whole + loose}
    )


class _Loosener:
    def __init__(self, has_whole_items: bool, config: Any = None) -> None:
        self.has_whole_items, self.config = has_whole_items, config

    def schema(self, schema: Any) -> Any:
        if isinstance(schema, list | tuple):
            return type(schema)(map(self.schema, schema))
        if not isinstance(schema, dict) or (self.has_whole_items and schema["type"] in _LISTS):
            return schema
        kind = schema["type"]
        if kind == "definition-ref":
            return schema | {"schema_ref": schema["schema_ref"] + _SUFFIX}
        if kind == "model":
            return self._model(schema)
        if kind in ("model-fields", "typed-dict"):
            return self._fields(schema)
        loose = {key: self._part(key, value) for key, value in schema.items() if key != "ref"}
        if kind in ("function-after", "function-wrap"):
            function = partial(_unless_absent, kind, schema["function"]["function"])
            loose["function"] = schema["function"] | {"function": function}
        return loose

    def _part(self, key: str, value: Any) -> Any:
        if key == "choices" and isinstance(value, dict):
            return {tag: self.schema(branch) for tag, branch in value.items()}
        return self.schema(value) if key in _INNER else value

    def _model(self, schema: Any) -> Any:
        inner = _Loosener(self.has_whole_items, schema.get("config")).schema(schema["schema"])
        if schema.get("root_model"):
            return inner
        function = {"type": "no-info", "function": partial(_sparse, schema["cls"])}
        return {"type": "function-after", "function": function, "schema": inner}

    def _fields(self, schema: Any) -> Any:
        fields = {}
        for name, field in schema["fields"].items():
            inner = field["schema"]
            inner = inner["schema"] if inner["type"] == "default" else inner
            fields[name] = {"type": "typed-dict-field", "required": False}
            fields[name] |= {"schema": self.schema(inner)}
            if "validation_alias" in field:
                fields[name]["validation_alias"] = field["validation_alias"]
        kept = {key: schema[key] for key in ("extras_schema", "extra_behavior") if key in schema}
        config = schema.get("config") or self.config or {}
        return {"type": "typed-dict", "fields": fields, "config": config, **kept}


def _sparse(cls: Any, values: dict[str, Any]) -> Any:
    model = cls.__new__(cls)
    private = {name: each.get_default() for name, each in cls.__private_attributes__.items()}
    state = {"__pydantic_fields_set__": _Sent(values), "__pydantic_private__": private}
    for name, value in (state | {"__dict__": values, "__pydantic_extra__": None}).items():
        object.__setattr__(model, name, value)
    return model


def _is_sparse(value: Any) -> bool:
    return type(getattr(value, "__pydantic_fields_set__", None)) is _Sent


def _unless_absent(kind: str, function: Callable[..., Any], value: Any, *more: Any) -> Any:
    """A validator that reads a field that was not sent has nothing to judge."""
    try:
        return function(value, *more)
    except AttributeError as error:
        model: Any = error.obj
        if not _is_sparse(model) or error.name not in type(model).model_fields:
            raise
        return value if kind == "function-after" else more[0](value)


def sent_values(value: Any) -> Any:
    """`value`, with a dict for each model that may lack fields."""
    if _is_sparse(value):
        value = vars(value)
    if type(value) is dict:
        return {key: sent_values(item) for key, item in value.items()}
    return type(value)(map(sent_values, value)) if type(value) in (list, tuple) else value
