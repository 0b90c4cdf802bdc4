"""The exceptions that we raise."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, Self

from .failures import VALIDATION_ERR, Failure, as_items, restore_failure
from .failures.paths import Path, field_text
from .failures.portable import json_safe, picklable
from .failures.wording import UserText

__all__ = [
    "Failure",
    "MindoffValidationError",
    "SchemaError",
    "SchemaWarning",
    "UnfinalizedError",
    "ValidationError",
]

_FORMAT_KEY = "mindoff_validation"
_LISTED_IN_STR = 10


class ValidationError(Exception):
    """The native exception of `ensure`, and of `finalize(return_mode="exception")`.

    The middleware does not answer it. To refuse a request, raise `MindoffValidationError`.

    Attributes:
        code: The `code` that was given to the check, or to `finalize`.
    """

    code: str = VALIDATION_ERR


class SchemaError(ValueError):
    """A schema is written wrongly: a mistake in your code, and not in the client's input.

    Args:
        message: What is wrong, and how to mend it.
        path: The keys that lead to the mistake in the schema.

    Attributes:
        reason: The message, without the path.
        path: The keys that lead to the mistake in the schema.
    """

    def __init__(self, message: str, path: Path = ()) -> None:
        super().__init__(f"{message} (at {field_text(path)!r})" if path else message)
        self.reason, self.path = message, picklable(path)


class SchemaWarning(UserWarning):
    """A schema has something that looks like a constraint, and that will not run."""


def _accepting_stored_args(init: Callable[..., None]) -> Callable[..., None]:
    """Let `cls(*error.args)` rebuild an error, as Celery does after a trip through JSON."""

    @functools.wraps(init)
    def construct(self: "MindoffValidationError", *args: Any, **kwargs: Any) -> None:
        if len(args) == 2 and type(args[1]) is dict and _FORMAT_KEY in args[1]:
            self._restore(args[1])
        else:
            init(self, *args, **kwargs)

    return construct


class MindoffValidationError(Exception):
    """Input was refused. The middleware and the DRF handler turn this error into a response.

    Checks and schemas raise it for you. Raise it yourself to answer with a code of your own.

    Args:
        message: What went wrong. Without `data`, the client gets it as the one failure's message.
        code: The row of responses.csv that gives the response's status, title and description.
        category: The envelope's category: "danger", "warning", "info" or "success".
        data: A dict or a list to send in place of the list of failures.

    Attributes:
        failures: Each `Failure` that was found. It is empty in an error that you made yourself.
        message: The message of the whole error.
        code: The row of responses.csv that words the response.
        category: The envelope's category.
        has_own_data: Whether you gave it `data`, which the client then gets.

    Raises:
        TypeError: `data` is neither a dict nor a list.

    Example:
        >>> error = MindoffValidationError(message="This order is closed.", code="CONFLICT")
        >>> error.code, str(error)
        ('CONFLICT', 'This order is closed.')
    """

    message: UserText = "Validation Failed"
    code: str = VALIDATION_ERR
    category: str = "danger"
    failures: list[Failure]
    has_own_data = False
    _data: Any = None

    def __init__(
        self,
        *,
        message: UserText = "Validation Failed",
        code: str = VALIDATION_ERR,
        category: str = "danger",
        data: dict[Any, Any] | list[Any] | None = None,
    ) -> None:
        if data is not None and not isinstance(data, dict | list):
            raise TypeError(f"data must be a dict or a list, not {type(data).__name__}")
        self.message, self.code, self.category = message, code, category
        self.failures = []
        self.has_own_data = data is not None
        self._data = {} if data is None else data

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "__init__" in vars(cls):
            cls.__init__ = _accepting_stored_args(cls.__init__)  # type: ignore[method-assign]

    @classmethod
    def _of(cls, failures: list[Failure], code: str, message: UserText) -> Self:
        """An error whose `data` is the list of items, worded when it is first read."""
        error = cls.__new__(cls)
        error.failures, error.code, error.message = failures, code, message
        return error

    @property
    def data(self) -> Any:
        """The data that you gave, or else the failures as plain values.

        Gathered failures are a list of dicts with `type`, `code`, `message`, `context`, `field`
        and `rule`. A check that was raised alone gives one dict with `type`, `message` and
        `context`. `failures` has the same shape in both cases, so prefer it.
        """
        if self._data is None:
            self._data = as_items(self.failures)
        return self._data

    @data.setter
    def data(self, data: Any) -> None:
        self._data, self.has_own_data = data, True

    @property
    def args(self) -> tuple[Any, ...]:
        return str(self.message), json_safe(self._state())

    @args.setter
    def args(self, args: tuple[Any, ...]) -> None:
        if args:
            self.message = args[0]

    def _state(self) -> dict[str, Any]:
        """What is stored. Later releases read this: add keys, but never change one."""
        return {
            _FORMAT_KEY: 1,
            "message": str(self.message),
            "code": self.code,
            "category": self.category,
            "data": self.data,
            "has_own_data": self.has_own_data,
            "failures": [failure.state() for failure in self.failures],
        }

    def _restore(self, state: Mapping[str, Any]) -> None:
        self.message, self.code, self.category = state["message"], state["code"], state["category"]
        self._data, self.has_own_data = state["data"], state["has_own_data"]
        self.failures = [restore_failure(failure) for failure in state["failures"]]

    def __reduce__(self) -> tuple[Any, ...]:
        state = self._state()
        extra = {key: value for key, value in vars(self).items() if key.lstrip("_") not in state}
        return _restore_error, (type(self), picklable(state, depth=5)), picklable(extra)

    def __str__(self) -> str:
        if len(self.failures) == 1 and self.failures[0].message == self.message:
            return str(self.failures[0])
        listed = [str(failure) for failure in self.failures[:_LISTED_IN_STR]]
        if len(self.failures) > len(listed):
            listed.append(f"and {len(self.failures) - len(listed)} more")
        return f"{self.message}: {'; '.join(listed)}" if listed else str(self.message)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(code={self.code!r}, message={str(self)!r})"


MindoffValidationError.__init__ = _accepting_stored_args(  # type: ignore[method-assign]
    MindoffValidationError.__init__
)


def _restore_error(
    cls: type[MindoffValidationError], state: Mapping[str, Any]
) -> MindoffValidationError:
    """Stored pickles name this function: keep it importable from here."""
    error = cls.__new__(cls)
    error._restore(state)
    return error


class UnfinalizedError(MindoffValidationError):
    """A scope ended with failures that nobody finalized: a bug in the code, not in the input.

    It is raised under `DEBUG`, or as the `UNFINALIZED` setting says. Call `finalize()` after the
    checks that have `is_aggregate=True`, or put them in `with kit.aggregate():`.
    """

    def __str__(self) -> str:
        return str(self.message)
