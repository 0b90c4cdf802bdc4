"""`validate_schema` and `compile_schema`, for any notation."""

from typing import Any, Literal, TypeVar, get_args, overload

from .engine.nodes import Node
from .engine.runner import Runner
from .engine.runtime import settled
from .engine.writer import Options, Unknown
from .errors import SchemaError
from .failures import INVALID_PAYLOAD, Failure
from .failures.text import suggest
from .kit.buffer import current_buffer
from .kit.scopes import aggregated_error
from .kit.singleton import AGGREGATED
from .notation import Embedded, Translator
from .notation.cache import DefinitionCache
from .rules.rule import FIELD_MAPS

__all__ = ["CompiledSchema", "compile_schema", "validate_schema"]

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
ValidationMode = Literal["strict", "basic", "merge"]
PatchMode = Literal["basic", "merge", "whole"]


class CompiledSchema(Runner[T_co], Embedded):
    """What `compile_schema` returns. It nests in other schemas, where their options apply."""

    def node(self, tr: Translator) -> Node:
        return self.tree


def _compile(schema: Any) -> CompiledSchema[Any]:
    return CompiledSchema(Translator(FIELD_MAPS).root(schema), Options())


_compiled = DefinitionCache(_compile)


@overload
def compile_schema(
    schema: type[T],
    *,
    max_nesting_depth: int | None = ...,
    validation_mode: Literal["strict"] = ...,
    unknown: Unknown = ...,
    omit_blank: bool = ...,
) -> CompiledSchema[T]: ...


@overload
def compile_schema(
    schema: object,
    *,
    max_nesting_depth: int | None = ...,
    validation_mode: ValidationMode = ...,
    unknown: Unknown = ...,
    omit_blank: bool = ...,
) -> CompiledSchema[Any]: ...


def compile_schema(
    schema: object,
    *,
    max_nesting_depth: int | None = None,
    validation_mode: ValidationMode = "strict",
    unknown: Unknown = "drop",
    omit_blank: bool = False,
) -> CompiledSchema[Any]:
    """Compile a schema in any notation. A wrong one raises SchemaError."""
    compiled = schema if isinstance(schema, CompiledSchema) else _compiled.get(schema)
    changes: dict[str, Any] = {}
    if validation_mode != "strict":
        mode = _chosen("validation_mode", validation_mode, ValidationMode)
        changes |= {"partial": True, "whole_items": mode == "merge"}
    if unknown != "drop":
        changes["unknown"] = _chosen("unknown", unknown, Unknown)
    if omit_blank:
        changes["omit_blank"] = True
    if max_nesting_depth is not None:
        if type(max_nesting_depth) is not int or max_nesting_depth < 0:
            raise SchemaError("max_nesting_depth must be None or an integer of 0 or more.")
        changes["max_depth"] = max_nesting_depth
    return compiled.variant(**changes) if changes else compiled


def merges(patch_mode: str) -> bool:
    """Whether a PATCH replaces lists whole. An unknown mode is a SchemaError."""
    return _chosen("patch_mode", patch_mode, PatchMode) == "merge"


def _chosen(name: str, value: str, choices: Any) -> str:
    if value not in get_args(choices):
        raise SchemaError(f"Unknown {name} {value!r}. {suggest(value, get_args(choices))}")
    return value


@overload
def validate_schema(
    data: object,
    schema: type[T] | CompiledSchema[T],
    *,
    max_nesting_depth: int | None = ...,
    validation_mode: Literal["strict"] = ...,
    unknown: Unknown = ...,
    omit_blank: bool = ...,
    is_aggregate: Literal[False] = ...,
) -> T: ...


@overload
def validate_schema(
    data: object,
    schema: type[T] | CompiledSchema[T],
    *,
    max_nesting_depth: int | None = ...,
    validation_mode: Literal["strict"] = ...,
    unknown: Unknown = ...,
    omit_blank: bool = ...,
    is_aggregate: bool,
) -> T | None: ...


@overload
def validate_schema(
    data: object,
    schema: object,
    *,
    max_nesting_depth: int | None = ...,
    validation_mode: ValidationMode = ...,
    unknown: Unknown = ...,
    omit_blank: bool = ...,
    is_aggregate: bool = ...,
) -> Any: ...


def validate_schema(
    data: object,
    schema: Any,
    *,
    max_nesting_depth: int | None = None,
    validation_mode: ValidationMode = "strict",
    unknown: Unknown = "drop",
    omit_blank: bool = False,
    is_aggregate: bool = False,
) -> Any:
    """Return a cleaned copy of `data`, or raise one MindoffValidationError with every fault.

    With `is_aggregate`, the failures join the caller's instead, and the result is then None.
    """
    has_options = validation_mode != "strict" or unknown != "drop" or omit_blank
    if has_options or max_nesting_depth is not None:
        schema = compile_schema(
            schema,
            max_nesting_depth=max_nesting_depth,
            validation_mode=validation_mode,
            unknown=unknown,
            omit_blank=omit_blank,
        )
    elif type(schema) is not CompiledSchema:
        schema = _compiled.get(schema)
    errors: list[Failure] = []
    cleaned = schema.run(data, errors)
    if not errors:
        return cleaned
    if is_aggregate:
        buffer = current_buffer()
        for failure in settled(errors):
            if buffer.admits_one():
                buffer.append(failure)
        return None
    raise aggregated_error(settled(errors), INVALID_PAYLOAD, AGGREGATED)
