"""One import, from its first row to its commit."""

from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import ExitStack
from dataclasses import replace
from typing import IO, Any

from django.db import router, transaction

from ...failures import Failure
from ...failures.paths import Path
from ..evidence import Topic
from ..opening import open_rows
from ..options import ReadingOptions
from ..result import ImportResult
from ..row import Row
from .judge import MatchingJudge
from .saver import Saver
from .target import Target
from .writers import BulkWriter, RowWriter


class Import:
    """Making one checks the arguments and the file's header. `run` then reads the rows."""

    def __init__(
        self,
        source: object,
        target: Target,
        options: ReadingOptions,
        *,
        context: Mapping[str, object] | None = None,
        rejected: IO[Any] | None = None,
        skip_failed: bool = False,
        dry_run: bool = False,
        bulk: bool = False,
        refusal_of: Callable[[Row], Failure | None] | None = None,
    ) -> None:
        """`refusal_of` may fail a valid row before it is saved, say for want of a permission."""
        self._judge = judge = MatchingJudge(target, dict(context or {}))
        database = router.db_for_write(target.model)
        self._databases = () if dry_run else sorted({database, target.queryset.db})
        self._saver = Saver(
            judge,
            BulkWriter(target, judge.fields) if bulk else RowWriter(target),
            database,
            is_writing=not dry_run,
            skips_failed=skip_failed,
            refusal_of=refusal_of,
        )
        self.rows = open_rows(source, self._saver, options, rejected)

    @property
    def headers(self) -> dict[Path, str]:
        """The file's header for each field that has a column."""
        found = self.rows._source.layout.map
        return {c.path: header for c, header in zip(found.columns, found.headers, strict=True) if c}

    @property
    def open_questions(self) -> set[Topic]:
        """The options for want of which a cell has failed."""
        return self.rows._source.evidence.open_questions

    def run(self, on_row: Callable[[Row], object] | None = None) -> ImportResult:
        """`on_row` is called within the transaction, after the row's batch is written."""
        counts: Counter[str] = Counter()
        with ExitStack() as transactions, self.rows:
            for alias in self._databases:
                transactions.enter_context(transaction.atomic(alias))
            for row in self.rows:
                counts[row.action] += 1
                if on_row is not None:
                    on_row(replace(row, data=row.data and self._judge.masked(row.data)))
            for alias in () if self._saver.is_writing else self._databases:
                transaction.set_rollback(True, alias)
        return ImportResult(
            counts["create"],
            counts["update"],
            counts["unchanged"],
            counts["fail"],
            saved=self._saver.is_writing and counts["create"] + counts["update"] > 0,
            notes=self.rows.notes,
            ignored_columns=self.rows.ignored_columns,
        )
