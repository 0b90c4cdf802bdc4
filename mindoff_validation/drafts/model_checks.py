"""The cross-checks of a model with the mixin."""

from collections.abc import Callable, Collection, Iterator
from typing import Any

from django.core.exceptions import FieldDoesNotExist, ObjectDoesNotExist
from django.db.models import Model

from ..engine.values import MISSING
from ..failures.wording import UserText
from ..kit.cross_checks import cross_checks_run_by
from ..kit.readiness import FieldState, Host, Origin, due_steps


def cross_check_steps(
    instance: Model, failed: Collection[str], untouched: Collection[str]
) -> Iterator[Callable[[], None]]:
    """The cross-checks that are due. No form or serializer sets the `untouched` fields."""
    checks = cross_checks_run_by(type(instance))
    for check in checks:
        check.require_known(type(instance), checkable_fields(type(instance)))
    names = {name for check in checks for name in check.fields}
    return due_steps(checks, _ModelFields(instance, names, failed, untouched), instance)


def checkable_fields(model: type[Model]) -> list[str]:
    """A many-to-many field is not among them, as it is set after the row is saved."""
    return [field.name for field in model._meta.concrete_fields]


class _ModelFields(Host):
    """The fields of an instance, as a cross-check sees them."""

    def __init__(
        self,
        instance: Model,
        names: Collection[str],
        failed: Collection[str],
        untouched: Collection[str],
    ) -> None:
        self._instance = instance
        self._failed = failed
        self._untouched = untouched
        # A named relation is fetched. The others might cost a query for nothing.
        deferred = instance.get_deferred_fields() if names else set()
        self.values = {
            field.name: _value(instance, field.name)
            for field in (instance._meta.concrete_fields if names else ())
            if field.name not in failed
            and (field.name in names or not (field.is_relation or field.attname in deferred))
        }

    def declared_label(self, name: str) -> UserText | None:
        labels = {field.name: field.verbose_name for field in self._instance._meta.fields}
        return labels.get(name)

    def state_of(self, name: str) -> FieldState:
        if name in self._failed:
            return FieldState(Origin.FAILED)
        value = self.values[name]
        if name not in self._untouched:
            return FieldState(Origin.ABSENT if value is None else Origin.SENT, value)
        if not self._instance._state.adding:
            return FieldState(Origin.INSTANCE, value)
        # On a new row, the code may yet set it.
        return FieldState(Origin.ABSENT if value in (None, "") else Origin.DEFAULT, value)


def _value(instance: Model, name: str) -> Any:
    try:
        return getattr(instance, name)
    except (ObjectDoesNotExist, AttributeError):  # An unset relation, or a generated column.
        return None


def stored_value(instance: Model, name: str) -> object:
    """The value of a saved row's field, or MISSING."""
    try:
        field = instance._meta.get_field(name)
    except FieldDoesNotExist:
        return MISSING
    if instance._state.adding:
        return MISSING
    value = _value(instance, name)
    return value.all() if field.many_to_many else value
