"""A warning for failures that are gathered on a pool's thread, where no request will see them."""

import sys
import threading
import warnings
from itertools import pairwise
from types import CodeType, FrameType

from ..conf.options import has_our_middleware
from .generators import frames_from

_POOLS = frozenset({"concurrent.futures.thread", "multiprocessing.pool"})
_warned: dict[CodeType, object] = {}


def warn_if_on_a_pool() -> None:
    """Warn once for each function that a pool runs, if the project has our middleware."""
    if threading.current_thread() is threading.main_thread():
        return  # No pool runs there, and the stack is slow to search.
    job = _job_of_pool()
    if job is None or job.f_code in _warned or not has_our_middleware():
        return
    mine = object()
    if _warned.setdefault(job.f_code, mine) is not mine:  # Another thread was first.
        return
    warnings.warn_explicit(
        f"{job.f_code.co_qualname} gathered a validation failure on a pool's thread, which has "
        "no scope, so no request will report it. Give the pool kit.carry(function), or put "
        "@kit.scope() on a function that finalizes its own failures.",
        RuntimeWarning,
        job.f_code.co_filename,
        job.f_lineno,
    )


def _job_of_pool() -> FrameType | None:
    for frame, caller in pairwise(frames_from(sys._getframe())):
        if caller.f_globals.get("__name__") in _POOLS:
            # sync_to_async brings the scope along by itself, if there is one.
            return None if frame.f_globals.get("__name__") == "asgiref.sync" else frame
    return None
