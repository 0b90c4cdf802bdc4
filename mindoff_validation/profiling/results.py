"""What a profile holds."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from ..failures import Failure

# The names of the fields around a step, and then its own. The whole validation is ().
StepPath: TypeAlias = tuple[str, ...]


@dataclass
class Cost:
    """The sum over every call of one step, with the steps inside it."""

    calls: int = 0
    seconds: float = 0
    queries: int = 0
    repeats: int = 0  # Queries that are identical to an earlier one.


class Query(NamedTuple):
    """Equal for identical queries."""

    database: str
    sql: str
    parameters: str


class QuerySource(NamedTuple):
    """The step that made a query, and the project's line, if any of its code was running."""

    step: StepPath
    line: str | None


@dataclass
class Profile:
    """One validation. A field that was never called has a cost of no calls."""

    costs: dict[StepPath, Cost] = field(default_factory=dict)
    queries: dict[Query, Counter[QuerySource]] = field(default_factory=dict)
    failures: list[Failure] = field(default_factory=list)
