"""From a tree of nodes to a function."""

import itertools
import linecache
import sys
import weakref
from collections.abc import Callable
from functools import lru_cache
from types import FunctionType
from typing import Any

from ..failures import Failure
from ..kit.buffer import scoped
from .nodes.base import Node, features_of
from .runtime import Run
from .writer import Options, Writer

CACHED_SOURCES = 256
# A level of a recursive schema takes one frame, or a few if the schema was split.
_FRAMES_PER_LEVEL = 4

_serial = itertools.count(1)


class _Code:
    """Compiled source, known to `linecache` for as long as a program or the cache holds it."""

    def __init__(self, source: str) -> None:
        filename = f"<mindoff_validation schema {next(_serial)}>"
        self.module = compile(source, filename, "exec")
        linecache.cache[filename] = (len(source), None, source.splitlines(True), filename)
        weakref.finalize(self, linecache.cache.pop, filename, None).atexit = False


_code_for = lru_cache(maxsize=CACHED_SOURCES)(_Code)


def loaded(source: str, namespace: dict[str, Any]) -> Callable[..., Any]:
    """The function `validate` of generated source. Source that was seen is not compiled again."""
    code = namespace["__code__"] = _code_for(source)
    exec(code.module, namespace)
    for function in namespace.values():
        if type(function) is FunctionType and function.__globals__ is namespace:
            # CPython tunes code to one namespace, so schemas that share it would undo that.
            function.__code__ = function.__code__.replace()
    return namespace["validate"]  # type: ignore[no-any-return]


class Program:
    """`check(data, errors, context=None)` returns the cleaned data, and adds to `errors`.

    After a failure the result is incomplete, and `errors` must go through `settled`.
    """

    def __init__(self, node: Node, options: Options) -> None:
        self.features = features_of(node)
        self._tree = node if self.features & {"paths", "lookups"} else None
        writer = Writer(options, self.features)
        self.source = writer.module(node)
        self._validate = loaded(self.source, writer.namespace)
        self.check: Callable[..., Any] = self.run if self.features else self._validate

    def run(
        self, data: Any, errors: list[Failure], context: Any = None, instance: Any = None
    ) -> Any:
        run = Run()
        run.instance = instance
        run.limit, run.context = sys.getrecursionlimit() // _FRAMES_PER_LEVEL, context
        if self._tree:
            run.subject = (self._tree, data)
        token = scoped.set(run)
        try:
            return self._validate(data, errors, run)
        except RecursionError:
            if "recursion" not in self.features:
                raise
            # The caller had used most of the stack. The paths found so far are unfinished.
            errors[:] = [run.too_deep()]
            return None
        finally:
            run.closed = True
            scoped.reset(token)
