"""A pydantic model that lacks fields, and the validators that read them."""

import inspect
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any

from ...engine.advice import warn_developer


class _Sent(set[str]):
    """As its `model_fields_set`, marks a model that has only the fields that were sent."""


def sparse_model(cls: Any, values: dict[str, Any]) -> Any:
    model = cls.__new__(cls)
    state = {
        "__dict__": values,
        "__pydantic_extra__": None,
        "__pydantic_fields_set__": _Sent(values),
        "__pydantic_private__": _private_values(cls, values),
    }
    for name, value in state.items():
        object.__setattr__(model, name, value)
    return model


def _private_values(cls: Any, values: dict[str, Any]) -> dict[str, Any]:
    from pydantic_core import PydanticUndefined

    private: dict[str, Any] = {}
    for name, attribute in cls.__private_attributes__.items():
        if getattr(attribute, "default_factory_takes_validated_data", False):
            with suppress(KeyError):  # Made from an unsent field, it is absent as that is.
                private[name] = attribute.default_factory(values | private)
        elif attribute.default_factory is not None:
            private[name] = attribute.default_factory()
        elif attribute.default is not PydanticUndefined:
            private[name] = attribute.get_default()
    return private


def is_sparse(value: object) -> bool:
    return type(getattr(value, "__pydantic_fields_set__", None)) is _Sent


@dataclass(frozen=True)
class PartialValidator:
    """A validator, which has nothing to judge if it reads a field that was not sent.

    The field's default would not do: the row that is updated may hold another value.
    """

    kind: str
    function: Callable[..., Any]
    takes_info: bool
    keys: frozenset[object]

    def __call__(self, value: Any, *more: Any) -> Any:
        known = value
        if self.takes_info and more[-1].data is not None:
            known = _SentData(more[-1].data, self)
            more = (*more[:-1], _Info(more[-1], known))
        handled: list[object] = []
        if self.kind == "function-wrap":
            more = (partial(_noting_result, more[0], handled), *more[1:])
        try:
            return self.function(value, *more)
        except (AttributeError, KeyError, TypeError) as error:
            unsent = self._unsent_field_behind(error, known, [value, known, *handled])
            if unsent is None:
                raise
        if self.kind == "function-plain":  # Nothing else would check the value.
            raise ValueError(f"must be sent together with {unsent}")
        self.warn(unsent, "it was skipped")
        if self.kind == "function-wrap":
            return handled[-1] if handled else more[0](value)
        return value

    def _unsent_field_behind(
        self, error: Exception, known: object, seen: list[object]
    ) -> str | None:
        """The field whose absence made the validator crash, if that is what did."""
        if isinstance(error, AttributeError) and error.obj is not None:
            return error.name if _is_of_an_unsent_field(error) else None
        unsent = [*_unsent_names(seen)]
        if isinstance(known, dict):  # The input, or `info.data`.
            unsent += sorted(key for key in self.keys if isinstance(key, str) and key not in known)
        if isinstance(error, KeyError):
            return next((name for name in unsent if (name,) == error.args), None)
        # As after `dict(self).get("height")`, or in a call with `**self.model_dump()`.
        met_none = "NoneType" in str(error) and not any(each is None for each in _parts(seen))
        code = getattr(inspect.unwrap(self.function), "__code__", None)
        read = code.co_consts if code and met_none else ()
        return next((name for name in unsent if name in read or repr(name) in str(error)), None)

    def warn(self, unsent: object, outcome: str) -> None:
        name = getattr(self.function, "__qualname__", "A validator")
        warn_developer(
            f"{name} reads {unsent!r}, which this partial update lacks, so {outcome}. "
            "Make the check in the view, with the stored value, or test whether it was sent."
        )


def _noting_result(handler: Callable[..., object], results: list[object], *args: object) -> object:
    results.append(handler(*args))
    return results[-1]


def _parts(value: object) -> Iterator[object]:
    """The value, and all that it holds."""
    yield value
    if is_sparse(value):
        value = vars(value)
    if isinstance(value, dict | list | tuple):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _parts(inner)


def _unsent_names(value: object) -> Iterator[str]:
    """The names and aliases of the fields that the models in this value lack."""
    for model in filter(is_sparse, _parts(value)):
        cls: Any = type(model)
        for name, field in cls.model_fields.items():
            if name not in vars(model):
                yield from filter(None, [name, field.serialization_alias])


def _is_of_an_unsent_field(error: AttributeError) -> bool:
    cls: Any = type(error.obj)
    return is_sparse(error.obj) and error.name in {*cls.model_fields, *cls.__private_attributes__}


class _SentData(dict[str, Any]):
    """`info.data`, which tells the developer when `get` hides that a field was not sent."""

    def __init__(self, data: dict[str, Any], validator: PartialValidator) -> None:
        super().__init__(data)
        self._data, self._validator = data, validator

    def __setitem__(self, key: str, value: Any) -> None:
        self._data[key] = value
        super().__setitem__(key, value)

    def get(self, key: str, default: Any = None) -> Any:
        if key in self._validator.keys and key not in self:
            self._validator.warn(key, "it ran without that value")
        return super().get(key, default)


class _Info:
    """pydantic's `ValidationInfo`, with other `data`."""

    def __init__(self, info: object, data: _SentData) -> None:
        self._info, self.data = info, data

    def __getattr__(self, name: str) -> Any:
        return getattr(self._info, name)
