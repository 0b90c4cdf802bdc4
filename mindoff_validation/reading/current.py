"""The request that is being served, for a schema that depends on who asks."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import SimpleNamespace
from typing import Any

# Holds `request` and `closed`: a task may outlive the request whose context it has inherited.
serving: ContextVar[Any] = ContextVar("mindoff_validation.serving", default=None)


def current_request() -> Any:
    holder = serving.get()
    return None if holder is None or holder.closed else holder.request


def current_view() -> Any:
    return getattr(serving.get(), "view", None) if current_request() is not None else None


def prepare_for_request(serializer: Any) -> None:
    """Give a serializer that stands in a schema the options of the decorator that runs it."""
    if prepare := getattr(serving.get(), "prepare_serializer", None):
        prepare(serializer)


@contextmanager
def for_request(request: Any, view: Any = None) -> Iterator[None]:
    request, view = request or current_request(), view or current_view()
    token = serving.set(SimpleNamespace(request=request, view=view, closed=False))
    try:
        yield
    finally:
        serving.reset(token)
