"""A spreadsheet's rows: `validate_rows` gives each its verdict, and `import_rows` saves them."""

from collections.abc import Callable, Mapping, Sequence
from typing import IO, Any, Literal

from .opening import judge_for, open_rows
from .options import ReadingOptions
from .result import ImportResult
from .row import Row
from .rows import Rows
from .template import write_template

__all__ = ["ImportResult", "Row", "Rows", "import_rows", "validate_rows", "write_template"]

# `saving` is imported late: DRF reads Django's settings as it loads, and a script may have none.


def validate_rows(
    source: object,
    schema: object,
    *,
    context: Mapping[str, object] | None = None,
    rejected: IO[Any] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    columns: Mapping[str, str | None] | None = None,
    match_by: str | Sequence[str] | None = None,
    queryset: object = None,
    values: Mapping[str, object] | None = None,
    empty: Literal["clear", "keep"] = "clear",
) -> Rows:
    """Check each row of a CSV file, a workbook or some dicts. Nothing is saved.

    The header is checked at once. The rows are read and checked in batches, as you ask for them.

    Args:
        source: A path, a binary or text file, an upload, or an iterable of dicts.
        schema: The schema of one row, in any notation, or a serializer class.
        context: The serializer's context. Its `request` also reaches a `Lookup`.
        rejected: Gets the bad rows, to mend and import again: a text file as CSV, and a binary
            one as a workbook.
        encoding: That of a CSV file which is not Unicode.
        sheet: The name or the index of a workbook's sheet. The default is the one that matches.
        decimal: The decimal mark of numbers in text. The other mark then groups thousands.
        date_order: Whether the day or the month comes first in a date such as `03/04/2025`.
        columns: The field of each header that names none, as in `{"Art.-Nr.": "sku"}`. With
            None, that column is ignored.
        match_by: For a `ModelSerializer`, the field or fields that name a stored row. The default
            is its `Meta.match_by`. Without one, every row is new.
        queryset: The stored rows that a key may name. The default is all of them.
        values: What each row gets whatever the file says, such as `{"shop": shop}`.
        empty: Whether an empty cell clears a stored value, or keeps it.

    Raises:
        MindoffValidationError: The file cannot be read, lacks a required column, or has one twice.
        SchemaError: The schema does not describe an object.

    >>> rows = validate_rows([{"Qty": "2"}, {"Qty": "two"}], {"qty": int})
    >>> [(row.number, row.ok, row.data) for row in rows]
    [(1, True, {'qty': 2}), (2, False, None)]
    """
    options = ReadingOptions(encoding, sheet, decimal, date_order, columns)
    own_key = getattr(getattr(schema, "Meta", None), "match_by", None)
    is_matched = match_by is not None or queryset is not None or values is not None or own_key
    if not (is_matched or empty != "clear"):
        return open_rows(source, judge_for(schema, dict(context or {})), options, rejected)
    from .saving.judge import MatchingJudge
    from .saving.target import target_of

    target = target_of(schema, match_by, queryset, values, empty)
    return open_rows(source, MatchingJudge(target, dict(context or {})), options, rejected)


def import_rows(
    source: object,
    serializer: type[Any],
    *,
    match_by: str | Sequence[str] | None = None,
    queryset: object = None,
    values: Mapping[str, object] | None = None,
    empty: Literal["clear", "keep"] = "clear",
    skip_failed: bool = False,
    dry_run: bool = False,
    bulk: bool = False,
    on_row: Callable[[Row], object] | None = None,
    context: Mapping[str, object] | None = None,
    rejected: IO[Any] | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
    date_order: Literal["dmy", "mdy"] | None = None,
    columns: Mapping[str, str | None] | None = None,
) -> ImportResult:
    """Create and update the rows of a file, in one transaction. If one fails, nothing is kept.

    Args:
        source: A path, a binary or text file, an upload, or an iterable of dicts.
        serializer: A `ModelSerializer` class, whose `create()` and `update()` save each row.
        match_by: The field or fields that name a stored row. The default is `Meta.match_by`.
        queryset: The stored rows that may be updated. The default is all of them.
        values: What each row gets whatever the file says, such as `{"shop": shop}`.
        empty: Whether an empty cell clears a stored value, or keeps it.
        skip_failed: Keep the good rows even if others fail.
        dry_run: Only count. Nothing is written, and no signal is sent.
        bulk: Write in batches, without `save()` and signals.
        on_row: Is called with each `Row`, whose write-only values are masked.
        context: The serializer's context.
        rejected: A text or binary file for the bad rows.
        encoding: That of a CSV file which is not Unicode.
        sheet: The name or the index of a workbook's sheet.
        decimal: The decimal mark of numbers in text.
        date_order: Whether the day or the month comes first.
        columns: The field of each header that names none.

    Raises:
        MindoffValidationError: The file cannot be read, lacks a required column, or has one twice.
        SchemaError: An argument is wrong, or the serializer cannot be saved in bulk.
    """
    from .saving.run import Import
    from .saving.target import target_of

    return Import(
        source,
        target_of(serializer, match_by, queryset, values, empty),
        ReadingOptions(encoding, sheet, decimal, date_order, columns),
        context=context,
        rejected=rejected,
        skip_failed=skip_failed,
        dry_run=dry_run,
        bulk=bulk,
    ).run(on_row)
