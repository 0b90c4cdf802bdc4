"""Gives each test its own scope, and fails a test that leaves failures unfinalized.

It uses hooks and no fixture, and reads no setting, so other suites see no change.
"""

from collections.abc import Generator
from typing import Any

import pytest

from .kit.buffer import Buffer, scoped, unfinalized_report

__all__: list[str] = []

_BUFFER = "_mindoff_validation_buffer"


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_protocol(item: "pytest.Item") -> Generator[None, Any, None]:
    token = scoped.set(buffer := Buffer())
    buffer.is_block = True
    setattr(item, _BUFFER, buffer)
    yield
    buffer.closed = True
    scoped.reset(token)


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport(item: "pytest.Item") -> Generator[None, Any, None]:
    report = (yield).get_result()
    buffer = getattr(item, _BUFFER, None)
    # What a fixture gathers is the test's to finalize.
    if not buffer or (report.when == "setup" and report.passed):
        return
    text = unfinalized_report(buffer.drain())
    if report.passed:
        report.outcome, report.longrepr = "failed", text
    else:
        report.sections.append(("unfinalized validation failures", text))
