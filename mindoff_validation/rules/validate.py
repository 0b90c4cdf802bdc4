"""`validate_data`: a result to inspect, with errors as lines of text."""

from dataclasses import dataclass, replace
from typing import Any

from ..engine.nodes import Node, Record
from ..engine.nodes.sequences import NOT_A_LIST
from ..engine.runner import Runner
from ..engine.runtime import settled
from ..engine.writer import Options
from ..errors import SchemaError
from ..failures import INVALID_PAYLOAD, Failure
from ..kit.scopes import aggregated_error
from ..kit.singleton import AGGREGATED
from ..notation import Translator
from ..notation.cache import DefinitionCache
from .rule import Mirrors, unkeyed

_DIALECT = Mirrors(keeps_skipped=True)


@dataclass(slots=True)
class DataResult:
    failures: list[Failure]
    data: list[Any] | None = None  # With `mutate`, the cleaned top-level values, in rule order.

    @property
    def ok(self) -> bool:
        return not self.failures

    @property
    def errors(self) -> list[str]:
        texts = ((f.field, getattr(f.origin, "short", None) or f.message) for f in self.failures)
        return [text if field is None else f"{field}: {text}" for field, text in texts]

    def __bool__(self) -> bool:
        return not self.failures


class _Rules:
    def __init__(self, rule: Any) -> None:
        self.is_positional = isinstance(rule, list | tuple)
        self.node = (
            _positional(rule) if self.is_positional else Translator(_DIALECT).root(unkeyed(rule))
        )
        self.check = Runner(self.node, Options()).run

    def run(self, data: Any, errors: list[Failure]) -> Any:
        if self.is_positional:
            if not isinstance(data, list | tuple):
                return errors.append(NOT_A_LIST.at())
            return self.check(dict(enumerate(data)), errors)
        return self.check(data, errors)

    def values(self, cleaned: Any) -> list[Any]:
        core = self.node.core
        if isinstance(core, Record) and core.fields and isinstance(cleaned, dict):
            return [cleaned.get(field.name) for field in core.fields]
        return [cleaned]


def _positional(rules: Any) -> Node:
    tr = Translator(_DIALECT)
    try:
        return replace(tr.record(dict(enumerate(rules))), unknown="reject")
    except SchemaError as error:
        if len(rules) == 1 and error.path == (0,):  # The only rule needs no place.
            raise SchemaError(error.reason) from None
        raise


_compiled = DefinitionCache(_Rules)


def validate_data(
    data: Any, rule: Any, *, mutate: bool = False, raise_exceptions: bool = False
) -> DataResult:
    """Check a dict against a field map, a list against a list of rules, or a value against one."""
    rules = _compiled.get(rule)
    errors: list[Failure] = []
    cleaned = rules.run(data, errors)
    if not errors:
        return DataResult(errors, rules.values(cleaned) if mutate else None)
    if raise_exceptions:
        raise aggregated_error(settled(errors), INVALID_PAYLOAD, AGGREGATED)
    return DataResult(settled(errors))
