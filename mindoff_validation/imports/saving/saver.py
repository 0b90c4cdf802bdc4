"""Saves each batch once it is judged, and turns what the database refuses into failures."""

from collections.abc import Callable
from contextlib import nullcontext

from django.db import transaction
from django.db.models import Model

from ...db.errors import failure_of_a_write
from ...db.lookup import NO_ROW
from ...drf.rows.locking import lock_and_find_deleted
from ...drf.rows.plans import plan_of
from ...failures import Failure
from ...failures.interop import failures_of
from ..judges import Judge
from ..row import Row
from ..sources import Entry
from .judge import MatchingJudge, Planned
from .writers import RowWriter


class _Refused(Exception):
    """Undoes what was written since the last savepoint."""


class Saver(Judge):
    """It must be used within a transaction, which is to be rolled back unless `is_writing`."""

    def __init__(
        self,
        judge: MatchingJudge,
        writer: RowWriter,
        database: str,
        *,
        is_writing: bool,
        skips_failed: bool,
        refusal_of: Callable[[Row], Failure | None] | None,
    ) -> None:
        self.expected, self.notes = judge.expected, judge.notes
        self.is_writing = is_writing
        self._judge, self._writer, self._database = judge, writer, database
        self._skips_failed, self._refusal_of = skips_failed, refusal_of

    def rows(self, entries: list[Entry]) -> list[Row]:
        plans = self._judge.plan(entries)
        for each in plans if self._refusal_of else ():
            if each.row.ok and self._refusal_of and (refusal := self._refusal_of(each.row)):
                each.fail([refusal])
        if self.is_writing:
            _fail_deleted(plans)
        self._judge.fail_dependents(plans)
        if not (self._skips_failed or all(each.row.ok for each in plans)):
            self.is_writing = False
        if self.is_writing:
            self._write([each for each in plans if each.row.action in ("create", "update")])
        if self.is_writing:
            self._judge.earlier.forget(lambda number: True)
        else:
            self._judge.fail_dependents(plans)
        return [each.row for each in plans]

    def _write(self, plans: list[Planned]) -> None:
        # A savepoint for each row is slow, and needed only if the others are to be kept.
        is_whole = bool(plans) and not self._skips_failed
        try:
            with transaction.atomic(self._database) if is_whole else nullcontext():
                for group in self._writer.groups_in(plans):
                    self._write_group(group, needs_savepoint=not is_whole or len(group) > 1)
        except _Refused:
            self.is_writing = False

    def _write_group(self, group: list[Planned], *, needs_savepoint: bool) -> None:
        try:
            with transaction.atomic(self._database) if needs_savepoint else nullcontext():
                saved = self._writer.write(self._judge.child, group)
        except Exception as error:
            failures = failures_of(error) or self._of_the_database(error)
            if not failures:
                raise
            if len(group) > 1:
                for each in group:  # One by one, to find which it was.
                    self._write_group([each], needs_savepoint=True)
                return
            group[0].fail(failures)
            if not self._skips_failed:
                raise _Refused from None
        else:
            for each, row in zip(group, saved, strict=True):
                each.row.instance = row
                if isinstance(row, Model):
                    self._judge.warn_if_key_was_changed(each)

    def _of_the_database(self, error: Exception) -> list[Failure]:
        failure = failure_of_a_write(error)
        if failure is None:
            return []
        names = plan_of(self._judge.child).offered
        return [failure.moved(tuple(names[str(each)] for each in failure.path if each in names))]


def _fail_deleted(plans: list[Planned]) -> None:
    """Someone else may have deleted a row since it was matched."""
    updates = [each for each in plans if each.row.action == "update"]
    for index in lock_and_find_deleted([each.row.instance for each in updates]):
        updates[index].fail([NO_ROW.at()])
