"""`validate_rows`: a verdict for each row of a spreadsheet."""

import os
import sys
from collections.abc import Iterable, Mapping
from typing import IO, Any, Literal

from ..errors import SchemaError
from ..notation.foreign import SerializerNode
from ..payload import compile_schema
from .columns import ExpectedColumns
from .dict_source import DictSource
from .file_source import FileSource
from .judges import Judge, SchemaJudge
from .options import ReadingOptions
from .rows import Row, Rows
from .sources import Source

__all__ = ["Row", "Rows", "validate_rows"]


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

    Raises:
        MindoffValidationError: The file cannot be read, lacks a required column, or has one twice.
        SchemaError: The schema does not describe an object.

    >>> rows = validate_rows([{"Qty": "2"}, {"Qty": "two"}], {"qty": int})
    >>> [(row.number, row.ok, row.data) for row in rows]
    [(1, True, {'qty': 2}), (2, False, None)]
    """
    options = ReadingOptions(encoding, sheet, decimal, date_order, columns)
    if rejected is not None and not hasattr(rejected, "write"):
        raise TypeError("rejected takes an open file, and not a path.")
    judge = _judge_for(schema, dict(context or {}))
    return Rows(_open(source, judge.expected, options), judge, rejected)


def _open(source: object, expected: ExpectedColumns, options: ReadingOptions) -> Source:
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        return FileSource(source, expected, options)
    if isinstance(source, bytes | Mapping) or not isinstance(source, Iterable):
        kind = type(source).__name__
        raise TypeError(f"validate_rows takes a path, a file or an iterable of dicts, not {kind}.")
    return DictSource(source, expected, options)


def _judge_for(schema: object, context: dict[str, object]) -> Judge:
    serializers = sys.modules.get("rest_framework.serializers")
    if serializers and isinstance(schema, serializers.BaseSerializer):
        raise SchemaError("Give validate_rows the serializer's class, and its context as context=.")
    compiled = compile_schema(schema)
    if isinstance(compiled.tree, SerializerNode):
        # Not at the top: DRF reads Django's settings as it loads, and a script may have none.
        from .serializers import SerializerJudge

        return SerializerJudge(compiled.tree.cls, context, compiled.options.unknown == "reject")
    return SchemaJudge(compiled, context)
