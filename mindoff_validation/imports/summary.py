"""What a command says of a whole file. It keeps counts, and only the first few rows."""

from collections import Counter
from collections.abc import Iterator

from ..failures.paths import field_text
from .row import Row

_MOST_KINDS = 10
_FIRST_ROWS = 5
_WORDS = {"create": "new", "update": "changed", "unchanged": "unchanged"}


class Summary:
    def __init__(self, *, shows_actions: bool) -> None:
        self.total = self.failed = 0
        self._shows_actions = shows_actions
        self._actions: Counter[str] = Counter()
        self._counts: Counter[tuple[str, str]] = Counter()
        self._examples: dict[tuple[str, str], str] = {}
        self._first: list[Row] = []

    def add(self, row: Row) -> None:
        self.total += 1
        if row.ok:
            self._actions[row.action] += 1
            return
        self.failed += 1
        if len(self._first) < _FIRST_ROWS:
            self._first.append(row)
        for failure in row.failures:
            column = field_text(tuple(step for step in failure.path[:2] if isinstance(step, str)))
            kind = (column or "(row)", failure.rule)
            self._counts[kind] += 1
            if kind not in self._examples:
                self._examples[kind] = failure.message

    def lines(self) -> Iterator[str]:
        passed = f"{self.total - self.failed:,} passed"
        if self._shows_actions:
            passed = ", ".join(f"{self._actions[each]:,} {word}" for each, word in _WORDS.items())
        yield f"{self.total:,} rows: {passed}, {self.failed:,} failed."
        if not self.failed:
            return
        yield ""
        yield "The commonest failures, each with its first message:"
        commonest = self._counts.most_common(_MOST_KINDS)
        width = max(len(column) for (column, _), _ in commonest)
        for (column, rule), count in commonest:
            yield f"  {count:>7,}  {column:{width}}  {rule}: {self._examples[column, rule]}"
        yield ""
        yield "The first rows that failed:"
        for row in self._first:
            yield f"  row {row.number}: {'; '.join(map(str, row.failures))}"
