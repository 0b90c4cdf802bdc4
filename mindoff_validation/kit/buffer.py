"""Where gathered failures wait for `finalize()`."""

import asyncio
import logging
import sys
import threading
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any

from django.core.signals import request_finished

from ..conf import conf
from ..errors import MindoffValidationError, UnfinalizedError
from ..failures import TOO_MANY_FAILURES, Failure, with_call_sites
from ..failures.wording import Message, ngettext_noop
from ..internals.python import running_loop
from .generators import frames_from, is_between_yields
from .pools import warn_if_on_a_pool

logger = logging.getLogger("mindoff_validation")

_DROPPED = ngettext_noop(
    "at least %(dropped)s more failure was dropped after the first %(count)s",
    "at least %(dropped)s more failures were dropped after the first %(count)s",
    "dropped",
)
_STOPPED = ngettext_noop(
    "validation stopped after %(count)s failure; there are more",
    "validation stopped after %(count)s failures; there are more",
    "count",
)
_LISTED = 20

# Threads that share a scope must neither lose a failure nor report one twice.
_lock = threading.RLock()


class Buffer(list[Failure]):
    """The failures of one scope, bounded by MAX_FAILURES."""

    gathers_all = False
    closed = False
    dropped = 0
    raises: type[MindoffValidationError] | None = None  # For a check that fails at once.
    is_block = False  # If so, `opened_in` is known.
    opened_in: "Hold | None" = None

    def append(self, failure: Failure) -> None:
        super().append(failure)
        if _holds:
            _offer_to_generators(self, failure)

    def admits_one(self) -> bool:
        """Whether there is room for a failure. If not, it is counted as dropped."""
        if len(self) < conf.max_failures:
            return True
        with _lock:
            self.dropped += 1
        return False

    def drain(self) -> list[Failure]:
        with _lock:
            failures = self.copy()
            del self[: len(failures)]
            if self.dropped:
                notice = Message(_DROPPED, dropped=self.dropped, count=len(failures))
                failures.append(Failure((), TOO_MANY_FAILURES, notice))
                self.dropped = 0
        return failures

    def report_unfinalized(self, *, may_raise: bool = False) -> None:
        if not (failures := self.drain()):
            return
        report = unfinalized_report(failures)
        if may_raise and conf.raise_unfinalized:
            raise UnfinalizedError._of(failures, "API_CONFIG_ERR", report)
        logger.warning("%s", report)


class RequestBuffer(Buffer):
    """Installed by the middleware, which answers any error of ours that reaches it."""

    request: Any = None


class GatheringBuffer(Buffer):
    """Takes every failure, with or without `is_aggregate=True`."""

    gathers_all = True


class UnscopedBuffer(Buffer):
    """A thread's or a task's own, for what is gathered outside any scope."""

    def append(self, failure: Failure) -> None:
        super().append(failure)
        if scoped.get() is None:
            warn_if_on_a_pool()


class Hold:
    """A block that a generator holds open. It is the scope only while that generator runs."""

    def __init__(self, buffer: Buffer, generator: FrameType) -> None:
        self.buffer = buffer
        self.generator: FrameType | None = generator  # None once the block has ended.
        self.surrounding = scoped.get()
        # Failures of tasks and threads that either the generator or its reader may have started.
        self.offered: list[tuple[Buffer, Failure]] = []

    def claim_offered(self, only_from: Buffer | None = None) -> None:
        """Move to the block each offered failure that nobody else has finalized."""
        with _lock:
            offers, self.offered = self.offered, []
            for source, failure in offers:
                if only_from is not None and source is not only_from:
                    self.offered.append((source, failure))
                    continue
                others = [each for each in source if each is not failure]
                if len(others) < len(source):
                    source[: len(others) + 1] = others
                    if self.buffer.admits_one():
                        self.buffer.extend([failure])


def capped(failures: list[Failure]) -> list[Failure]:
    """At most MAX_FAILURES, and then a last item that says so."""
    limit = conf.max_failures
    if len(failures) <= limit:
        return failures
    if failures[limit].rule == TOO_MANY_FAILURES:
        return failures[: limit + 1]
    return [*failures[:limit], Failure((), TOO_MANY_FAILURES, Message(_STOPPED, count=limit))]


