"""`@cross_check`: a check of several fields that does not wait for all the others to pass."""

import inspect
import warnings
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from types import MethodType
from typing import Any, NoReturn, TypeVar, cast

from ..errors import SchemaError, SchemaWarning
from ..failures.text import suggest
from ..support.libraries import DJANGO_AND_DRF, is_library_module

F = TypeVar("F", bound=Callable[..., Any])

_HOSTS = (
    "Put it on a serializer, form, formset or model with our mixin, "
    "or on a dataclass or annotated class."
)
# By name, so that a form does not import DRF.
_FIXES = {
    "rest_framework.serializers.ListSerializer": "Put it on the serializer of the items.",
    "rest_framework.serializers.Serializer": (
        "Add AggregateValidationMixin before the serializer's other bases."
    ),
    "django.forms.forms.BaseForm": "Add AggregateFormMixin before the form's other bases.",
    "django.forms.formsets.BaseFormSet": "Add AggregateFormMixin before the formset's other bases.",
    "django.db.models.base.Model": "Add AggregateModelMixin before the model's other bases.",
    "pydantic.main.BaseModel": "Use pydantic's @model_validator, or a dataclass.",
}
_MIXED_WITH = [name for name, fix in _FIXES.items() if fix.startswith("Add ")]
_NEVER_HOSTS = DJANGO_AND_DRF | {"builtins", "enum", "pydantic"}


class RunsCrossChecks:
    """The base of each mixin that runs the cross-checks of its class."""

    _cross_checks: tuple["CrossCheck", ...] = ()
    _serves: tuple[str, ...] = ()  # The base classes that a mixin is for.

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        kind = library_kind(cls)
        if kind in _MIXED_WITH and any(kind not in each for each in _served_by_mixins(cls)):
            raise SchemaError(
                f"{cls.__name__} has the mixin of another kind of class. {_FIXES[kind]}"
            )
        cls._cross_checks = cross_checks_of(cls)


class CrossCheck:
    """What `@cross_check` leaves on a class. On an instance, it is the plain method."""

    def __init__(
        self, method: Callable[..., Any], fields: tuple[str, ...], allow_absent: bool = False
    ) -> None:
        self.method = method
        self.fields = fields
        self.allow_absent = allow_absent
        self.name: str = getattr(method, "__name__", "invalid")
        self.is_placed = False
        self._has_warned = False

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name
        self.is_placed = True
        require_host(owner, name)
        if not issubclass(owner, RunsCrossChecks):
            _SubclassGuard.put_on(owner)

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            return self
        if isinstance(self.method, staticmethod | classmethod):
            return self.method.__get__(instance, owner)
        return MethodType(self.method, instance)

    def __call__(self, *args: object, **kwargs: object) -> NoReturn:
        raise SchemaError(self.misplaced)

    @property
    def misplaced(self) -> str:
        """What to say when it stands anywhere but on a class that runs it."""
        return f"{self.name} is a @cross_check, which would never run here. {_HOSTS}"

    def require_known(self, owner: type, known: Collection[Any]) -> None:
        """Raise SchemaError if it names something that is not among the `known` fields."""
        for name in self.fields:
            if name not in known:
                raise SchemaError(
                    f"@cross_check on {owner.__name__}.{self.name} names {name!r}, "
                    f"which is not a field. {suggest(name, known)}"
                )

    def passes(self, owner: object, values: object) -> bool:
        """Call the method, and read its result."""
        result = self.__get__(owner, type(owner))(values)
        if isinstance(result, bool):
            return result
        if result is None or result is values or isinstance(result, Mapping):
            return True
        if inspect.isawaitable(result) or inspect.isgenerator(result):
            getattr(result, "close", bool)()
            raise SchemaError(f"{self.name} gave a {type(result).__name__}, which has not run.")
        if not self._has_warned:
            # Such as `return attrs.get("email") or attrs.get("phone")`, whose None would pass.
            message = (
                f"The @cross_check {self.name} returned a {type(result).__name__}. "
                "Return True or False, as with bool(...): None counts as a pass."
            )
            warnings.warn(message, SchemaWarning, stacklevel=2)
            self._has_warned = True
        return bool(result)


def cross_check(*fields: str, allow_absent: bool = False) -> Callable[[F], F]:
    """Run a method `(self, attrs)` once the named fields have passed, whatever the others do.

    The method fails by an `ensure_*`, by raising a validation error, or by returning False.
    In an update it runs if any named field was sent, and the others come from the instance.

    Args:
        *fields: The names of the fields that it reads.
        allow_absent: Run it although a named field has no value.

    Raises:
        SchemaError: The method is on a class that would never run it, or names no field.

    Example:
        >>> from dataclasses import dataclass
        >>> from mindoff_validation import mo_validation_kit as kit, validate_schema
        >>> @dataclass
        ... class Span:
        ...     low: int
        ...     high: int
        ...
        ...     @cross_check("low", "high")
        ...     def in_order(self, attrs):
        ...         kit.ensure_greater(attrs["high"], attrs["low"], field="high", msg="is too low")
        >>> validate_schema({"low": 5, "high": 2}, Span)
        Traceback (most recent call last):
        mindoff_validation.errors.MindoffValidationError: ... high: is too low
    """
    if not fields or not all(isinstance(field, str) for field in fields):
        raise SchemaError('cross_check takes field names: @cross_check("starts", "ends").')

    def mark(method: F) -> F:
        _require_plain_method(method)
        return cast(F, CrossCheck(method, fields, allow_absent))

    return mark


