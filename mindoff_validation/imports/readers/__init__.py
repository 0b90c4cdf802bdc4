"""Column readers: each turns a cell into what one kind of field takes. Nothing is guessed."""

from ..columns import Column, Holds, Takes
from ..evidence import Evidence
from ..options import ReadingOptions
from .base import ColumnReader, Surroundings
from .booleans import BooleanReader
from .clocks import DurationReader, TimeReader
from .dates import DateReader
from .lists import ListReader, ObjectReader
from .numbers import NumberReader
from .texts import AnythingReader, OtherReader, TextReader

__all__ = ["ColumnReader", "reader_for"]

_READERS: dict[Holds, type[ColumnReader]] = {
    "text": TextReader,
    "integer": NumberReader,
    "number": NumberReader,
    "day": DateReader,
    "moment": DateReader,
    "day or moment": DateReader,
    "time": TimeReader,
    "duration": DurationReader,
    "boolean": BooleanReader,
    "object": ObjectReader,
    "anything": AnythingReader,
    "other": OtherReader,
}


def reader_for(
    column: Column, header: str, options: ReadingOptions, evidence: Evidence
) -> ColumnReader:
    """Return the reader of one column in one import."""
    return _reader(column.takes, Surroundings(column, header, options, evidence))


def _reader(takes: Takes, around: Surroundings) -> ColumnReader:
    if takes.holds == "list":
        return ListReader(takes, around, _reader(takes.item or Takes("other"), around))
    return _READERS[takes.holds](takes, around)
