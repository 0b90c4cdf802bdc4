"""`kit.scope()` and `kit.aggregate()`, as context managers and as decorators, and `kit.carry()`."""

import functools
import inspect
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import copy_context
from types import FrameType, TracebackType
from typing import Any, TypeVar, cast

from asgiref.sync import iscoroutinefunction

from ..errors import MindoffValidationError, ValidationError
from ..failures import Failure, _ErrorItem
from ..failures.interop import error_of_group, failures_of
from ..failures.wording import UserText
from .buffer import (
    Buffer,
    GatheringBuffer,
    capped,
    current_buffer,
    current_scope,
    drain_with_offered,
    held_by,
    running_hold,
    scoped,
)
from .crashes import excuse_crash
from .generators import holding_generator

F = TypeVar("F", bound=Callable[..., Any])

_ANSWER = "_mindoff_validation_answer"


@contextmanager
def _in_context(buffer: Buffer) -> Iterator[None]:
    outer = scoped.get()
    scoped.set(buffer)
    try:
        yield
    finally:
        # Not reset(token): an async fixture may end in another context.
        scoped.set(outer)


@contextmanager
def _installed(buffer: Buffer, generator: FrameType | None = None) -> Iterator[Buffer]:
    buffer.is_block, buffer.opened_in = True, running_hold()
    with _in_context(buffer) if generator is None else held_by(generator, buffer):
        try:
            yield buffer
        except BaseException:
            buffer.report_unfinalized()
            raise
        finally:
            buffer.closed = True


@contextmanager
def fresh_scope(generator: FrameType | None) -> Iterator[Buffer]:
    with _installed(Buffer(), generator) as buffer:
        yield buffer
    buffer.report_unfinalized(may_raise=True)


@contextmanager
def aggregating(code: str, message: UserText, generator: FrameType | None) -> Iterator[Buffer]:
    with _installed(GatheringBuffer(), generator) as buffer:
        try:
            yield buffer
        except Exception as raised:
            buffer.extend(drain_with_offered(buffer))
            error = error_of_group(raised) or raised
            joining = _failures_to_join(error)
            if joining and not buffer and not isinstance(error, MindoffValidationError):
                setattr(error, _ANSWER, aggregated_error(joining, code, message))
            if not (buffer and joining) and not excuse_crash(error, buffer):
                if error is raised:
                    raise
                raise error  # noqa: B904 (it may have a cause of its own)
            failures = capped(buffer.drain() + joining)
        else:
            failures = drain_with_offered(buffer)
    if failures:
        raise aggregated_error(failures, code, message)


def _failures_to_join(error: Exception) -> list[Failure]:
    """There are none in a native exception, or in an error that the user has worded as a whole."""
    is_worded_whole = isinstance(error, MindoffValidationError) and not error.failures
    if is_worded_whole or isinstance(error, ValidationError):
        return []
    return failures_of(error) or []


def answer_of_block(error: Exception) -> MindoffValidationError | None:
    """What to answer for Django's or DRF's error, if it has left an `aggregate()` by itself.

    The block lets that error through, as a form or the caller may be waiting to catch it.
    """
    answer: MindoffValidationError | None = getattr(error, _ANSWER, None)
    return answer


@contextmanager
def gathering() -> Iterator[list[Failure]]:
    """When the block ends, the list has what was gathered in it, and any validation error's."""
    failures: list[Failure] = []
    with _installed(GatheringBuffer()) as buffer:
        try:
            yield failures
        except Exception as error:
            raised = failures_of(error)
            if raised is None and not excuse_crash(error, buffer):
                raise
            failures += [*buffer.drain(), *(raised or ())]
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

    def __init__(
        self, open_scope: Callable[[FrameType | None], AbstractContextManager[Buffer]]
    ) -> None:
        self._open_scope = open_scope
        # By buffer, so that threads, tasks and generators can share one Block.
        self._entered: dict[int, AbstractContextManager[Buffer]] = {}

    def __enter__(self) -> None:
        scope = self._open_scope(holding_generator(sys._getframe(1)))
        self._entered[id(scope.__enter__())] = scope

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        traceback: TracebackType | None,
    ) -> None:
        scope = self._entered.pop(id(current_scope()), None)
        if scope is None and (hold := running_hold()):
            scope = self._entered.pop(id(hold.buffer), None)
        if scope is None:
            _, scope = self._entered.popitem()
        scope.__exit__(kind, error, traceback)

    def __call__(self, function: F) -> F:
        _refuse_generator(function)
        open_scope = self._open_scope

        async def awaiting(*args: Any, **kwargs: Any) -> Any:
            with open_scope(None):
                return await function(*args, **kwargs)

        def calling(*args: Any, **kwargs: Any) -> Any:
            with open_scope(None):
                return function(*args, **kwargs)

        wrapper = awaiting if iscoroutinefunction(function) else calling
        return cast(F, functools.wraps(function)(wrapper))


def carried(function: F) -> F:
    """`function`, bound to the scope of the code that is running now."""
    _refuse_generator(function)
    buffer = current_buffer()
    context = copy_context()
    context.run(scoped.set, buffer)

    async def awaiting(*args: Any, **kwargs: Any) -> Any:
        with _in_context(buffer):
            return await function(*args, **kwargs)

    def calling(*args: Any, **kwargs: Any) -> Any:
        # A copy for each call: two threads cannot be in one context.
        return context.copy().run(function, *args, **kwargs)

    wrapper = awaiting if iscoroutinefunction(function) else calling
    return cast(F, functools.wraps(function)(wrapper))


def _refuse_generator(function: Callable[..., object]) -> None:
    if inspect.isgeneratorfunction(function) or inspect.isasyncgenfunction(function):
        raise TypeError(
            "A generator runs after its call returns, outside the scope. "
            "Put a `with` block inside it, or around the code that consumes it."
        )
