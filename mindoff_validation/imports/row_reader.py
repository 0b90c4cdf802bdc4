"""From the cells of a row to the dict that the schema is given."""

from collections.abc import Hashable, Sequence
from typing import Any

from ..engine.form_data import FormReading
from ..engine.reasons import Reason, because
from ..engine.values import MISSING
from ..failures import Failure
from ..failures.paths import Path
from ..failures.wording import gettext_noop
from .evidence import Evidence
from .headers import HeaderMap
from .readers import ColumnReader
from .readers.base import may_need_care
from .readers.booleans import BooleanReader

TOO_LONG = because("columns", gettext_noop("the row must not have more cells than the header"))


class RowReader:
    """Has a reader for each header that a field takes. Other cells are never read."""

    def __init__(self, header_map: HeaderMap, readers: list[ColumnReader | None]) -> None:
        self.map, self.readers = header_map, readers
        self._used = [(index, each) for index, each in enumerate(readers) if each]
        self._provers = [(index, each) for index, each in self._used if each.can_prove]
        paths = [reader.around.column.path for _, reader in self._used]
        self._is_flat = all(len(path) == 1 for path in paths)
        self._keys = [reader and reader.around.column.path[0] for reader in readers]
        self._to_read = [
            (reader.around.column.path[0], reader.read_text)
            for _, reader in self._used
            if reader.changes_text
        ]
        self._when_empty = [reader for _, reader in self._used if _speaks_when_empty(reader)]

    def is_too_long(self, cells: Sequence[object]) -> bool:
        return any(cell != "" for cell in cells[len(self.readers) :])

    def has_column_at(self, place: Path) -> bool:
        return any(place == (index,) for index, _ in self._used)

    def plain_row(self, cells: Sequence[Any]) -> dict[Any, Any] | None:
        """Return the dict of a row of text, quickly. None if the row needs `reading`."""
        if not self._is_flat or may_need_care("".join(cells)):
            return None
        row = {key: cell for key, cell in zip(self._keys, cells, strict=False) if cell}
        row.pop(None, None)
        for key, read in self._to_read:
            if text := row.get(key):
                row[key] = value = read(text)
                if type(value) is Reason:
                    return None
        if len(row) < len(self._used):
            self._fill_empty(row)
        return row

    def reading(
        self, cells: Sequence[object], *, is_sheet: bool, broken: Failure | None = None
    ) -> FormReading:
        """Read any row. `broken` is the failure of one cell, with its index as its path."""
        reading = FormReading({})
        for index, reader in self._used:
            cell = cells[index] if index < len(cells) else ""
            if broken and broken.path == (index,):
                value: object = Reason(broken.rule, broken.wording, broken.rule)
            elif isinstance(cell, str) and not cell:
                continue
            elif is_sheet and isinstance(cell, bool):
                value = reader.from_boolean(cell)
            else:
                value = reader.read(cell)
            path = reader.around.column.path
            holder = reading.data
            for key in path[:-1]:
                holder = holder.setdefault(key, {})
            holder[path[-1]] = reading.refuse(path, value) if type(value) is Reason else value
        self._fill_empty(reading.data)
        return reading

    def _fill_empty(self, row: dict[Hashable, Any]) -> None:
        for reader in self._when_empty:
            column = reader.around.column
            holder = holder_of(row, column.path)
            if holder is None or column.path[-1] in holder:
                continue
            value = reader.when_empty()
            if value is MISSING and column.is_required and column.cleared in (None, ""):
                value = column.cleared
            if value is not MISSING:
                holder[column.path[-1]] = value

    def add_proofs(self, cells: Sequence[object], evidence: Evidence) -> None:
        for index, reader in self._provers:
            if index < len(cells) and cells[index] != "":
                for topic, proof in reader.proofs_in(cells[index]):
                    evidence.add(topic, reader.around.column, proof)


def holder_of(row: dict[Hashable, Any], path: Path) -> dict[Hashable, Any] | None:
    """Return the dict that holds this path's last key. None if the row lacks that object."""
    holder: Any = row
    for key in path[:-1]:
        holder = holder.get(key) if isinstance(holder, dict) else None
    return holder if isinstance(holder, dict) else None


def _speaks_when_empty(reader: ColumnReader) -> bool:
    column = reader.around.column
    return isinstance(reader, BooleanReader) or (
        column.is_required and column.cleared in (None, "")
    )
