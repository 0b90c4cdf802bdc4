"""A profile as lines of text."""

from collections.abc import Iterator

from ..failures.text import shorten
from .results import Cost, Profile, StepPath


def lines_of(profile: Profile) -> Iterator[str]:
    """The table of steps, the identical queries, and the failures."""
    yield from _table(profile.costs)
    yield from _identical_queries(profile)
    yield ""
    yield f"{len(profile.failures)} failure(s):" if profile.failures else "The payload is valid."
    for failure in profile.failures:
        yield f"  {failure}"


def _table(costs: dict[StepPath, Cost]) -> Iterator[str]:
    inside: dict[StepPath, dict[StepPath, None]] = {}
    for path in costs:
        for length in range(len(path)):
            inside.setdefault(path[:length], {})[path[: length + 1]] = None

    def rows(path: StepPath) -> Iterator[str]:
        name = "  " * len(path) + (path[-1] if path else "is_valid()")
        yield f"{_figures(costs.get(path, Cost()))}  {name}"
        for inner in inside.get(path, ()):
            yield from rows(inner)

    yield f"{'ms':>9} {'calls':>6} {'queries':>8} {'repeats':>8}  step"
    yield from rows(())
    if not all(cost.calls for cost in costs.values()):
        yield "A field with - ran in compiled code, or not at all. The step around it has its cost."


def _figures(cost: Cost) -> str:
    if not cost.calls:
        return f"{'-':>9} {'':24}"
    return f"{cost.seconds * 1000:9.2f} {cost.calls:6} {cost.queries:8} {cost.repeats:8}"


def _identical_queries(profile: Profile) -> Iterator[str]:
    whole = profile.costs[()]
    if whole.repeats:
        yield ""
        yield f"{whole.repeats} of {whole.queries} queries repeat an earlier one, with its values:"
    for query, origins in sorted(profile.queries.items(), key=lambda pair: -pair[1].total()):
        if origins.total() > 1:
            yield f"  {origins.total()} times on {query.database}: {_outline(query.sql)}"
            for (step, line), count in origins.most_common():
                source = f" from {line}" if line else ""
                yield f"    {count}{source} in {'.'.join(step) or 'is_valid()'}"


def _outline(sql: str) -> str:
    """The statement without its list of columns, which says least about it."""
    _, has_table, rest = sql.partition(" FROM ")
    is_read = has_table and sql.startswith("SELECT ")
    return shorten(f"SELECT ... FROM {rest}" if is_read else sql, 200)
