"""What a model says must be unique, and whether a row would fall under it."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple

from django.db import models, router
from django.db.models.functions import Lower, Upper

_FOLDS: dict[type, Callable[[str], str]] = {Lower: str.lower, Upper: str.upper}


class Uniqueness(NamedTuple):
    model: Any
    names: tuple[str, ...]
    condition: Any = None
    nulls_are_distinct: bool = True
    folds: tuple[Callable[[str], str] | None, ...] = ()  # For each name, if it has expressions.

    @property
    def condition_names(self) -> list[str]:
        return sorted(self.condition.referenced_base_fields) if self.condition else []

    def covers(self, values: Mapping[str, Any]) -> bool:
        """The database decides, and to it a condition that comes to NULL is not met."""
        fields = {
            name: self.model._meta.pk if name == "pk" else self.model._meta.get_field(name)
            for name in values
        }
        against = {name: models.Value(value, fields[name]) for name, value in values.items()}
        is_met = models.Case(models.When(self.condition, then=True), default=False)
        return bool(models.Q(is_met).check(against, router.db_for_write(self.model)))


@lru_cache(maxsize=1024)
def uniqueness_of(model: Any) -> tuple[Uniqueness, ...]:
    found: list[Uniqueness] = []
    concrete = model._meta.concrete_model
    for owner in (concrete, *concrete._meta.get_parent_list()):
        options = owner._meta
        found += [Uniqueness(owner, (f.name,)) for f in options.local_concrete_fields if f.unique]
        together = [*options.unique_together]
        found += [Uniqueness(owner, _names(owner, names)) for names in together]
        for each in options.constraints:
            if isinstance(each, models.UniqueConstraint) and (made := _of_constraint(owner, each)):
                found.append(made)
    return tuple(found)


def _names(model: Any, given: Any) -> tuple[str, ...]:
    return tuple(model._meta.get_field(name).name for name in given)


def _of_constraint(model: Any, constraint: Any) -> Uniqueness | None:
    """None for an expression that only the database can work out."""
    names, folds = [*constraint.fields], []
    for each in constraint.expressions:
        part: Any = each.expression if isinstance(each, models.OrderBy) else each
        folds.append(_FOLDS.get(type(part)))
        part = part.source_expressions[0] if folds[-1] else part
        name = part.name if type(part).__name__ == "F" else "pk"
        if "__" in name or name == "pk":
            return None
        names.append(name)
    is_distinct = constraint.nulls_distinct is not False
    return Uniqueness(model, _names(model, names), constraint.condition, is_distinct, tuple(folds))
