"""Where gathered failures wait for `finalize()`."""

import asyncio
import logging
import threading
import weakref
from contextvars import ContextVar
from typing import Any

from django.core.signals import request_finished

from ..conf import conf
from ..errors import MindoffValidationError, UnfinalizedError
from ..failures import TOO_MANY_FAILURES, Failure, with_call_sites
from ..failures.wording import Message, ngettext_noop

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


def current_buffer() -> Buffer:
    """The scope's buffer. Outside a scope, or after its end, the task's or thread's own."""
    buffer = scoped.get()
    if buffer is not None and not buffer.closed:
        return buffer
    owner = _current_task() or threading.current_thread()
    buffer = _unscoped.get(owner)
    return _adopt(owner) if buffer is None else buffer


def _current_task() -> "asyncio.Task[Any] | None":
    loop = asyncio._get_running_loop()
    return asyncio.current_task(loop) if loop else None


def _adopt(owner: Any) -> Buffer:
    buffer = _unscoped[owner] = Buffer()
    if isinstance(owner, threading.Thread):
        weakref.finalize(owner, buffer.report_unfinalized)
        request_finished.connect(_end_request)
    else:
        owner.add_done_callback(lambda task: buffer.report_unfinalized())
    return buffer


def _end_request(**kwargs: object) -> None:
    """Without the middleware, a server's thread would hand its failures to its next request."""
    if buffer := _unscoped.get(threading.current_thread()):
        buffer.report_unfinalized()
