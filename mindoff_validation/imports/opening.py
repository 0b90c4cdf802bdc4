"""From whatever the caller has to its rows."""

import os
import sys
from collections.abc import Iterable, Mapping
from typing import IO, Any

from ..errors import SchemaError
from ..notation.foreign import SerializerNode
from ..payload import compile_schema
from .dict_source import DictSource
from .file_source import FileSource
from .judges import Judge, SchemaJudge
from .options import ReadingOptions
from .rows import Rows


def open_rows(
    source: object, judge: Judge, options: ReadingOptions, rejected: IO[Any] | None
) -> Rows:
    """Check the header now, and the rows as they are asked for."""
    if rejected is not None and not hasattr(rejected, "write"):
        raise TypeError("rejected takes an open file, and not a path.")
    if isinstance(source, str | os.PathLike) or hasattr(source, "read"):
        return Rows(FileSource(source, judge.expected, options), judge, rejected)
    if isinstance(source, bytes | Mapping) or not isinstance(source, Iterable):
        kind = type(source).__name__
        raise TypeError(f"An import takes a path, a file or an iterable of dicts, not {kind}.")
    return Rows(DictSource(source, judge.expected, options), judge, rejected)


def judge_for(schema: object, context: dict[str, object]) -> Judge:
    """Return the judge of rows that are all new, and are not saved."""
    serializers = sys.modules.get("rest_framework.serializers")
    if serializers and isinstance(schema, serializers.BaseSerializer):
        raise SchemaError("Give validate_rows the serializer's class, and its context as context=.")
    compiled = compile_schema(schema)
    if isinstance(compiled.tree, SerializerNode):
        # Not at the top: DRF reads Django's settings as it loads, and a script may have none.
        from .serializers import SerializerJudge

        return SerializerJudge(compiled.tree.cls, context, compiled.options.unknown == "reject")
    return SchemaJudge(compiled, context)
