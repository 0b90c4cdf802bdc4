"""What a model says must be unique, and whether a row would fall under it."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from django.db import connections, models, router
from django.db.models.functions import Lower, Upper

from ..internals.orm import evaluate

Fold: TypeAlias = type[Lower] | type[Upper]

_FOLDS: dict[type, Fold] = {Lower: Lower, Upper: Upper}


class Uniqueness(NamedTuple):
    """Fields that no two rows may share, if both rows meet the condition."""

    model: type[models.Model]
    names: tuple[str, ...]
    condition: models.Q | None = None
    nulls_are_distinct: bool = True
    folds: tuple[Fold | None, ...] = ()  # For each name, if it has expressions.
    needs: tuple[str, ...] = ()  # The features without which Django leaves the constraint out.

    @property
    def is_enforced(self) -> bool:
        """Whether the model's database has this constraint."""
        features = connections[router.db_for_write(self.model)].features
        return all(getattr(features, name) for name in self.needs)

    def folded(self, fold: Fold, text: str) -> object:
        """The text in one letter case. Databases agree on that for ASCII alone."""
        if text.isascii():
            return text.lower() if fold is Lower else text.upper()
        return evaluate(fold(models.Value(text)), router.db_for_write(self.model))

    @property
    def condition_names(self) -> list[str]:
        return sorted(self.condition.referenced_base_fields) if self.condition else []

    def field(self, name: str) -> Any:
        return self.model._meta.pk if name == "pk" else self.model._meta.get_field(name)

    def covers(self, values: Mapping[str, object]) -> bool:
        """Whether a row of these values meets the condition. One that comes to NULL is not met."""
        against = {name: models.Value(value, self.field(name)) for name, value in values.items()}
        is_met = models.Case(models.When(self.condition, then=True), default=False)
        return bool(models.Q(is_met).check(against, router.db_for_write(self.model)))


@lru_cache(maxsize=1024)
def uniqueness_of(model: type[models.Model]) -> tuple[Uniqueness, ...]:
    found: list[Uniqueness] = []
    concrete = model._meta.concrete_model or model
    for owner in (concrete, *concrete._meta.get_parent_list()):
        options = owner._meta
        found += [Uniqueness(owner, (f.name,)) for f in options.local_concrete_fields if f.unique]
        found += [Uniqueness(owner, _names(owner, names)) for names in options.unique_together]
        for each in options.constraints:
            if isinstance(each, models.UniqueConstraint) and (made := _of_constraint(owner, each)):
                found.append(made)
    return tuple(found)


def _names(model: type[models.Model], given: Iterable[str]) -> tuple[str, ...]:
    return tuple(model._meta.get_field(name).name for name in given)


def _of_constraint(
    model: type[models.Model], constraint: models.UniqueConstraint
) -> Uniqueness | None:
    """None for an expression that only the database can work out."""
    names, folds = [*constraint.fields], []
    for each in constraint.expressions:
        part: Any = each.expression if isinstance(each, models.OrderBy) else each
        folds.append(_FOLDS.get(type(part)))
        part = part.source_expressions[0] if folds[-1] else part
        name = vars(part)["name"] if type(part) is models.F else "pk"
        if "__" in name or name == "pk":
            return None
        names.append(name)
    is_distinct = constraint.nulls_distinct is not False
    uses = {
        "supports_partial_indexes": constraint.condition,
        "supports_expression_indexes": constraint.expressions,
        "supports_deferrable_unique_constraints": getattr(constraint, "deferrable", None),
        "supports_covering_indexes": getattr(constraint, "include", None),
        "supports_nulls_distinct_unique_constraints": constraint.nulls_distinct is not None,
    }
    needs = tuple(feature for feature, is_used in uses.items() if is_used)
    own_names = _names(model, names)
    return Uniqueness(model, own_names, constraint.condition, is_distinct, tuple(folds), needs)
