"""A pydantic model's validator for a partial update, which pydantic does not offer.

It is the model's own core schema, with every field optional and without defaults.
"""

from collections.abc import Iterator
from functools import partial
from typing import Any

from .pydantic_keys import paths_by_field
from .pydantic_unsent import PartialValidator, is_sparse, sparse_model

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


def _core_schema(cls: Any) -> Any:
    cls.model_rebuild()  # It may have named a class that was not defined yet.
    return cls.__pydantic_core_schema__


def parts_of(cls: Any, without: str = "") -> Iterator[dict[Any, Any]]:
    """Every dict in the model's core schema, but for those under the key `without`."""
    pending, seen = [_core_schema(cls)], set()
    for each in pending:
        if isinstance(each, dict | list | tuple) and id(each) not in seen:
            seen.add(id(each))
            if isinstance(each, dict):
                pending += (value for key, value in each.items() if key != without)
                yield each
            else:
                pending += each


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
    def __init__(
        self, has_whole_items: bool, config: Any = None, keys: frozenset[object] = frozenset()
    ) -> None:
        self.has_whole_items, self.config = has_whole_items, config
        self.keys = keys  # Of the fields that a validator at this place can read.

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
        if kind.startswith("function-"):
            keys = self.keys | _keys_of_model(schema.get("schema"))
            takes_info = schema["function"]["type"] != "no-info"
            function = PartialValidator(kind, schema["function"]["function"], takes_info, keys)
            loose["function"] = schema["function"] | {"function": function}
        return loose

    def _part(self, key: str, value: Any) -> Any:
        if key == "choices" and isinstance(value, dict):
            return {tag: self.schema(branch) for tag, branch in value.items()}
        return self.schema(value) if key in _INNER else value

    def _model(self, schema: Any) -> Any:
        keys = _keys_of_model(schema)
        inner = _Loosener(self.has_whole_items, schema.get("config"), keys).schema(schema["schema"])
        if schema.get("root_model"):
            return inner
        function = {"type": "no-info", "function": partial(sparse_model, schema["cls"])}
        return {"type": "function-after", "function": function, "schema": inner}

    def _fields(self, schema: Any) -> Any:
        fields: dict[str, dict[str, Any]] = {}
        for name, field in schema["fields"].items():
            inner = field["schema"]
            inner = inner["schema"] if inner["type"] == "default" else inner
            loosener = _Loosener(self.has_whole_items, self.config, frozenset(fields))
            fields[name] = {"type": "typed-dict-field", "required": False}
            fields[name] |= {"schema": loosener.schema(inner)}
            if "validation_alias" in field:
                fields[name]["validation_alias"] = field["validation_alias"]
        kept = {key: schema[key] for key in ("extras_schema", "extra_behavior") if key in schema}
        config = schema.get("config") or self.config or {}
        return {"type": "typed-dict", "fields": fields, "config": config, **kept}


def _keys_of_model(schema: Any) -> frozenset[object]:
    """The keys that a model reads, if the schema is a model or a validator around one."""
    while schema and schema["type"].startswith("function-"):
        schema = schema.get("schema")
    if not schema or schema["type"] != "model":
        return frozenset()
    paths = paths_by_field(schema["cls"]).values()
    return frozenset(path[0] for choices in paths for path in choices)


def sent_values(value: Any) -> Any:
    """`value`, with a dict for each model that may lack fields."""
    if is_sparse(value):
        value = vars(value)
    if type(value) is dict:
        return {key: sent_values(item) for key, item in value.items()}
    return type(value)(map(sent_values, value)) if type(value) in (list, tuple) else value
