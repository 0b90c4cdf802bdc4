"""The test for an open generator: which one holds a block, and what it is doing now.

A generator shares its caller's context, and Python has no hook for `yield`. So only the stack
can tell a generator's checks from those of the code that reads from it.
"""

import inspect
from collections.abc import Iterator
from opcode import opname
from types import FrameType

from ..internals.python import PYTEST_PACKAGE

_GENERATOR = inspect.CO_GENERATOR | inspect.CO_ASYNC_GENERATOR
# These enter a block on behalf of their caller.
_ENTERING = frozenset({"__enter__", "__aenter__", "enter_context", "enter_async_context"})
# A generator that these drive is a fixture: its block is meant for the code that runs meanwhile.
_FIXTURE_RUNNERS = frozenset({PYTEST_PACKAGE, "pluggy", "pytest_asyncio", "anyio"})
_INSTRUCTION_SIZE = 2
_AFTER_AWAIT = 3  # In the two low bits of the argument of RESUME.


def frames_from(frame: FrameType | None) -> Iterator[FrameType]:
    """`frame`, and then each of its callers."""
    while frame is not None:
        yield frame
        frame = frame.f_back


def holding_generator(opener: FrameType) -> FrameType | None:
    """The generator that can yield while the block that `opener` enters is open, if any."""
    is_on_exit_stack = False  # If so, the block may outlive the function that enters it.
    for frame in frames_from(opener):
        code = frame.f_code
        if not code.co_flags & _GENERATOR:
            is_on_exit_stack |= code.co_name == "enter_context"
            is_helper = is_on_exit_stack and not code.co_flags & inspect.CO_COROUTINE
            if is_helper or code.co_name in _ENTERING:
                continue
            return None
        driver = frame.f_back
        if driver is None:
            return frame
        package = str(driver.f_globals.get("__name__")).partition(".")[0]
        if package in _FIXTURE_RUNNERS:
            return None
        if package != "contextlib" and not _is_in_yield_from(driver):
            return frame
    return None


def is_between_yields(generator: FrameType) -> bool:
    """Whether the generator is running on some thread, or awaiting something."""
    if generator.f_back is not None:
        return True
    code, at = generator.f_code.co_code, generator.f_lasti
    if opname[code[at]] == "YIELD_VALUE":
        at += _INSTRUCTION_SIZE
    return opname[code[at]] == "RESUME" and code[at + 1] & _AFTER_AWAIT == _AFTER_AWAIT


def _is_in_yield_from(frame: FrameType) -> bool:
    if not frame.f_code.co_flags & inspect.CO_GENERATOR:
        return False
    code, at = frame.f_code.co_code, frame.f_lasti
    while opname[code[at]] == "CACHE":
        at -= _INSTRUCTION_SIZE
    return opname[code[at]] == "SEND"
