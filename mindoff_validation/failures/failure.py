"""The one record of something that went wrong, whichever check or notation found it."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, Self

from .paths import Path, field_text
from .portable import json_safe, picklable
from .text import one_line
from .wording import Message, UserText, Wording, active_translation

VALIDATION_ERR = "VALIDATION_ERR"
INVALID_PAYLOAD = "INVALID_PAYLOAD"
TOO_MANY_FAILURES = "too_many_failures"


class Failure:
    """One thing that is wrong with the input. An error lists them in its `failures`.

    Args:
        path: The keys and indexes that lead to the value.
        rule: The failure's name for clients.
        message: What would be accepted, as plain or lazily translated text.
        code: The code of the failure's item in the response.
        type: The name of the native exception.
        origin: For the library's own use.

    Attributes:
        path: The keys and indexes that lead to the value, such as `("lines", 3, "qty")`.
        rule: A stable name for clients to switch on, such as "required".
        code: The code of its item in the response. The error's code words the response itself.
        type: The name of the native exception, such as "ValueError".
        source: "query" or "header" if the value came from there, and otherwise None.

    Example:
        >>> from mindoff_validation import MindoffValidationError, validate_schema
        >>> try:
        ...     validate_schema({"lines": [{}]}, {"lines": [{"qty": int}]})
        ... except MindoffValidationError as error:
        ...     failure = error.failures[0]
        >>> failure.path, failure.field, failure.rule, failure.message
        (('lines', 0, 'qty'), 'lines[0].qty', 'required', 'is required')
    """

    __slots__ = (
        "code",
        "declared_in",
        "label",
        "origin",
        "params",
        "path",
        "rule",
        "source",
        "type",
        "wording",
    )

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
        self.label: UserText | None = None  # Of its field, if that declares one.
        self.params: Mapping[str, Any] | None = None  # Only what the schema declares.
        # A serializer or form, and the path in it. Asking it is put off, as few answers need that.
        self.declared_in: tuple[object, Path] | None = None

    @property
    def field(self) -> str | None:
        """The path as text, such as "lines[3].qty". None if the failure is of the whole input."""
        return field_text(self.path)

    @property
    def message(self) -> str:
        """The message, in the language that is active when you read it."""
        return str(self.wording)

    @property
    def context(self) -> dict[str, Any]:
        """The operands of an `ensure_*` check by name, or else `{}`. They may hold secrets."""
        return {}

    def moved(self, path: Path) -> Self:
        """A copy of this failure at another path."""
        moved = type(self)(path, self.rule, self.wording, self.code, self.type, self.origin)
        moved.source, moved.label, moved.params = self.source, self.label, self.params
        moved.declared_in = self.declared_in
        return moved

    def state(self) -> dict[str, Any]:
        """What is stored. Later releases read this: add keys, but never change one."""
        state: dict[str, Any] = {
            "path": self.path,
            "rule": self.rule,
            "message": self.message,
            "code": self.code,
            "type": self.type,
            "source": self.source,
        }
        if self.label is not None:
            state["label"] = str(self.label)
        if self.params:
            state["params"] = json_safe(self.params)
        return state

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
    failure.label, failure.params = state.get("label"), state.get("params")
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
