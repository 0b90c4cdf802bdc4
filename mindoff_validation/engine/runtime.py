"""What generated code calls, off its fast path."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any

from ..conf import conf
from ..failures import Failure
from ..failures.interop import failures_of
from ..failures.paths import Path
from ..kit.buffer import Buffer, capped
from .advice import log_hidden_error
from .reasons import SKIPPED, TOO_DEEP, Reason
from .values import MISSING

# From a user's callable these mean "bad value". Any other exception is a bug, and propagates.
BAD_VALUE = (ValueError, TypeError, ArithmeticError, LookupError)


class Run(Buffer):
    """The state of one validation, and the scope of any `ensure_*` in a user's callable."""

    limit = 0  # Of recursion. -1 once it was passed, so that the run unwinds at once.
    path: Path = ()
    context: Any = None
    instance: object = None  # What the data updates.
    subject: tuple[Any, Any] | None = None  # The tree and the data, for nodes that look ahead.
    has_remainders = False
    batches: dict[Any, Any] | None = None
    lost_keys = 0  # The unknown keys that were dropped, by which a union weighs its branches.
    _outcomes: dict[tuple[Any, int], tuple[Any, list[Failure], int, Any]] | None = None

    def too_deep(self) -> Failure:
        self.limit = -1
        return TOO_DEEP.at()

    def gathered_at(self, reason: Reason, *path: Hashable) -> list[Failure]:
        return _placed(self.drain(), reason, path)

    # Two branches of a union that both recurse would visit each value exponentially often.
    def recall(self, function: Callable[..., Any], value: Any) -> Any:
        if self._outcomes is None:
            self._outcomes = {}
        return self._outcomes.get((function, id(value)))

    def remember(
        self,
        function: Callable[..., Any],
        value: Any,
        lost_before: int,
        cleaned: Any,
        found: list[Failure],
    ) -> Any:
        assert self._outcomes is not None
        if found:  # Bounded, or a value that is reached twice would double them at each level.
            found = _reportable(found)[: conf.max_failures + 1]
        lost, self.lost_keys = self.lost_keys - lost_before, lost_before
        # Holding the value keeps its id from being reused.
        outcome = self._outcomes[function, id(value)] = (cleaned, found, lost, value)
        return outcome


def values_of(data: dict[Any, Any], keys: list[Hashable]) -> list[Any]:
    return [data.get(key, MISSING) for key in keys]


def is_full(errors: list[Failure]) -> bool:
    if len(errors) <= conf.max_failures:
        return False
    errors.append(SKIPPED.at())  # So that no later step takes the unchecked rest for valid.
    return True


def failed_keys(errors: list[Failure], mark: int, depth: int) -> set[Hashable]:
    return {failure.path[depth] for failure in errors[mark:] if len(failure.path) > depth}


def relocate(errors: list[Failure], mark: int, *prefix: Hashable) -> None:
    for failure in errors[mark:]:
        failure.path = prefix + failure.path


def relocated(found: list[Failure], *prefix: Hashable) -> list[Failure]:
    return [failure.moved(prefix + failure.path) for failure in found]


def explain(error: Exception, reason: Reason, *path: Hashable) -> list[Failure]:
    """The failures that a user's callable meant by `error`."""
    if failures := failures_of(error):
        return _placed(failures, reason, path)
    if failures is None and not isinstance(error, BAD_VALUE):
        raise error
    log_hidden_error(error, path)
    return [reason.at(*path)]  # Without the exception's text, which often quotes the value.


def explain_validation(error: Exception, reason: Reason, *path: Hashable) -> list[Failure]:
    """For code that has a validation error of its own, where any other is a bug."""
    if failures_of(error) is None:
        raise error
    return explain(error, reason, *path)


def _placed(failures: list[Failure], reason: Reason, path: Path) -> list[Failure]:
    placed = relocated(failures, *path)
    for failure in placed:
        if failure.origin is None:
            failure.origin = reason
        elif failure.origin.error_class and not failure.origin.name:
            failure.origin = replace(reason, error_class=failure.origin.error_class)
    return placed


def settled(errors: list[Failure]) -> list[Failure]:
    """The failures of a finished run, as they are reported."""
    for failure in errors:
        if failure.origin is TOO_DEEP or failure.origin is SKIPPED:
            return capped(_reportable(errors))
    return capped(errors)


def _reportable(errors: list[Failure]) -> list[Failure]:
    kept, is_halted = [], False
    for failure in errors:
        origin = failure.origin
        if origin is not SKIPPED and not (is_halted and origin is TOO_DEEP):
            kept.append(failure)
            is_halted = is_halted or origin is TOO_DEEP
    return kept
