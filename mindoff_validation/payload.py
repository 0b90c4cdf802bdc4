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
    """A schema that is ready to use. Make one with `compile_schema`.

    Pass it wherever a schema is taken. It is safe to share between threads. Inside another
    schema, it runs with the options of that schema.
    """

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
    """Compile a schema with its options, so that a mistake in it shows at import.

    Args:
        schema: A schema in any notation, such as a dataclass or a dict of rules.
        max_nesting_depth: Refuse data that has more than this many containers inside each other.
        validation_mode: "strict" checks the whole object. "basic" and "merge" check a partial
            update, where keys may be left out. With "merge", the items of a list must be whole.
        unknown: What to do with a key that the schema lacks: "drop", "keep" or "reject".
        omit_blank: Treat a key whose value is blank text as left out.

    Returns:
        A schema to give to `validate_schema`, `validate_request` or another schema.

    Raises:
        SchemaError: The schema or an option is wrong.

    Example:
        >>> line = compile_schema({"qty": "int|min:1"}, unknown="reject")
        >>> validate_schema({"qty": "2"}, line)
        {'qty': 2}
    """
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
    """Return a cleaned copy of `data`, or raise one error that lists every failure.

    With a compiled schema, an option applies only if it differs from the default.

    Args:
        data: The input, such as parsed JSON or a `QueryDict`. It is never changed.
        schema: A schema in any notation, such as a dataclass or a dict of rules.
        max_nesting_depth: Refuse data that has more than this many containers inside each other.
        validation_mode: "strict" checks the whole object. "basic" and "merge" check a partial
            update, where keys may be left out. With "merge", the items of a list must be whole.
        unknown: What to do with a key that the schema lacks: "drop", "keep" or "reject".
        omit_blank: Treat a key whose value is blank text as left out.
        is_aggregate: Gather the failures in the current scope, and return None if there are any.

    Returns:
        The cleaned data. A dataclass gives an instance, or a dict in a partial update.

    Raises:
        MindoffValidationError: The data is not valid. The error's code is `INVALID_PAYLOAD`.
        SchemaError: The schema or an option is wrong.

    Example:
        >>> validate_schema({"qty": "2", "note": "dropped"}, {"qty": "int|min:1"})
        {'qty': 2}
        >>> validate_schema({"qty": 0}, {"qty": "int|min:1"})
        Traceback (most recent call last):
        mindoff_validation.errors.MindoffValidationError: ... qty: must be at least 1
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
