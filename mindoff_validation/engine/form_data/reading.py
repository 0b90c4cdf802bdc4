"""What came of reading a form, and how its failures are told in the client's terms."""

from typing import Any

from ...failures import Failure
from ...failures.paths import Path
from ..reasons import Reason


class _Unreadable:
    """Stands in the data for a value that was refused, so that it keeps its place."""


class FormReading:
    """Paths here count a list's items from 0, as the data does."""

    def __init__(self, data: object) -> None:
        self.data: Any = data
        self.refusals: dict[Path, Reason] = {}
        self.sent_indexes: dict[Path, list[int]] = {}  # Of the lists that were sent with gaps.

    def refuse(self, path: Path, reason: Reason) -> object:
        self.refusals[path] = reason
        return _Unreadable()

    def restate(self, errors: list[Failure], start: int = 0) -> None:
        """Add our refusals to the failures from `start` on, and give all the client's indexes."""
        if self.refusals:
            errors[start:] = self._with_refusals(errors[start:])
        if self.sent_indexes:
            errors[start:] = [each.moved(self._as_sent(each.path)) for each in errors[start:]]

    def _with_refusals(self, found: list[Failure]) -> list[Failure]:
        """A refusal takes the place of whatever the schema said of its stand-in."""
        untold, told = dict(self.refusals), []
        for failure in found:
            if failure.path not in self.refusals:
                told.append(failure)
            elif reason := untold.pop(failure.path, None):
                told.append(reason.at(*failure.path))
        return told + [reason.at(*path) for path, reason in untold.items()]

    def _as_sent(self, path: Path) -> Path:
        steps = list(path)
        for depth, step in enumerate(path):
            if type(step) is int:
                sent = self.sent_indexes.get(path[:depth], ())
                steps[depth] = sent[step] if 0 <= step < len(sent) else step
        return tuple(steps)