def unfinalized_report(failures: list[Failure]) -> str:
    listed = failures if len(failures) <= _LISTED else [*failures[: _LISTED - 1], failures[-1]]
    return (
        f"{len(failures)} validation failure(s) were gathered and never finalized. "
        f"Call finalize() or reset(), or use `with kit.aggregate():`.\n{with_call_sites(listed)}"
    )


scoped: ContextVar[Buffer | None] = ContextVar("mindoff_validation.buffer", default=None)

# Not a ContextVar: tasks inherit those, and asgiref copies them back from its threads.
_unscoped: weakref.WeakKeyDictionary[Any, Buffer] = weakref.WeakKeyDictionary()


# The open blocks of each generator, innermost last. They are never in `scoped`, which the
# generator shares with its reader.
_holds: dict[FrameType, list[Hold]] = {}
_inherited_holds: ContextVar[tuple[Hold, ...]] = ContextVar("mindoff_validation.holds", default=())


@contextmanager
def held_by(generator: FrameType, buffer: Buffer) -> Iterator[None]:
    """Make `buffer` the scope of one generator, in whichever context it is resumed."""
    hold = Hold(buffer, generator)
    holds = _holds.setdefault(generator, [])
    holds.append(hold)
    still_open = [each for each in _inherited_holds.get() if each.generator]
    _inherited_holds.set((*still_open, hold))
    try:
        yield
    finally:
        hold.generator, hold.surrounding, hold.offered = None, None, []
        holds.remove(hold)
        if not holds:
            del _holds[generator]


def running_hold() -> Hold | None:
    """The innermost block of a generator that is among our callers."""
    if _holds:
        for frame in frames_from(sys._getframe(1)):
            if holds := _holds.get(frame):
                return holds[-1]
    return None


def current_scope() -> Buffer | None:
    """The buffer of the innermost scope of the running code. The scope may have ended."""
    scope = scoped.get()
    if not _holds or (hold := running_hold()) is None:
        return scope
    if scope is None or scope.closed or scope is hold.surrounding:
        return hold.buffer
    is_the_readers = scope.is_block and scope.opened_in is not hold
    return hold.buffer if is_the_readers else scope


def drain_with_offered(buffer: Buffer) -> list[Failure]:
    """Empty `buffer`. A generator's block also gives what its tasks and threads gathered."""
    hold = running_hold()
    if hold is not None and hold.buffer is buffer:
        hold.claim_offered()
    return buffer.drain()


def _offer_to_generators(buffer: Buffer, failure: Failure) -> None:
    """A task does not know who started it, so whoever finalizes first reports its failure."""
    for hold in _inherited_holds.get():
        generator = hold.generator
        is_outside = buffer is hold.surrounding or isinstance(buffer, UnscopedBuffer)
        if generator and is_outside and is_between_yields(generator):
            with _lock:
                hold.offered.append((buffer, failure))


def current_buffer() -> Buffer:
    """The scope's buffer. Outside a scope, or after its end, the task's or thread's own."""
    buffer = current_scope()
    if buffer is not None and not buffer.closed:
        return buffer
    owner = _current_task() or threading.current_thread()
    buffer = _unscoped.get(owner)
    return _adopt(owner) if buffer is None else buffer


def _current_task() -> "asyncio.Task[Any] | None":
    loop = running_loop()
    return asyncio.current_task(loop) if loop else None


def _adopt(owner: Any) -> Buffer:
    buffer = _unscoped[owner] = UnscopedBuffer()
    if isinstance(owner, threading.Thread):
        weakref.finalize(owner, buffer.report_unfinalized)
        request_finished.connect(_end_request)
    else:
        owner.add_done_callback(lambda task: _end_task(buffer))
    return buffer


def _end_task(buffer: Buffer) -> None:
    for hold in reversed(_inherited_holds.get()):
        hold.claim_offered(only_from=buffer)
    buffer.report_unfinalized()


def _end_request(**kwargs: object) -> None:
    """Without the middleware, a server's thread would hand its failures to its next request."""
    if buffer := _unscoped.get(threading.current_thread()):
        buffer.report_unfinalized()
