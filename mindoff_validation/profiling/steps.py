"""Which running functions are steps of a validation, and what each step is called."""

import inspect
from collections.abc import Iterator
from types import CodeType, FrameType
from typing import Any

from rest_framework.fields import Field
from rest_framework.serializers import BaseSerializer

from ..drf.discovery import subclasses_of
from ..drf.interface import AnyField
from ..kit.cross_checks import CrossCheck
from ..support.libraries import KNOWN_LIBRARIES, is_library_code
from .results import StepPath

FIELD = ""  # The label of a field's own step, which is shown by the field's name.
_LABELS = {"get_fields": "(building fields)", "run_validators": "(validators)"}


class Steps:
    """The steps of every class of field and serializer that exists now."""

    def __init__(self) -> None:
        self._labels = {cls: _labels_in(cls) for cls in subclasses_of(Field)}
        self.codes = {code for labels in self._labels.values() for code in labels}

    def step_in(self, frame: FrameType) -> tuple[AnyField | None, str] | None:
        """The field or serializer that a call is for, and the label of its step, if it is one."""
        owner = _first_argument(frame)
        if isinstance(owner, Field):
            classes = (cls for cls in type(owner).__mro__ if cls in self._labels)
            labels = next((self._labels[cls] for cls in classes), {})
            label = labels.get(frame.f_code)
            return None if label is None else (owner, label)
        # A static hook is not told its serializer. A decorator may also be around anything else.
        is_hook = frame.f_code.co_name.startswith("validate_")
        return (None, f"{frame.f_code.co_name}()") if is_hook else None


def path_of(field: AnyField) -> StepPath:
    """The names from the outermost serializer to this field. A list's items add none."""
    names = []
    while field is not None:
        names.append(field.field_name)
        field = field.parent
    return tuple(name for name in reversed(names) if name)


def _labels_in(cls: type) -> dict[CodeType, str]:
    labels: dict[CodeType, list[str]] = {}
    for label, function in _step_functions(cls):
        # A hook's decorator is shared with others. One around `run_validation` may not call it.
        layers = (function, inspect.unwrap(function))
        for layer in layers if label == FIELD else layers[1:]:
            if code := getattr(layer, "__code__", None):
                labels.setdefault(code, []).append(label)
    # Several hooks may be one function.
    return {code: " or ".join(dict.fromkeys(names)) for code, names in labels.items()}


def _step_functions(cls: type) -> Iterator[tuple[str, Any]]:
    is_serializer = issubclass(cls, BaseSerializer)
    for base in cls.__mro__:
        for name, member in vars(base).items():
            if name == "run_validation":
                yield FIELD, member
            elif not is_serializer:
                continue
            elif name in _LABELS:
                yield _LABELS[name], member
            elif isinstance(member, CrossCheck):
                yield f"{name}()", member.method
            elif name.partition("_")[0] == "validate" and _is_projects(base):
                yield f"{name}()", member


def _is_projects(cls: type) -> bool:
    return not is_library_code(cls, KNOWN_LIBRARIES)


def _first_argument(frame: FrameType) -> object:
    names, rest, _, values = inspect.getargvalues(frame)
    if frame.f_code.co_argcount:
        return values.get(names[0])
    return next(iter(values.get(rest or "", ())), None)
