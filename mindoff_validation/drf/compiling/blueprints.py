"""How one field of a class is built, and the copies of it that belong to no request."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, cast

from django.utils.translation import get_language
from rest_framework.fields import Field
from rest_framework.utils.formatting import lazy_format

from ...internals import drf
from ...support.caches import BoundedCache
from ...support.trees import MUTABLE, copy_tree
from ..lists import bound_failures


class Blueprint:
    prototype: Any = None  # If there is one, no request needs the field built to be validated.
    nested: Any = None  # The layout of a nested serializer.

    def __init__(
        self, name: str, build: Callable[[Any], Any], *, by_language: bool = False
    ) -> None:
        """`by_language`: DRF gives a label only if it differs from the name once translated."""
        self.name, self.build, self._by_language = name, build, by_language

    def memorise(self, stand_in: Any) -> Any:
        """For a field that is built the same each time: from now on it is copied. Gives one."""
        build, cloners = self.build, BoundedCache[Callable[[], Any]]()

        def clone(serializer: Any) -> Any:
            key = get_language() if self._by_language else None
            return (cloners.get(key) or cloners.keep(key, _cloner(build(stand_in))))()

        self.build, self._spares = clone, BoundedCache[Any]()
        sample = self._bound()
        messages = drf.arguments_of(sample)[1].get("error_messages") or {}
        self._is_shareable = all(type(message) is str for message in messages.values())
        return sample

    def _bound(self) -> Any:
        field = self.build(None)
        field.bind(self.name, None)
        return field

    def spare(self, language: str | None, is_bounded: bool) -> Any:
        """To convert a value, or to word its error. DRF's fields keep a message once it is made."""
        if (field := self._spares.get((language, is_bounded))) is None:
            field = self._bound()
            if is_bounded:
                bound_failures(field)
            if self._is_shareable:
                self._spares.keep((language, is_bounded), field)
        return field


def _cloner(field: Any) -> Callable[[], Any]:
    """A maker of fields like this unused one, sharing with it only what DRF's would share."""
    # A copy: early releases of CPython 3.13 empty an object's values with it, though we hold them.
    cls, state = type(field), vars(field).copy()
    args, kwargs = drf.arguments_of(field)
    shared = {*map(id, kwargs.get("validators") or ()), *map(id, cls.default_validators)}
    children = {
        name: _cloner(each)
        for name, each in state.items()
        if isinstance(each, Field) and name != "parent"
    }
    copied = [(name, _copier(value)) for name, value in state.items() if type(value) in MUTABLE]
    validators = field.validators if drf.has_validators(field) else []
    makers = [(lambda v=v: v) if id(v) in shared else _validator_cloner(v) for v in validators]  # type: ignore[misc]

    def clone() -> Any:
        new: Any = object.__new__(cls)
        own = new.__dict__ = state.copy()
        for name, copier in copied:
            own[name] = copier(own[name])
        if makers:
            new.validators = [make() for make in makers]
        for name, make in children.items():
            child = own[name] = make()
            child.parent = new
            if name in kwargs:
                drf.set_arguments(new, args, kwargs | {name: child})
        return new

    return clone


def _copier(value: Any) -> Callable[[Any], Any]:
    items = value.values() if type(value) is dict else value
    return type(value).copy if MUTABLE.isdisjoint(map(type, items)) else copy_tree


def _validator_cloner(validator: Any) -> Callable[[], Any]:
    def clone() -> Any:
        new = object.__new__(type(validator))
        new.__dict__ = vars(validator).copy()
        message: Any = vars(new).get("message")
        if isinstance(message, lazy_format):
            new.message = lazy_format(
                cast(str, message.format_string), *message.args, **message.kwargs
            )
        return new

    return (lambda: validator) if isinstance(validator, FunctionType) else clone
