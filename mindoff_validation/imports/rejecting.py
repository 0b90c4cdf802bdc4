"""Writes the rows that have failed, so that each reads as it did, and gives no secret away."""

from collections.abc import Sequence
from typing import IO, Any

from ..engine.reasons import because
from ..failures import Failure
from ..failures.wording import gettext_noop
from ..tables.rejected import rejected_writer
from .readers import ColumnReader
from .readers.shown import text_of
from .sources import Entry, Source

_LEFT_OUT = because("", gettext_noop("is left out of this file; enter it again"))


class RejectedRows:
    """The file of rejected rows of one import."""

    def __init__(self, file: IO[Any], source: Source) -> None:
        self._readers = source.layout.readers
        self._paths = [each and each.around.column.path for each in self._readers]
        self._secrets = [
            index
            for index, reader in enumerate(self._readers)
            if (reader.around.column.is_secret if reader else _names_a_password(source, index))
        ]
        self._headers = source.layout.map.headers
        self._writer = rejected_writer(file, self._headers, source.delimiter)

    def write(self, entry: Entry, failures: Sequence[Failure]) -> None:
        cells = [*entry.cells, *[""] * (len(self._readers) - len(entry.cells))]
        messages = [str(failure) for failure in failures]
        for index in self._hidden_in(failures, len(cells)):
            if cells[index] != "" and index < len(self._headers):
                messages.append(str(_LEFT_OUT.at(*self._paths[index] or [self._headers[index]])))
            cells[index] = ""
        for index, cell in enumerate(cells):
            reader = self._readers[index] if index < len(self._readers) else None
            cells[index] = self._written(cell, None if entry.refusal else reader)
        bad = {
            index
            for index, path in enumerate(self._paths)
            if path and any(failure.path[: len(path)] == path for failure in failures)
        }
        self._writer.write(entry.number, cells, messages, bad)

    def _hidden_in(self, failures: Sequence[Failure], width: int) -> Sequence[int]:
        """In a row whose cells have shifted, a secret may be in any later one."""
        has_shifted = any(failure.rule in ("columns", "quote") for failure in failures)
        return range(self._secrets[0], width) if self._secrets and has_shifted else self._secrets

    def _written(self, cell: object, reader: ColumnReader | None) -> object:
        if self._writer.keeps_types and not isinstance(cell, str | list | dict):
            return cell
        return reader.lasting_text(cell) if reader else text_of(cell)

    def close(self) -> None:
        self._writer.close()


def _names_a_password(source: Source, index: int) -> bool:
    return "password" in source.layout.map.headers[index].lower()
