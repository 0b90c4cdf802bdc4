"""A pydantic model as a schema."""

import json
from collections.abc import Hashable, Iterator, Mapping
from functools import cached_property
from typing import Any

from django.core.files import File

from ...conf import conf
from ...engine.converters import kinds
from ...engine.nodes import Anything, Default, Field, Node, Nullable, Record, Ref, Scalar, Union
from ...engine.nodes.base import JsonSchema
from ...engine.nodes.records import NOT_A_DICT, UNKNOWN_KEY, Pattern
from ...engine.reasons import REQUIRED
from ...engine.writer import Options
from ...errors import MindoffValidationError
from ...failures import Failure
from ...failures.interop import failures_of
from ...failures.portable import is_pydantic_model, json_safe
from ...kit.buffer import current_buffer
from .base import Foreign, Shape
from .described import list_of, scalar
from .pydantic_keys import KeyPath, drop_assumed_checkboxes, paths_by_field
from .pydantic_partial import partial_validator, parts_of, sent_values

_OURS = {"missing": REQUIRED, "extra_forbidden": UNKNOWN_KEY, "model_type": NOT_A_DICT}
_LIST_KEYWORDS = ("minItems", "maxItems")
_FILE = {"type": "string", "format": "binary", "x-upload": True}


class _CaughtByPydantic(MindoffValidationError, ValueError):
    """Any other exception of a validator would lose its place, and end the validation."""


class ModelNode(Foreign):
    gives_object = True

    @cached_property
    def _partial_validators(self) -> dict[bool, Any]:
        return {merges: partial_validator(self.cls, merges) for merges in (False, True)}

    @cached_property
    def _is_strict(self) -> bool:
        # A type such as Path has a strict schema too, which only a strict model uses.
        parts = parts_of(self.cls, without="strict_schema")
        return any(part.get("strict") is True for part in parts)

    @cached_property
    def _key_paths(self) -> frozenset[KeyPath]:
        """Every name and alias of a field, in this model and in those inside it."""
        paths: set[KeyPath] = set()
        for cls in _classes_in(self.cls):
            for name, aliases in paths_by_field(cls).items():
                paths.update([(name,), *aliases])
        return frozenset(paths)

    def cleaned(self, data: Any, options: Options, failures: list[Failure]) -> Any:
        from pydantic_core import ValidationError

        if options.partial:
            validator = self._partial_validators[options.whole_items]
            from_python, from_json = validator.validate_python, validator.validate_json
        else:
            from_python, from_json = self.cls.model_validate, self.cls.model_validate_json
        if options.text:
            drop_assumed_checkboxes(self.shape, data)
        # A strict model takes a date as text only from JSON, and a number as text never.
        text = _as_json(data) if self._is_strict and not options.text else None
        scope = current_buffer()
        outer, scope.raises = scope.raises, _CaughtByPydantic
        try:
            strict = False if options.text else None
            model = from_python(data, strict=strict) if text is None else from_json(text)
        except ValidationError as error:
            for each in error.errors(include_url=False)[: conf.max_failures + 1]:
                failures += _failures(each, _path(each, data, self._key_paths))
            return None
        finally:
            scope.raises = outer
        return sent_values(model) if options.partial else model

    def make_shape(self) -> Node:
        schema = _json_schema(self.cls)
        return _Shapes(self.cls, schema.get("$defs", {})).node(schema)


def _classes_in(cls: Any) -> list[Any]:
    return [part["cls"] for part in parts_of(cls) if part.get("type") in ("model", "dataclass")]


def _json_schema(cls: Any) -> JsonSchema:
    """The model's own, where one field that JSON cannot hold does not cost the others theirs."""
    from pydantic.json_schema import GenerateJsonSchema

    class Lenient(GenerateJsonSchema):
        ignored_warning_kinds = {"skipped-choice", "non-serializable-default"}

        def handle_invalid_for_json_schema(self, schema: Any, error_info: str) -> JsonSchema:
            kind = schema.get("cls")
            return dict(_FILE) if isinstance(kind, type) and issubclass(kind, File) else {}

    schema: JsonSchema = cls.model_json_schema(schema_generator=Lenient)
    return schema


def _as_json(data: Any) -> str | None:
    """None unless JSON holds the data as it is. It would change a tuple, or a number as a key."""
    try:
        text = json.dumps(data)
        return text if json.loads(text) == data else None
    except (TypeError, ValueError, RecursionError):
        return None


def _failures(error: Mapping[str, Any], path: tuple[Hashable, ...]) -> list[Failure]:
    kind = error["type"]
    if kind in _OURS:
        return [_OURS[kind].at(*path)]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, Exception) and (found := failures_of(cause)):
        return [failure.moved((*path, *failure.path)) for failure in found]
    is_users = kind in ("value_error", "assertion_error") and cause is not None
    return [Failure(path, kind, str(cause) if is_users and str(cause) else error["msg"])]


