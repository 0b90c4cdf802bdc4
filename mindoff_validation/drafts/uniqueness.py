"""What a model says must be unique."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

from django.db import connections, router
from django.db.models import Deferrable, F, Model, OrderBy, Q, UniqueConstraint
from django.db.models.functions import ExtractDay, ExtractMonth, ExtractYear

from ..batching.columns import has_stock_methods
from .draft import fields_by_name

# As Django compares them: `unique_for_month` ignores the year.
_PERIODS = {
    "date": (ExtractYear, ExtractMonth, ExtractDay),
    "month": (ExtractMonth,),
    "year": (ExtractYear,),
}


@dataclass(frozen=True, eq=False)
class Uniqueness:
    """Terms that no two rows may share, if both rows meet the condition."""

    model: type[Model]
    terms: tuple[Any, ...]  # Each is `F(column)`, or an expression of columns.
    fields: tuple[str, ...] = ()  # As they were declared, if they were declared as fields.
    constraint: UniqueConstraint | None = None
    period: str | None = None  # Of `unique_for_date` and its kin, whose date is the last field.

    @cached_property
    def label(self) -> Hashable:
        """What is equal for the same rule, if it is made twice."""
        return self.model, repr(self.terms), self.constraint and self.constraint.name

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The columns that the terms read."""
        return tuple({name: None for term in self.terms for name in columns_in(self.model, term)})

    @cached_property
    def is_plain(self) -> bool:
        """Whether the terms are columns, and no more."""
        return self.terms == tuple(map(F, self.names))

    @cached_property
    def condition(self) -> Q | None:
        return self.constraint.condition if self.constraint else None

    @cached_property
    def condition_names(self) -> tuple[str, ...]:
        return tuple(sorted(self.condition.referenced_base_fields)) if self.condition else ()

    @cached_property
    def nulls_are_distinct(self) -> bool:
        return self.constraint is None or self.constraint.nulls_distinct is not False

    @cached_property
    def is_left_to_django(self) -> bool:
        """Whether only the constraint's own `validate()` can compare a row with the stored ones."""
        if self.constraint is None:
            return False
        read = {part for part in Q(*self.terms).flatten() if isinstance(part, F)}
        fields = fields_by_name(self.model)
        reads_generated = any(fields[name].generated for name in self.condition_names)
        is_stock = has_stock_methods(self.constraint, ("validate",))
        return reads_generated or not is_stock or not read <= {*map(F, self.names)}

    @property
    def is_enforced(self) -> bool:
        """Whether the model's database has this rule. Django leaves out what it cannot create."""
        constraint: Any = self.constraint
        if constraint is None:
            return self.period is None
        has = connections[router.db_for_write(self.model)].features
        uses_and_support = (
            (constraint.condition, has.supports_partial_indexes),
            (constraint.expressions, has.supports_expression_indexes),
            (constraint.deferrable, has.supports_deferrable_unique_constraints),
            (constraint.include, has.supports_covering_indexes),
            (constraint.nulls_distinct is not None, has.supports_nulls_distinct_unique_constraints),
        )
        return all(is_supported for is_used, is_supported in uses_and_support if is_used)

    @property
    def binds_each_write(self) -> bool:
        """Whether the database checks it at each statement, and not only at the commit."""
        is_deferred = getattr(self.constraint, "deferrable", None) is Deferrable.DEFERRED
        return self.is_enforced and not is_deferred


@lru_cache(maxsize=1024)
def uniqueness_of(model: type[Model]) -> tuple[Uniqueness, ...]:
    """Return the rules of the model's fields and `Meta`, and those of its parents."""
    concrete = model._meta.concrete_model or model
    owners = (concrete, *concrete._meta.get_parent_list())
    return tuple(rule for owner in owners for rule in _declared_by(owner))


def of_fields(
    model: type[Model], names: Iterable[str], constraint: UniqueConstraint | None = None
) -> Uniqueness:
    """Return the rule that these fields are unique together."""
    fields = fields_by_name(model)
    own = tuple(fields[name].name if name in fields else name for name in names)
    return Uniqueness(model, tuple(_with_columns(model, F(name)) for name in own), own, constraint)


def for_period(model: type[Model], name: str, date_name: str, period: str) -> Uniqueness:
    """Return the rule that a field is unique within the "date", "month" or "year" of another."""
    parts = (extract(date_name) for extract in _PERIODS[period])
    return Uniqueness(model, (F(name), *parts), (name, date_name), period=period)


def columns_in(model: type[Model], expression: Any) -> list[str]:
    """Return the names of the columns that it reads. A generated one counts as its own columns."""
    fields, names = fields_by_name(model), []
    for name in sorted(Q(expression).referenced_base_fields):
        field: Any = fields.get(name)
        if field is not None and field.generated:
            names += columns_in(model, field.expression)
        else:
            names.append(name if field is None else field.name)
    return names


def _declared_by(model: type[Model]) -> Iterator[Uniqueness]:
    options: Any = model._meta
    if not options.pk.concrete:  # A composite key.
        yield of_fields(model, options.pk.field_names)
    for field in options.local_concrete_fields:
        if field.unique:
            yield of_fields(model, [field.name])
        for period in _PERIODS:
            if date_name := getattr(field, f"unique_for_{period}"):
                yield for_period(model, field.name, date_name, period)
    for names in options.unique_together:
        yield of_fields(model, names)
    for constraint in options.constraints:
        if isinstance(constraint, UniqueConstraint) and constraint.fields:
            yield of_fields(model, constraint.fields, constraint)
        elif isinstance(constraint, UniqueConstraint):
            terms = (_without_index_options(each) for each in constraint.expressions)
            yield Uniqueness(model, tuple(_with_columns(model, t) for t in terms), (), constraint)


def _with_columns(model: type[Model], term: Any) -> Any:
    """The term with each column under its own name, and a generated one as its expression."""
    replacements = {}
    for name in Q(term).referenced_base_fields:
        field: Any = fields_by_name(model).get(name)
        if field is not None and field.generated:
            replacements[F(name)] = _with_columns(model, field.expression)
        elif field is not None and field.name != name:
            replacements[F(name)] = F(field.name)
    return term.replace_expressions(replacements) if replacements else term


def _without_index_options(expression: Any) -> Any:
    """The expression without its order or operator class, as Django compares it."""
    if isinstance(expression, OrderBy):
        return _without_index_options(expression.expression)
    unwrap = getattr(expression, "get_expression_for_validation", None)
    return expression if unwrap is None else unwrap()
