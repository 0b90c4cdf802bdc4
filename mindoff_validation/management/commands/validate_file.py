"""`manage.py validate_file`."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils.module_loading import import_string

from ...errors import MindoffValidationError, SchemaError
from ...failures.text import one_line
from ...imports import Row, Rows, validate_rows
from ...imports.files import rejected_file
from ...imports.summary import Summary

_BAR_WIDTH = 30
_ROWS_BETWEEN_UPDATES = 1000


class Command(BaseCommand):
    help = "Check each row of a CSV or xlsx file against a schema or a serializer. Saves nothing."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("schema", metavar="dotted.path.to.schema")
        parser.add_argument("--rejected", type=Path, help="a .csv or .xlsx file for the bad rows")
        parser.add_argument("--encoding", help="of a file that is not Unicode")
        parser.add_argument("--sheet", help="the name of a workbook's sheet")
        parser.add_argument("--decimal", choices=[".", ","], help="the decimal mark of numbers")
        parser.add_argument("--date-order", choices=["dmy", "mdy"], help="as in 03/04/2025")
        parser.add_argument(
            "--column",
            action="append",
            default=[],
            metavar="HEADER=FIELD",
            help="the field of a header; without a field, the column is ignored",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        try:
            schema = import_string(options["schema"])
        except ImportError as error:
            raise CommandError(one_line(f"Cannot import the schema: {error}")) from error
        try:
            summary = self._validate(schema, options)
        except MindoffValidationError as error:
            causes = "".join(f"\n  {failure}" for failure in error.failures)
            raise CommandError(
                f"{one_line(str(options['file']))} cannot be used:{causes}"
            ) from None
        except (OSError, SchemaError, ImproperlyConfigured) as error:
            raise CommandError(one_line(str(error))) from error
        for line in summary.lines():
            self.stdout.write(one_line(line))
        if summary.failed:
            raise CommandError(f"{summary.failed:,} row(s) failed.")

    def _validate(self, schema: object, options: dict[str, Any]) -> Summary:
        file, out = Path(options["file"]), options["rejected"] and Path(options["rejected"])
        if out and out.exists() and out.samefile(file):
            raise CommandError("--rejected would overwrite FILE. Name another file.")
        reading = {name: options[name] for name in ("encoding", "sheet", "decimal", "date_order")}
        reading["columns"] = dict(map(_header_and_field, options["column"]))
        summary = Summary()
        with (
            rejected_file(out) as rejected,
            validate_rows(file, schema, rejected=rejected, **reading) as rows,
        ):
            for row in self._with_progress(rows) if self.stderr.isatty() else rows:
                summary.add(row)
        for note in rows.notes:
            self.stdout.write(one_line(note))
        return summary

    def _with_progress(self, rows: Rows) -> Iterator[Row]:
        try:
            for count, row in enumerate(rows):
                if count % _ROWS_BETWEEN_UPDATES == 0:
                    bar = "#" * round(_BAR_WIDTH * (rows.fraction_read or 0))
                    self._show(f"[{bar:{_BAR_WIDTH}}] {count:,} rows")
                yield row
        finally:
            self._show("\x1b[K")

    def _show(self, text: str) -> None:
        self.stderr.write(f"\r{text}", style_func=str, ending="")
        self.stderr.flush()


def _header_and_field(argument: str) -> tuple[str, str | None]:
    header, sign, field = argument.rpartition("=")
    if not sign:
        raise CommandError(f"Write --column as HEADER=FIELD, and not as {argument!r}.")
    return header, field or None
