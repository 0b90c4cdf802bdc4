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
    """What `validate_data` returns. It is true if nothing failed.

    Attributes:
        failures: Each `Failure` that was found.
        data: With `mutate=True`, the cleaned top-level values in the order of the rules. It is
            None without that option, and after a failure.
    """

    failures: list[Failure]
    data: list[Any] | None = None  # With `mutate`, the cleaned top-level values, in rule order.

    @property
    def ok(self) -> bool:
        """Whether nothing failed."""
        return not self.failures

    @property
    def errors(self) -> list[str]:
        """A line of text for each failure, starting with its field if it has one."""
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
    """Check data against rules, and return a result to inspect, as validatedata does.

    Args:
        data: A dict, a list or one value. It is never changed.
        rule: A dict of rules for a dict, a list of rules for a list, or one rule for one value.
        mutate: Put the cleaned values in the result's `data`.
        raise_exceptions: Raise for bad data, instead of returning a false result.

    Raises:
        MindoffValidationError: The data is not valid, and `raise_exceptions` is true.
        SchemaError: A rule is wrong.

    Example:
        >>> validate_data({"email": "ada"}, {"email": "email"}).errors
        ['email: invalid email']
    """
    rules = _compiled.get(rule)
    errors: list[Failure] = []
    cleaned = rules.run(data, errors)
    if not errors:
        return DataResult(errors, rules.values(cleaned) if mutate else None)
    if raise_exceptions:
        raise aggregated_error(settled(errors), INVALID_PAYLOAD, AGGREGATED)
    return DataResult(settled(errors))
