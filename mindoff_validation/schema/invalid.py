"""Our error, with the attributes that users of voluptuous expect."""

from collections.abc import Hashable, Iterable

from ..errors import MindoffValidationError
from ..failures import INVALID_PAYLOAD, Failure
from ..failures.wording import UserText
from ..kit.singleton import AGGREGATED


class Invalid(MindoffValidationError):
    """One fault. Raise it from your own validator to word the failure."""

    def __init__(self, message: UserText, path: Iterable[Hashable] | None = None) -> None:
        self.message, self.code = message, INVALID_PAYLOAD
        self.failures = [Failure(tuple(path or ()), "invalid", message)]

    @property
    def msg(self) -> str:
        return self.failures[0].message if self.failures else str(self.message)

    @property
    def path(self) -> list[Hashable]:
        return list(self.failures[0].path) if self.failures else []


class MultipleInvalid(Invalid):
    """Every fault. Its own `msg` and `path` are those of the first."""

    def __init__(self, errors: Iterable[Invalid] = ()) -> None:
        self.message, self.code = AGGREGATED, INVALID_PAYLOAD
        self.failures = [failure for error in errors for failure in error.failures]

    @property
    def errors(self) -> list[Invalid]:
        return [Invalid._of([failure], self.code, failure.message) for failure in self.failures]
