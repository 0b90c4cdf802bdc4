"""Records the steps and the queries of one validation.

It listens to Python's trace events. Wrapping a hook or a field would change the serializer's
route, and so what there is to measure.
"""

import os
import sys
import sysconfig
from collections import Counter
from collections.abc import Callable
from contextlib import ExitStack
from time import perf_counter
from types import FrameType
from typing import Any, NamedTuple

from django.db import connections
from rest_framework.serializers import BaseSerializer

from ..drf.interface import AnyField
from ..support.libraries import is_library_module
from .results import Cost, Profile, Query, QuerySource, StepPath
from .steps import FIELD, Steps, path_of

_INSTALLED = (sysconfig.get_path("purelib"), sysconfig.get_path("platlib"))


class _OpenStep(NamedTuple):
    path: StepPath
    started: float
    frame: FrameType | None = None


class Recorder:
    """Runs `is_valid()` of one serializer, and keeps what that cost in `profile`."""

    def __init__(self, serializer: BaseSerializer[Any], package: str) -> None:
        """`package` is the project's, even if it is installed among the libraries."""
        self.profile = Profile()
        self._serializer = serializer
        self._package = package
        self._steps = Steps()
        self._open: list[_OpenStep] = []
        # By id, each outermost serializer and where it is shown. A hook may use one of its own.
        self._roots: dict[int, tuple[object, StepPath]] = {id(serializer): (serializer, ())}

    def validate(self) -> None:
        with ExitStack() as stack:
            for connection in connections.all():
                stack.enter_context(connection.execute_wrapper(self._on_query))
            stack.callback(sys.settrace, sys.gettrace())
            self._begin(_OpenStep((), perf_counter()))
            sys.settrace(self._on_call)
            self._serializer.is_valid()
            self._end()

    def _begin(self, step: _OpenStep) -> None:
        self.profile.costs.setdefault(step.path, Cost()).calls += 1
        self._open.append(step)

    def _end(self) -> None:
        step = self._open.pop()
        self.profile.costs[step.path].seconds += perf_counter() - step.started

    def _on_call(self, frame: FrameType, event: str, argument: object) -> Any:
        if frame.f_code not in self._steps.codes:
            return None
        if (found := self._steps.step_in(frame)) is None:
            return None
        owner, label = found
        path = self._path_for(owner, label)
        if any(step.path == path for step in self._open):  # A call of super(), or a list's item.
            return None
        frame.f_trace_lines = False
        self._begin(_OpenStep(path, perf_counter(), frame))
        return self._on_event

    def _on_event(self, frame: FrameType, event: str, argument: object) -> Any:
        if event == "return" and self._open[-1].frame is frame:  # Also after an exception.
            self._end()
        return self._on_event

    def _path_for(self, owner: AnyField | None, label: str) -> StepPath:
        around = self._open[-1].path
        if owner is None:
            return (*around, label)
        root = owner
        while root.parent is not None:
            root = root.parent
        if isinstance(root, BaseSerializer):
            name = type(getattr(root, "child", root)).__name__
            _, around = self._roots.setdefault(id(root), (root, (*around, name)))
        path = (*around, *path_of(owner))
        return path if label == FIELD else (*path, label)

    def _on_query(
        self,
        execute: Callable[..., object],
        sql: str,
        parameters: object,
        many: bool,
        context: dict[str, Any],
    ) -> object:
        query = Query(context["connection"].alias, str(sql), repr(parameters))
        origins = self.profile.queries.setdefault(query, Counter())
        for step in self._open:
            cost = self.profile.costs[step.path]
            cost.queries += 1
            cost.repeats += bool(origins)
        origins[QuerySource(self._open[-1].path, self._projects_line())] += 1
        return execute(sql, parameters, many, context)

    def _projects_line(self) -> str | None:
        """The innermost line of the project's that is running, within the validation."""
        frame: FrameType | None = sys._getframe()
        while frame is not None and frame.f_code is not Recorder.validate.__code__:
            file, module = frame.f_code.co_filename, str(frame.f_globals.get("__name__"))
            is_foreign = is_library_module(module) or file.startswith((*_INSTALLED, "<mindoff"))
            if not is_foreign or module.partition(".")[0] == self._package:
                shown = file.removeprefix(os.getcwd() + os.sep)
                return f"{shown}:{frame.f_lineno}"
            frame = frame.f_back
        return None
