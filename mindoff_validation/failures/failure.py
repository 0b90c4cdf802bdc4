"""The one record of something that went wrong, whichever check or notation found it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

from .paths import Path, field_text
from .portable import picklable
from .text import one_line
from .wording import Message, Wording, active_translation

VALIDATION_ERR = "VALIDATION_ERR"
INVALID_PAYLOAD = "INVALID_PAYLOAD"
TOO_MANY_FAILURES = "too_many_failures"


class Failure:
    """`path` says where, `rule` and `message` say what, and `code` picks the response."""

    __slots__ = ("code", "origin", "path", "rule", "source", "type", "wording")

    def __init__(
        self,
        path: Path,
        rule: str,
        message: Wording,
        code: str = VALIDATION_ERR,
        type: str = "ValueError",
        origin: Any = None,
    ) -> None:
        self.path = path
        self.rule = rule
        self.wording = message
        self.code = code
        self.type = type  # The native exception's name.
        self.origin = origin  # The engine's Reason, for notations that report in their own terms.
        self.source: str | None = None

    @property
    def field(self) -> str | None:
        return field_text(self.path)

    @property
    def message(self) -> str:
        return str(self.wording)

    @property
    def context(self) -> dict[str, Any]:
        return {}

    def moved(self, path: Path) -> Self:
        """A copy of this failure at another path."""
        moved = type(self)(path, self.rule, self.wording, self.code, self.type, self.origin)
        moved.source = self.source
        return moved

    def state(self) -> dict[str, Any]:
        """What is stored. Later releases read this: add keys, but never change one."""
        return {
            "path": self.path,
            "rule": self.rule,
            "message": self.message,
            "code": self.code,
            "type": self.type,
            "source": self.source,
        }

    def __copy__(self) -> Self:
        return self.moved(self.path)

    def __reduce__(self) -> tuple[Callable[..., "Failure"], tuple[Any, ...]]:
        return restore_failure, (picklable(self.state()),)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Failure) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash((self.path, self.rule, self.code))

    def _identity(self) -> tuple[object, ...]:
        return self.path, self.rule, self.code, self.source, self.message

    def __str__(self) -> str:
        return one_line(f"{self.field}: {self.message}" if self.path else self.message)

    def __repr__(self) -> str:
        return f"<Failure {self.rule} {self}>"


class _ErrorItem(Failure):
    """The failure of an `ensure_*` check. It keeps a call site, and no frames."""

    __slots__ = ("call_site", "cause", "check", "operands")

    check: str
    operands: dict[str, Any]
    call_site: tuple[str, int, str]
    cause: BaseException | None

    @property
    def context(self) -> dict[str, Any]:
        return self.operands

    @property
    def traceback(self) -> str:
        return 'File "{}", line {}, in {}'.format(*self.call_site)

    def moved(self, path: Path) -> Self:
        moved = super().moved(path)
        moved.check, moved.operands = self.check, self.operands
        moved.call_site, moved.cause = self.call_site, self.cause
        return moved

    def state(self) -> dict[str, Any]:
        extra = {"check": self.check, "context": self.operands, "call_site": self.call_site}
        return super().state() | extra


def restore_failure(state: Mapping[str, Any]) -> Failure:
    cls = _ErrorItem if "check" in state else Failure
    path = tuple(tuple(key) if isinstance(key, list) else key for key in state["path"])
    failure = cls(path, state["rule"], state["message"], state["code"], state["type"])
    failure.source = state["source"]
    if isinstance(failure, _ErrorItem):
        failure.check, failure.operands, failure.cause = state["check"], state["context"], None
        failure.call_site = tuple(state["call_site"])
    return failure


def as_items(failures: Iterable[Failure]) -> list[dict[str, Any]]:
    translation = active_translation()
    return [
        {
            "type": failure.type,
            "code": failure.code,
            "message": (
                wording.render(translation)
                if type(wording := failure.wording) is Message
                else str(wording)
            ),
            "context": {} if type(failure) is Failure else failure.context,
            "field": field_text(failure.path),
            "rule": failure.rule,
        }
        for failure in failures
    ]


def with_call_sites(failures: Iterable[Failure]) -> str:
    """A line for each failure, and one for the check that found it. Operands stay out."""
    lines = []
    for failure in failures:
        lines.append(f"- [{one_line(str(failure.code))}] {failure}")
        if isinstance(failure, _ErrorItem):
            lines.append(f"    {failure.check}: {one_line(failure.traceback)}")
    return "\n".join(lines)
