"""`kit.scope()` and `kit.aggregate()`, as context managers and as decorators."""

import functools
import inspect
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from types import TracebackType
from typing import Any, TypeVar, cast

from asgiref.sync import iscoroutinefunction

from ..errors import MindoffValidationError
from ..failures import Failure, _ErrorItem
from ..failures.interop import failures_of
from ..failures.wording import UserText
from .buffer import Buffer, GatheringBuffer, capped, scoped

F = TypeVar("F", bound=Callable[..., Any])


@contextmanager
def _installed(buffer: Buffer) -> Iterator[Buffer]:
    outer = scoped.get()
    scoped.set(buffer)
    try:
        yield buffer
    except BaseException:
        buffer.report_unfinalized()
        raise
    finally:
        buffer.closed = True
        # Not reset(token): an async fixture or generator may end in another context.
        scoped.set(outer)


@contextmanager
def fresh_scope() -> Iterator[None]:
    with _installed(Buffer()) as buffer:
        yield
    buffer.report_unfinalized(may_raise=True)


@contextmanager
def aggregating(code: str, message: UserText) -> Iterator[None]:
    with _installed(GatheringBuffer()) as buffer:
        try:
            yield
        except MindoffValidationError as error:
            if not buffer or not error.failures:
                raise
            failures = capped(buffer.drain() + (failures_of(error) or []))
        else:
            failures = buffer.drain()
    if failures:
        raise aggregated_error(failures, code, message)


@contextmanager
def gathering() -> Iterator[list[Failure]]:
    """When the block ends, the list has what was gathered in it, and any validation error's."""
    failures: list[Failure] = []
    with _installed(GatheringBuffer()) as buffer:
        try:
            yield failures
        except Exception as error:
            if (raised := failures_of(error)) is None:
                raise
            failures += [*buffer.drain(), *raised]
        else:
            failures += buffer.drain()


def aggregated_error(
    failures: list[Failure], code: str, message: UserText
) -> MindoffValidationError:
    error = MindoffValidationError._of(failures, code, message)
    for failure in failures:
        if type(failure) is _ErrorItem and failure.cause is not None:
            error.__cause__ = failure.cause
            break
    return error


class Block:
    """Opens a new scope for a `with` block, or for each call of a decorated function."""

    def __init__(self, open_scope: Callable[[], AbstractContextManager[None]]) -> None:
        self._open_scope = open_scope
        self._entered: dict[int, AbstractContextManager[None]] = {}

    def __enter__(self) -> None:
        scope = self._open_scope()
        scope.__enter__()
        # By buffer, so that threads and tasks can share one Block.
        self._entered[id(scoped.get())] = scope

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        scope = self._entered.pop(id(scoped.get()), None) or self._entered.popitem()[1]
        scope.__exit__(kind, error, traceback)

    def __call__(self, function: F) -> F:
        if inspect.isgeneratorfunction(function) or inspect.isasyncgenfunction(function):
            raise TypeError(
                "A generator runs after its call returns, outside the scope. "
                "Put the `with` block around the code that consumes it."
            )
        open_scope = self._open_scope

        async def awaiting(*args: Any, **kwargs: Any) -> Any:
            with open_scope():
                return await function(*args, **kwargs)

        def calling(*args: Any, **kwargs: Any) -> Any:
            with open_scope():
                return function(*args, **kwargs)

        wrapper = awaiting if iscoroutinefunction(function) else calling
        return cast(F, functools.wraps(function)(wrapper))