def _path(
    error: Mapping[str, Any], data: Any, key_paths: frozenset[KeyPath]
) -> tuple[Hashable, ...]:
    """pydantic's location, without the names of a union's branches."""
    steps = error["loc"]
    last: KeyPath = ()
    if error["type"] == "missing":
        endings = (steps[start:] for start in range(len(steps)))
        last = next((ending for ending in endings if ending in key_paths), steps[-1:])
        steps = steps[: len(steps) - len(last)]
    path, value = _followed(steps, data)
    # A branch may be named like a key beside it.
    for index in range(len(steps) if value != error["input"] else 0):
        shorter, value = _followed(steps[:index] + steps[index + 1 :], data)
        if value is error["input"] and (last or shorter[-1:] == steps[-1:]):
            return (*shorter, *last)
    is_about_an_unsent_field = not last and isinstance(value, Mapping) and value != error["input"]
    if is_about_an_unsent_field:  # Its default failed, or a validator supplied it.
        last = _from_first_field(steps, path, key_paths)
    return (*path, *last)


def _from_first_field(
    steps: KeyPath, followed: tuple[Hashable, ...], key_paths: frozenset[KeyPath]
) -> KeyPath:
    """The fields and indexes among the steps that the data does not have."""
    rest = steps
    for step in followed:
        rest = rest[rest.index(step) + 1 :]
    kept = [step for step in rest if (step,) in key_paths or isinstance(step, int)]
    return tuple(kept) if kept and isinstance(kept[0], str) else ()


def _followed(steps: tuple[Any, ...], value: Any) -> tuple[tuple[Hashable, ...], Any]:
    path = []
    for step in steps:
        is_index = isinstance(value, list | tuple) and type(step) is int and step < len(value)
        if is_index or (isinstance(value, Mapping) and step in value):
            path.append(step)
            value = value[step]
    return tuple(path), value


class _Shapes:
    """Nodes for the model's own JSON Schema."""

    def __init__(self, cls: Any, definitions: Mapping[str, JsonSchema]) -> None:
        self.cls, self.definitions = cls, definitions
        self.known: dict[str, Node] = {}
        self.models = {_title_of(each): each for each in _classes_in(cls)}

    def node(self, schema: JsonSchema) -> Node:
        if _FILE.items() <= schema.items():
            return Scalar(kinds.instance_of(File))
        if "$ref" in schema:
            return self._defined(schema["$ref"].rpartition("/")[2])
        if branches := schema.get("anyOf") or schema.get("oneOf"):
            others = tuple(self.node(each) for each in branches if each != {"type": "null"})
            node = others[0] if len(others) == 1 else Union(others)
            return Nullable(node) if len(others) < len(branches) else node
        if schema.get("type") == "array":
            keywords = {key: schema[key] for key in _LIST_KEYWORDS if key in schema}
            return list_of(self.node(schema.get("items", {})), keywords)
        if schema.get("type") == "object":
            return self._record(schema)
        kept = {key: value for key, value in schema.items() if key not in ("title", "default")}
        if "const" in kept:  # OpenAPI 3.0 has no const.
            kept["enum"] = [kept.pop("const")]
        return scalar({} if "$ref" in json.dumps(kept) else kept)

    def _defined(self, name: str) -> Node:
        if isinstance(known := self.known.get(name), Ref):
            known.is_used = True
        elif known is None:
            ref = self.known[name] = Ref(name)
            self.known[name] = ref.resolved(self.node(self.definitions[name]))
        return self.known[name]

    def _record(self, schema: JsonSchema) -> Node:
        rest = schema.get("additionalProperties")
        if "properties" not in schema:
            value = self.node(rest if isinstance(rest, dict) else {})
            return Record(patterns=(Pattern(scalar({}), value),), unknown="reject")
        paths = paths_by_field(self.models.get(schema.get("title")))
        names = {path[0]: name for name in paths for path in paths[name] if len(path) == 1}
        fields = [
            Field(
                key,
                self.node(inner),
                key in schema.get("required", ()),
                Default(inner["default"]) if "default" in inner else None,
                attribute=names.get(key),
                description=inner.get("description"),
            )
            for key, inner in schema["properties"].items()
        ]
        unknown = "reject" if rest is False else None
        aliases = tuple(_aliases(fields, paths))
        return Shape(tuple(fields), unknown=unknown, cls=self.cls, output=_output, aliases=aliases)  # type: ignore[arg-type]


def _title_of(cls: Any) -> Any:
    return getattr(cls, "model_config", {}).get("title") or cls.__name__


def _aliases(
    fields: list[Field], paths: Mapping[str, list[KeyPath]]
) -> Iterator[tuple[Hashable, Field]]:
    for field in fields:
        for key, *inside in paths.get(str(field.attribute or field.key), ()):
            if not inside:
                yield key, field
            else:  # An AliasPath, whose first key holds a list or an object.
                holder = list_of(Anything(), {}) if isinstance(inside[0], int) else Anything()
                yield key, Field(key, holder, False)


def _output(shape: Record, value: Any) -> Any:
    if is_pydantic_model(value):
        return json_safe(value)
    return Record.dump_object(shape, value)
