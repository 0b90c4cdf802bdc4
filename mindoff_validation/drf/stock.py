"""Whether a class is DRF's own in every step that matters, and whether it still is."""

import threading
from collections.abc import Callable, Iterable, Mapping
from operator import call, itemgetter
from types import FunctionType
from typing import Any, TypeVar

from django.core import validators
from rest_framework import fields, relations, serializers
from rest_framework.validators import ProhibitSurrogateCharactersValidator

from ..internals.fingerprints import changed_in
from ..internals.spectacular import ANNOTATION
from ..support.caches import BoundedCache
from ..support.libraries import is_library_code
from ..support.trees import copy_tree

T = TypeVar("T")

CONSTRUCTING = ("__new__", "__init__", "__deepcopy__", "bind", "many_init")
CATCH_ALL = ("__getattr__", "__getattribute__", "__setattr__")
_FIELD_MODULES = {fields.__name__, relations.__name__, serializers.__name__}
# A field's subclass may have these, and still validates as its base does.
_NOT_VALIDATING = {
    *("to_representation", "get_attribute", "display_value", "use_pk_only_optimization"),
    *("default_error_messages", "get_initial", "initial", "datetime_parser"),
    *(ANNOTATION, *CONSTRUCTING),
}
# Of a class of DRF or Django, a snapshot holds only these. It holds a project's class whole.
_MAIN_STEPS = (
    *("__init__", "__call__", "get_fields", "get_value", "run_validation", "validate"),
    *("run_validators", "to_internal_value", "run_child_validation"),
)
_transparent: set[object] = set()


def transparent(class_or_function: T) -> T:
    """Mark code of ours that gives what DRF's would, so that it does not count as an override."""
    _transparent.add(class_or_function)
    return class_or_function


class ClassSnapshot:
    """Tells, in two comparisons, that some classes and their options are as they were.

    Views set `Meta.depth`, tests patch methods, and lists of choices are changed in place.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._classes: set[type] = {object}
        self._live: list[object] = []
        self._seen: list[object] = []
        # Where only some keys matter: a getter of those, its mapping, and what it gave.
        self._getters: list[Callable[[Mapping[str, object]], object]] = []
        self._mappings: list[Mapping[str, object]] = []
        self._got: list[object] = []

    def add(self, live: Mapping[Any, object] | list[Any], *, deep: bool = True) -> None:
        seen = list(live) if isinstance(live, list) else dict(live)
        with self._lock:
            self._live.append(live)
            self._seen.append(copy_tree(seen) if deep else seen)

    def add_keys(self, live: Mapping[str, object], keys: Iterable[str]) -> None:
        if present := [key for key in keys if key in live]:
            getter = itemgetter(*present, present[0])  # So that it gives a tuple for one key too.
            with self._lock:
                self._getters.append(getter)
                self._mappings.append(live)
                self._got.append(tuple(map(copy_tree, getter(live))))

    def add_class(self, cls: type, *, deep: bool = False) -> None:
        for base in set(cls.__mro__) - self._classes:
            self._classes.add(base)
            if base in _transparent or _is_shipped(base):
                self.add_keys(vars(base), _MAIN_STEPS)
            else:
                self.add(vars(base), deep=deep)

    def is_current(self) -> bool:
        try:
            got = [*map(call, self._getters, self._mappings)]
            return self._live == self._seen and got == self._got
        except Exception:  # Something has changed into a value that cannot be compared.
            return False


def _is_shipped(cls: type) -> bool:
    """A class that a project makes with `type()` gets the module of DRF's metaclass."""
    modules = (fields, relations, serializers, validators)
    return any(vars(module).get(cls.__name__) is cls for module in modules)


def is_stock(member: object) -> bool:
    """Whether a method or property is DRF's or Django's own, or stands for one that is."""
    if type(member) is not FunctionType:
        for holder in ("__func__", "fget", "real_func"):
            member = getattr(member, holder, member)
    return isinstance(member, FunctionType) and (member in _transparent or is_library_code(member))


def overridden(cls: type, names: Iterable[str]) -> str | None:
    """The first of these methods that is not DRF's own, all the way down."""
    bases = [base.__dict__ for base in cls.__mro__[:-1] if base not in _transparent]
    for name in names:
        for members in bases:
            if name in members and not is_stock(members[name]):
                return name
    return None


def stock_base(cls: type) -> type:
    """The nearest of DRF's classes that a field's class extends."""
    shipped = (base for base in cls.__mro__ if base.__module__ in _FIELD_MODULES)
    return next(filter(_is_shipped, shipped), object)


_own_steps = BoundedCache[tuple[ClassSnapshot, str | None]]()


def own_step(cls: type) -> str | None:
    """For a field's class, a step of validation in which it differs from DRF's."""
    known = _own_steps.get(cls)
    if known is None or not known[0].is_current():
        snapshot = ClassSnapshot()
        snapshot.add_class(cls)
        known = _own_steps.keep(cls, (snapshot, _find_own_step(cls)))
    return known[1]


def _find_own_step(cls: type) -> str | None:
    stock = stock_base(cls)
    for base in cls.__mro__[:-1]:
        for name, member in vars(base).items():
            if name in _NOT_VALIDATING or (name.startswith("__") and name not in CATCH_ALL):
                continue
            if base in stock.__mro__:
                differs = callable(member) and not (isinstance(member, type) or is_stock(member))
            else:
                differs = hasattr(stock, name) or name in CATCH_ALL or isinstance(member, property)
            if differs:
                return name
    return None


def is_pure(validator: object) -> bool:
    """Whether it is one of Django's validators, whose answer depends on the value alone."""
    if isinstance(validator, FunctionType):
        return validator.__globals__ is vars(validators)
    cls = type(validator)
    is_known = isinstance(validator, ProhibitSurrogateCharactersValidator) or any(
        base.__module__ == validators.__name__ for base in cls.__mro__
    )
    if not is_known or callable(getattr(validator, "limit_value", None)):
        return False
    steps = ("__call__", "compare", "clean", "validate_domain_part")
    has_own_step = overridden(cls, steps) or not vars(validator).keys().isdisjoint(steps)
    return not (has_own_step or changed_in(cls))
