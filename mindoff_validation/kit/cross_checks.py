"""`@cross_check`: a check of several fields that does not wait for all the others to pass."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar, cast

from ..errors import SchemaError
from ..failures.text import suggest

F = TypeVar("F", bound=Callable[..., Any])


# By name, so that a form does not import DRF.
_FIXES = {
    ("rest_framework.serializers", "BaseSerializer"): (
        "Add AggregateValidationMixin before the serializer's other bases."
    ),
    ("django.forms.forms", "BaseForm"): "Add AggregateFormMixin before the form's other bases.",
    ("django.db.models.base", "Model"): "On a model, write the check in clean().",
}


class CrossCheck:
    def __init__(self, method: Callable[..., Any], fields: tuple[str, ...]) -> None:
        self.method, self.fields = method, fields

    def __set_name__(self, owner: type, name: str) -> None:
        for base in () if hasattr(owner, "_cross_checks") else owner.__mro__:
            if fix := _FIXES.get((base.__module__, base.__name__)):
                raise SchemaError(
                    f"{owner.__name__}.{name} is a @cross_check, which would never run. {fix}"
                )

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        return self if instance is None else self.method.__get__(instance, owner)

    def require_known(self, owner: type, known: Collection[Any]) -> None:
        for name in self.fields:
            if name not in known:
                raise SchemaError(
                    f"@cross_check on {owner.__name__}.{self.method.__name__} names {name!r}, "
                    f"which is not a field. {suggest(name, known)}"
                )


def cross_check(*fields: str) -> Callable[[F], F]:
    """Run a method `(self, attrs)` whenever the named fields are present and have passed."""
    if not fields or not all(isinstance(field, str) for field in fields):
        raise SchemaError('cross_check takes field names: @cross_check("starts", "ends").')

    def mark(method: F) -> F:
        return cast(F, CrossCheck(method, fields))

    return mark


def cross_checks_of(cls: type) -> tuple[CrossCheck, ...]:
    members = {
        name: member for base in reversed(cls.__mro__) for name, member in vars(base).items()
    }
    return tuple(member for member in members.values() if isinstance(member, CrossCheck))
