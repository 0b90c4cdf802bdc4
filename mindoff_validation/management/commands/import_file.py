"""`manage.py import_file`."""

from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from ...imports import ImportResult
from ...imports.options import ReadingOptions
from ...imports.saving.run import Import
from ...imports.saving.target import target_of
from ...imports.summary import Summary
from ._file_command import FileCommand

_NOTHING_SAVED = "Nothing was saved"


class Command(FileCommand):
    help = "Create and update rows from a CSV or xlsx file. If one fails, nothing is saved."
    schema_kind = "serializer"

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        for flag, text in (
            ("--skip-failed", "save the good rows even if others fail"),
            ("--dry-run", "only count, and save nothing"),
            ("--bulk", "write in batches, without save() and signals"),
        ):
            parser.add_argument(flag, action="store_true", help=text)

    def handle(self, *args: Any, **options: Any) -> None:
        self._has_finished = False
        try:
            super().handle(*args, **options)
        except CommandError:
            if not self._has_finished:
                self.stdout.write(f"{_NOTHING_SAVED}.")
            raise

    def go_through(self, file: Path, schema: Any, **options: Any) -> Summary:
        job = Import(
            file,
            target_of(schema, **options["matching"]),
            ReadingOptions(**options["reading"]),
            **{name: options[name] for name in ("rejected", "skip_failed", "dry_run", "bulk")},
        )
        summary = Summary(shows_actions=True)
        with self.counting(job.rows, summary) as add:
            result = job.run(add)
        self._has_finished = True
        self.report(job.rows, summary)
        if result.failed:
            self.stdout.write("")
        self.stdout.write(_outcome(result, is_dry_run=options["dry_run"]))
        return summary


def _outcome(result: ImportResult, *, is_dry_run: bool) -> str:
    if result.saved:
        return f"Saved: {result.created:,} created, {result.updated:,} updated."
    if is_dry_run:
        return f"{_NOTHING_SAVED}: this was a dry run."
    if result.created or result.updated:
        return f"{_NOTHING_SAVED}. Mend the failed rows, or leave them out with --skip-failed."
    return f"{_NOTHING_SAVED}: no valid row is new or changed."