def _require_plain_method(method: object) -> None:
    if isinstance(method, CrossCheck):
        raise SchemaError(f"{method.name} has @cross_check twice. Name all its fields in one.")
    if isinstance(method, type) or not (callable(method) or isinstance(method, classmethod)):
        raise SchemaError("@cross_check goes on a method, as in `def in_order(self, attrs)`.")
    function = getattr(method, "__func__", method)
    lazy_kinds = (
        inspect.iscoroutinefunction,
        inspect.isgeneratorfunction,
        inspect.isasyncgenfunction,
    )
    if any(is_lazy(function) for is_lazy in lazy_kinds):
        raise SchemaError("A @cross_check cannot be async or yield, as its body would never run.")


def _base_names(cls: type) -> list[str]:
    return [f"{base.__module__}.{base.__name__}" for base in cls.__mro__[1:-1]]


def library_kind(cls: type) -> str | None:
    """The dotted name of its base, if it is a serializer, form, formset or model of a library."""
    return next((name for name in _base_names(cls) if name in _FIXES), None)


def _served_by_mixins(cls: type) -> list[tuple[str, ...]]:
    return [served for base in cls.__mro__ if (served := vars(base).get("_serves"))]


def require_host(cls: type, name: str) -> None:
    """Raise SchemaError if `cls` is of a kind whose cross-check `name` nothing would run."""
    kind = library_kind(cls)
    is_list = kind == "rest_framework.serializers.ListSerializer"
    if issubclass(cls, RunsCrossChecks) and not is_list:
        return
    is_of_library = any(is_library_module(base, _NEVER_HOSTS) for base in _base_names(cls))
    if is_of_library or cls.__name__ == "Meta":
        fix = _FIXES.get(kind or "", _HOSTS)
        raise SchemaError(f"{cls.__name__}.{name} is a @cross_check, which would never run. {fix}")


class _SubclassGuard:
    """The `__init_subclass__` of a plain class that lends its cross-checks to others."""

    def __init__(self, owner: type, replaced: Any) -> None:
        self._owner: Any = owner
        self._replaced = replaced

    @classmethod
    def put_on(cls, owner: type) -> None:
        replaced = vars(owner).get("__init_subclass__")
        if isinstance(replaced, cls):
            replaced = replaced._replaced
        setattr(owner, "__init_subclass__", cls(owner, replaced))  # noqa: B010

    def __get__(self, instance: object, subclass: Any) -> Callable[..., None]:
        def init_subclass(**kwargs: Any) -> None:
            if self._replaced is None:
                super(self._owner, subclass).__init_subclass__(**kwargs)
            else:
                self._replaced.__get__(None, subclass)(**kwargs)
            for name, member in _members(subclass).items():
                if isinstance(member, CrossCheck):
                    require_host(subclass, name)

        return init_subclass


def _members(cls: type) -> dict[str, Any]:
    return {name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()}


def cross_checks_run_by(cls: type) -> tuple[CrossCheck, ...]:
    """Those of a class with one of our mixins. Any other class runs none by itself."""
    return cls._cross_checks if issubclass(cls, RunsCrossChecks) else ()


def cross_checks_of(cls: type) -> tuple[CrossCheck, ...]:
    """The cross-checks of a class, those of its bases first. One that is hidden is reported."""
    checks = []
    for name, member in _members(cls).items():
        if isinstance(member, CrossCheck):
            checks.append(member)
        elif isinstance(member, staticmethod | classmethod) or inspect.isfunction(member):
            _report_hidden(cls, name, member)
    return tuple(checks)


def _closes_over_check(method: Any) -> bool:
    """As the wrapper of a decorator does that does without `functools.wraps`."""
    for cell in getattr(method, "__closure__", None) or ():
        with suppress(ValueError):  # The cell is still empty.
            if isinstance(check := cell.cell_contents, CrossCheck) and not check.is_placed:
                return True
    return False


def _report_hidden(cls: type, name: str, method: Any) -> None:
    place = f"{cls.__name__}.{name}"
    if isinstance(inspect.unwrap(method), CrossCheck) or _closes_over_check(method):
        raise SchemaError(f"{place} would never run. Put @cross_check above its other decorators.")
    inherited = (vars(base).get(name) for base in cls.__mro__[1:])
    if name in vars(cls) and any(isinstance(each, CrossCheck) for each in inherited):
        message = (
            f"{place} overrides a @cross_check, so neither runs. "
            f"Repeat the decorator, or write `{name} = None` to drop the check."
        )
        warnings.warn(message, SchemaWarning, stacklevel=2)
