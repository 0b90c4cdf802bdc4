"""Many rows' verdicts on one condition, from one query. `Q.check` can ask about only one."""

from collections.abc import Iterable, Mapping

from django.db.models import BooleanField, Expression, Q, sql
from django.db.models.functions import Coalesce


def may_hold_for(condition: Q, rows: Iterable[Mapping[str, Expression]], alias: str) -> list[bool]:
    """For each row, whether the condition is true or NULL, which is what a check asks."""
    verdict = Coalesce(condition, True, output_field=BooleanField())
    query = sql.Query(None)
    for number, row in enumerate(rows):
        values = sql.Query(None)
        for name, value in row.items():
            values.add_annotation(value, name, select=False)
        query.add_annotation(verdict.resolve_expression(values), f"row_{number}")
    return [*map(bool, next(query.get_compiler(alias).results_iter()))]
