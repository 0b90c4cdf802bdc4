"""Validates a payload for its profile, and leaves every database as it was."""

import copy
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Any

from django.db import connections, transaction
from rest_framework.serializers import BaseSerializer, Serializer

from ..drf.discovery import SerializerClass
from ..failures.interop import detail_failures
from .recorder import Recorder
from .results import Cost, Profile, StepPath

_NO_DATABASE = "django.db.backends.dummy"


def profile_of(
    cls: SerializerClass, data: object, make_context: Callable[[], object], is_partial: bool
) -> Profile:
    """Validate `data` twice, and measure the second time: the first imports and compiles."""

    @contextmanager
    def new_serializer() -> Iterator[BaseSerializer[Any]]:
        with _rolled_back(), _context_from(make_context) as context:
            options: dict[str, Any] = {"many": True} if isinstance(data, list) else {}
            yield cls(data=copy.deepcopy(data), context=context, partial=is_partial, **options)

    with new_serializer() as serializer:
        serializer.is_valid()
    with new_serializer() as serializer:
        recorder = Recorder(serializer, cls.__module__.partition(".")[0])
        recorder.validate()
        profile = recorder.profile
        profile.failures = [*detail_failures(serializer.errors)]
        for path in _sent_fields(serializer, [data], ()):
            profile.costs.setdefault(path, Cost())
    return profile


@contextmanager
def _rolled_back() -> Iterator[None]:
    with ExitStack() as stack:
        for connection in connections.all():
            if connection.settings_dict["ENGINE"] != _NO_DATABASE:
                stack.enter_context(transaction.atomic(connection.alias))
                stack.callback(transaction.set_rollback, True, connection.alias)
        yield


@contextmanager
def _context_from(make_context: Callable[[], object]) -> Iterator[dict[str, object]]:
    with ExitStack() as stack:
        context = make_context()
        if isinstance(context, AbstractContextManager):
            context = stack.enter_context(context)
        if not isinstance(context, Mapping):
            raise TypeError(f"The context must be a dict, not {type(context).__name__}.")
        yield dict(context)


def _sent_fields(field: object, values: list[object], path: StepPath) -> Iterator[StepPath]:
    """The writable fields inside `field` for which any of these values has a key."""
    if (child := getattr(field, "child", None)) is not None:
        items = [item for value in values if isinstance(value, list) for item in value]
        yield from _sent_fields(child, items, path)
    elif isinstance(field, Serializer):
        for name, inner in field.fields.items():
            sent = [value[name] for value in values if isinstance(value, dict) and name in value]
            if sent and not inner.read_only:
                yield (*path, name)
                yield from _sent_fields(inner, sent, (*path, name))
