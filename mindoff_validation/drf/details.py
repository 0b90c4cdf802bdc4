"""Failures in the shape of DRF's `serializer.errors`."""

from collections.abc import Hashable, Iterable
from typing import Any

from rest_framework import VERSION
from rest_framework.exceptions import ErrorDetail
from rest_framework.settings import api_settings

from ..failures import VALIDATION_ERR, Failure
from ..failures.interop import FailureCode
from ..failures.text import encodable

_LONGEST_ITEM_LIST = 10_000
# DRF 3.18.0 does, and has no setting that says so.
_REPORTS_BY_INDEX = tuple(map(int, VERSION.split(".")[:2])) >= (3, 18)


def with_failures(errors: Any, failures: Iterable[Failure]) -> Any:
    """`errors`, which may be changed in place, with each failure added at its path."""
    root = {"": errors}
    for failure in failures:
        holder: Any = root
        key: Hashable = ""
        for step in failure.path:
            step = encodable(step) if isinstance(step, str) else _plain_key(step)
            holder, key = _branch(holder, key, step), step
        _messages(holder, key).append(_detail(failure))
    return root[""]


def _plain_key(key: Hashable) -> Hashable:
    return key if type(key) is int else Failure((key,), "", "").field


def _detail(failure: Failure) -> ErrorDetail:
    name = failure.rule if failure.code == VALIDATION_ERR else failure.code
    return ErrorDetail(encodable(failure.message), FailureCode.of(name, failure.moved(())))


def _holds_items(node: Any) -> bool:
    """Before DRF 3.18, `many=True` reports a list with a dict for each item."""
    return isinstance(node, list) and any(not isinstance(inner, str) for inner in node)


def _get(holder: Any, key: Any) -> Any:
    return holder[key] if isinstance(holder, list) else holder.get(key)


def _branch(holder: Any, key: Hashable, step: Hashable) -> Any:
    """The errors at `key`, made ready to hold errors at `step`."""
    node = _get(holder, key)
    if _holds_items(node):
        if not (type(step) is int and 0 <= step < len(node)):
            node = {index: inner for index, inner in enumerate(node) if inner}
    elif not isinstance(node, dict):
        node = {api_settings.NON_FIELD_ERRORS_KEY: node} if node else {}
    holder[key] = node
    return node


def _messages(holder: Any, key: Hashable) -> list[Any]:
    node = _get(holder, key)
    if isinstance(node, dict) or _holds_items(node):
        own = api_settings.NON_FIELD_ERRORS_KEY
        return _messages(_branch(holder, key, own), own)
    holder[key] = messages = node if isinstance(node, list) else [node] if node else []
    return messages


def reports_by_index() -> bool:
    """Whether this DRF reports the errors of `many=True` as a dict, and not as a list."""
    return bool(getattr(api_settings, "LIST_SERIALIZER_ERRORS_AS_DICT", _REPORTS_BY_INDEX))


def with_item_lists(errors: Any, data: Any) -> Any:
    """Where this DRF reports a nested `many=True` as a list and not by index, do the same."""
    if reports_by_index() or not isinstance(errors, dict):
        return errors
    if isinstance(data, dict):
        return {key: with_item_lists(inner, data.get(key)) for key, inner in errors.items()}
    is_by_item = all(type(key) is int and isinstance(inner, dict) for key, inner in errors.items())
    if not (is_by_item and isinstance(data, list) and len(data) <= _LONGEST_ITEM_LIST):
        return errors
    if not all(0 <= index < len(data) for index in errors):  # A form's indexes may have gaps.
        return errors
    return [with_item_lists(errors.get(index, {}), item) for index, item in enumerate(data)]
