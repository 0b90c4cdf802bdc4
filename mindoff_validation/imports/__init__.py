"""`validate_rows`: a verdict for each row of a spreadsheet."""

import sys
from collections.abc import Mapping
from io import BufferedIOBase, RawIOBase
from typing import Literal, TextIO, cast

from ..errors import SchemaError
from ..notation.foreign import SerializerNode
from ..payload import compile_schema
from .judges import Judge, SchemaJudge
from .rows import Row, Rows
from .sources import open_source

__all__ = ["Row", "Rows", "validate_rows"]


def validate_rows(
    source: object,
    schema: object,
    *,
    context: Mapping[str, object] | None = None,
    rejected: TextIO | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Rows:
    """Check each row of a CSV file, a workbook or some dicts. Nothing is saved.

    The header is checked at once. The rows are read and checked in batches, as you ask for them.

    Args:
        source: A path, a binary or text file, an upload, or an iterable of dicts.
        schema: The schema of one row, in any notation, or a serializer class.
        context: The serializer's context. Its `request` also reaches a `Lookup`.
        rejected: A text file that gets the bad rows, as CSV that can be mended and imported again.
        encoding: That of a CSV file which is neither Unicode nor Windows-1252.
        sheet: The name or the index of a workbook's sheet. The default is the first.
        decimal: The decimal mark of numbers in text. The other mark then groups thousands.

    Raises:
        MindoffValidationError: The file cannot be read, lacks a required column, or has one twice.
        SchemaError: The schema does not describe an object.

    >>> rows = validate_rows([{"Qty": "2"}, {"Qty": "two"}], {"qty": int})
    >>> [(row.number, row.ok, row.data) for row in rows]
    [(1, True, {'qty': 2}), (2, False, None)]
    """
    if decimal not in (None, ".", ","):
        raise SchemaError(f"decimal must be '.' or ',', not {decimal!r}.")
    is_binary = isinstance(cast(object, rejected), BufferedIOBase | RawIOBase)
    if rejected is not None and (is_binary or not hasattr(rejected, "write")):
        raise TypeError("rejected takes an open text file, and not a path or a binary file.")
    judge = _judge_for(schema, dict(context or {}))
    opened = open_source(source, judge.expected, encoding, sheet, decimal)
    return Rows(opened, judge, rejected, decimal or ".")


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
