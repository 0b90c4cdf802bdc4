"""An empty file with a schema's columns, for someone to fill in and import."""

import csv
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

from ..tables.extra import require_xlsx_extra
from ..tables.rejected import encoding_of, guarded, takes_text, write_byte_order_mark
from .columns import Column, ExpectedColumns
from .headers import ColumnFinder
from .opening import judge_for

_REQUIRED_MARK = " *"


def write_template(
    schema: object,
    file: IO[Any],
    *,
    context: Mapping[str, object] | None = None,
    match_by: str | Sequence[str] | None = None,
    values: Mapping[str, object] | None = None,
) -> None:
    """Write a file that has the schema's labels as its header, and no rows.

    A workbook also marks with `*` what a new row needs, has a list for each field with choices,
    and keeps leading zeros.

    Args:
        schema: The schema of one row, in any notation, or a serializer class.
        file: A text file gets CSV, and a binary one a workbook. It stays open.
        context: The serializer's context.
        match_by: As for `import_rows`. A key gets a column even if it is read-only.
        values: As for `import_rows`. These fields get no column.

    Raises:
        SchemaError: The schema does not describe an object.
    """
    if not hasattr(file, "write"):
        raise TypeError("write_template takes an open file, and not a path.")
    expected = _expected(schema, dict(context or {}), match_by, values)
    if takes_text(file):
        _write_csv(file, [header for header, _ in _headed_columns(expected, mark="")])
        return
    require_xlsx_extra()
    from .template_xlsx import write_workbook

    write_workbook(file, [*_headed_columns(expected, _REQUIRED_MARK)])


def _expected(
    schema: Any,
    context: dict[str, object],
    match_by: str | Sequence[str] | None,
    values: Mapping[str, object] | None,
) -> ExpectedColumns:
    """Return the columns that an import takes. Those that a new row needs are required."""
    meta: Any = getattr(schema, "Meta", None)
    key = getattr(meta, "match_by", None) if match_by is None else match_by
    if not key and values is None:
        return judge_for(schema, context).expected
    from .saving.judge import MatchingJudge
    from .saving.target import target_of

    new = target_of(schema, (), None, values, "clear")
    of_new_rows = MatchingJudge(new, context).expected
    if not key:
        return of_new_rows
    matched = target_of(schema, key, new.queryset, values, "clear")
    needed = {column.path for column in of_new_rows.columns if column.is_required}
    columns = MatchingJudge(matched, context).expected.columns
    return of_new_rows._replace(
        columns=tuple(replace(each, is_required=each.path in needed) for each in columns)
    )


def _headed_columns(expected: ExpectedColumns, mark: str) -> Iterator[tuple[str, Column]]:
    """Give each column the friendliest header that an import leads back to it."""
    finder = ColumnFinder(expected, {})
    with_parts = {column.path[:-1] for column in expected.columns}
    columns = [column for column in expected.columns if column.path not in with_parts]
    uses = Counter(column.label.casefold() for column in columns)
    for column in columns:
        names = [column.label, column.name] if uses[column.label.casefold()] == 1 else [column.name]
        needs_a_value = column.is_required and column.cleared not in (None, "")
        headers = (name.strip() + (mark if needs_a_value else "") for name in names)
        yield next((each for each in headers if finder.find(each) is column), column.name), column


def _write_csv(file: IO[str], headers: list[str]) -> None:
    encoding = encoding_of(file)
    if not encoding.startswith("utf"):
        raise ValueError(f'The file for a template is in {encoding}. Use encoding="utf-8".')
    write_byte_order_mark(file)
    writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_ALL)
    writer.writerow(map(guarded, headers))
