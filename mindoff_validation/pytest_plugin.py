"""Gives each test its own scope, and fails a test that leaves failures unfinalized.

It also hides our frames in the traceback of a validation error.
It uses hooks and no fixture, and reads no setting, so other suites see no change.
"""

from collections.abc import Generator
from typing import Any

import pytest

from .errors import MindoffValidationError, SchemaError
from .failures import Failure
from .kit.buffer import Buffer, scoped, unfinalized_report

__all__: list[str] = []

_BUFFER = "_mindoff_validation_buffer"
_IS_RUNNING = "_mindoff_validation_is_running"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item: "pytest.Item") -> Generator[None, Any, None]:
    token = scoped.set(buffer := Buffer())
    buffer.is_block = True
    setattr(item, _BUFFER, buffer)
    yield
    buffer.closed = True
    scoped.reset(token)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_call(item: "pytest.Item") -> Generator[None, Any, None]:
    setattr(item, _IS_RUNNING, True)
    yield
    setattr(item, _IS_RUNNING, False)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(
    item: "pytest.Item", call: "pytest.CallInfo[None]"
) -> Generator[None, Any, None]:
    if call.excinfo is not None:
        _hide_our_frames(call.excinfo)
    report = (yield).get_result()
    buffer = getattr(item, _BUFFER, None)
    is_of_subtest = getattr(item, _IS_RUNNING, False)
    # What a fixture or a subtest gathers is the test's to finalize.
    if not buffer or is_of_subtest or (report.when == "setup" and report.passed):
        return
    text = unfinalized_report(buffer.drain())
    if report.passed:
        report.outcome, report.longrepr = "failed", text
    else:
        report.sections.append(("unfinalized validation failures", text))


def _hide_our_frames(raised: "pytest.ExceptionInfo[BaseException]") -> None:
    """Give each of our modules in the traceback the marker that pytest looks for."""
    for entry in raised.traceback:
        if _is_ours(entry.frame.f_globals):
            entry.frame.f_globals.setdefault("__tracebackhide__", _is_raised_on_purpose)


def _is_raised_on_purpose(raised: "pytest.ExceptionInfo[BaseException] | None") -> bool:
    """Any other exception may be our bug, and keeps all its frames."""
    if raised is None:
        return False
    error = raised.value
    if isinstance(error, MindoffValidationError | SchemaError):
        return True
    failures = vars(error).get("failures")  # A check's native exception has them.
    return isinstance(failures, list) and any(isinstance(each, Failure) for each in failures)


def _is_ours(module_globals: dict[str, Any]) -> bool:
    return str(module_globals.get("__name__")).partition(".")[0] == __package__
