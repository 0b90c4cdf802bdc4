"""Asks a database about rows that no table has. `Q.check` can do so for only one, and no filter."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from django.db.models import Expression, QuerySet, Value, sql
from django.db.models.expressions import Col, RawSQL, Subquery
from django.db.models.sql.constants import SINGLE
from django.db.models.sql.where import AND, WhereNode


def results_for(expression: Any, rows: Iterable[Mapping[str, Expression]], alias: str) -> list[Any]:
    """Return what the expression comes to for each row, from one query."""
    query = sql.Query(None)
    for number, row in enumerate(rows):
        values = sql.Query(None)
        for name, value in row.items():
            values.add_annotation(value, name, select=False)
        query.add_annotation(expression.resolve_expression(values), f"row_{number}")
    return [*next(query.get_compiler(alias).results_iter())]


class QuerysetFilter:
    """The parts of a queryset's filter that read only the columns of its own rows."""

    def __init__(self, queryset: "QuerySet[Any]") -> None:
        where, table = queryset.query.where, queryset.model._meta.db_table
        parts = where.children if where.connector == AND and not where.negated else [where]
        leaves = [(part, [*_leaves(part)]) for part in parts]
        self._alias = queryset.db
        self._parts = [
            (part, [leaf for leaf in found if isinstance(leaf, Col)])
            for part, found in leaves
            if all(_is_own(leaf, table) for leaf in found)
        ]
        self.names = tuple({col.target.name: None for _, cols in self._parts for col in cols})

    def may_find(self, values: Mapping[str, object]) -> bool:
        """False if a row with these values would surely be outside the queryset."""
        query = sql.Query(None)
        query.add_annotation(Value(1), "found")
        for part, cols in self._parts:
            if all(col.target.name in values for col in cols):
                own = {col: Value(values[col.target.name], col.target) for col in cols}
                query.where.add(WhereNode([part]).replace_expressions(own), AND)
        if not query.where:
            return True
        return query.get_compiler(self._alias).execute_sql(SINGLE) is not None


def _leaves(expression: Any) -> Iterator[object]:
    is_opaque = isinstance(expression, Subquery | RawSQL | sql.Query)
    inner: list[object] = [] if is_opaque else getattr(expression, "get_source_expressions", list)()
    if not inner:
        yield expression
    for each in filter(None, inner):
        yield from _leaves(each)


def _is_own(leaf: object, table: str) -> bool:
    if isinstance(leaf, Col):
        return leaf.alias == table
    return isinstance(leaf, Expression) and not isinstance(leaf, Subquery | RawSQL)
