"""A pydantic model that lacks fields, and the validators that read them."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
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
        try:
            return self.function(value, *more)
        except AttributeError as error:
            if not _is_of_an_unsent_field(error):
                raise
            unsent = error.name
        except KeyError as error:
            unsent = error.args[0] if error.args else None
            is_field = isinstance(unsent, str) and unsent in self.keys
            if not is_field or not isinstance(known, dict) or unsent in known:
                raise
        if self.kind == "function-plain":  # Nothing else would check the value.
            raise ValueError(f"must be sent together with {unsent}")
        self.warn(unsent, "it was skipped")
        return more[0](value) if self.kind == "function-wrap" else value

    def warn(self, unsent: object, outcome: str) -> None:
        name = getattr(self.function, "__qualname__", "A validator")
        warn_developer(
            f"{name} reads {unsent!r}, which this partial update lacks, so {outcome}. "
            "Make the check in the view, with the stored value, or test whether it was sent."
        )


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
