"""Whether a class is DRF's own in every step that matters, and whether it still is."""

from collections.abc import Iterable, Mapping
from operator import call, itemgetter
from types import FunctionType
from typing import Any

from django.core import validators
from rest_framework.validators import ProhibitSurrogateCharactersValidator

from ..support.caches import BoundedCache
from ..support.trees import copy_tree

_DRF = {"rest_framework.fields", "rest_framework.relations", "rest_framework.serializers"}
_OURS = {
    "mindoff_validation.drf.mixin",
    "mindoff_validation.drf.lists",
    f"{__package__}.compiling.patches",
}
_TRUSTED = _DRF | _OURS | {"django.core.validators", "rest_framework.validators"}
_TRUSTED |= {"django.utils.deconstruct"}

CONSTRUCTING = ("__new__", "__init__", "__deepcopy__", "bind", "many_init")
# A field's subclass may have these, and still validates as its base does.
_FOR_OUTPUT = {"to_representation", "get_attribute", "display_value", "use_pk_only_optimization"}
_FOR_OUTPUT |= {"default_error_messages", "get_initial", "initial"}
_CATCH_ALL = ("__getattr__", "__getattribute__", "__setattr__")

# Of DRF's and Django's own classes. Those of the project are watched whole.
_WATCHED_STEPS = (
    "__init__",
    "__call__",
    "get_fields",
    "get_value",
    "run_validation",
    "validate",
    "run_validators",
    "to_internal_value",
)


class Watch:
    """Tells, in two comparisons, that classes and their options are as they were.

    Views set `Meta.depth`, tests patch methods, and lists of choices are changed in place.
    """

    def __init__(self) -> None:
        self._live: list[Any] = []
        self._seen: list[Any] = []
        # Where only some keys matter: a getter of those, its mapping, and what it gave.
        self._getters: list[Any] = []
        self._mappings: list[Any] = []
        self._got: list[Any] = []
        self._classes: set[type] = {object}

    def add(self, live: Mapping[str, Any] | list[Any], *, deep: bool = True) -> None:
        seen = list(live) if isinstance(live, list) else dict(live)
        self._live.append(live)
        self._seen.append(copy_tree(seen) if deep else seen)

    def add_keys(self, live: Mapping[str, Any], keys: Iterable[str]) -> None:
        if present := [key for key in keys if key in live]:
            self._getters.append(getter := itemgetter(*present))
            self._mappings.append(live)
            got = getter(live)
            self._got.append(tuple(map(copy_tree, got)) if len(present) > 1 else copy_tree(got))

    def add_class(self, cls: type, *, deep: bool = False) -> None:
        for base in set(cls.__mro__) - self._classes:
            self._classes.add(base)
            if base.__module__ in _TRUSTED:
                self.add_keys(vars(base), _WATCHED_STEPS)
            else:
                self.add(vars(base), deep=deep)

    def holds(self) -> bool:
        try:
            return (
                self._live == self._seen
                and [*map(call, self._getters, self._mappings)] == self._got
            )
        except Exception:  # Something has changed into a value that cannot be compared.
            return False


def _is_trusted(member: Any) -> bool:
    for holder in ("__func__", "fget", "real_func"):
        member = getattr(member, holder, member)
    # Not __module__, which functools.wraps copies.
    return isinstance(member, FunctionType) and member.__globals__.get("__name__") in _TRUSTED


def overridden(cls: type, names: Iterable[str]) -> str | None:
    """The first of these methods that is not DRF's, or ours, all the way down."""
    for name in names:
        for base in cls.__mro__[:-1]:
            if name in vars(base) and not _is_trusted(vars(base)[name]):
                return name
    return None


def has_catch_all(cls: type) -> bool:
    return overridden(cls, _CATCH_ALL) is not None


def stock_base(cls: type) -> type:
    return next((base for base in cls.__mro__ if base.__module__ in _DRF), object)


def own_step(cls: type) -> str | None:
    """For a field's class, a step of validation in which it differs from DRF's."""
    watch, step = _own_steps.get(cls) or (None, None)
    if watch is None or not watch.holds():
        watch = Watch()
        watch.add_class(cls)
        watch, step = _own_steps.keep(cls, (watch, _own_step(cls)))
    return step


_own_steps: BoundedCache[tuple[Watch, str | None]] = BoundedCache()


def _own_step(cls: type) -> str | None:
    stock = stock_base(cls)
    for base in cls.__mro__[:-1]:
        for name, member in vars(base).items():
            if name in _FOR_OUTPUT or (name.startswith("__") and name not in _CATCH_ALL):
                continue
            if name in CONSTRUCTING or name == "_spectacular_annotation":
                continue
            if base in stock.__mro__:
                is_step = (
                    callable(member) and not isinstance(member, type) and name != "datetime_parser"
                )
                if is_step and not _is_trusted(member):
                    return name
            elif hasattr(stock, name) or name in _CATCH_ALL or isinstance(member, property):
                return name
    return None


def is_pure(validator: Any) -> bool:
    """One of Django's, whose answer depends on the value alone."""
    if isinstance(validator, FunctionType):
        return _is_trusted(validator)
    cls = type(validator)
    is_known = isinstance(validator, ProhibitSurrogateCharactersValidator) or any(
        base.__module__ == validators.__name__ for base in cls.__mro__
    )
    if not is_known or callable(getattr(validator, "limit_value", None)):
        return False
    steps = ("__call__", "compare", "clean", "validate_domain_part")
    return overridden(cls, steps) is None and vars(validator).keys().isdisjoint(steps)
