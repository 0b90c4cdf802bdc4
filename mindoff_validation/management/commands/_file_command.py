"""What `validate_file` and `import_file` share. Django lists no command that starts with `_`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from django.core.exceptions import ImproperlyConfigured
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils.module_loading import import_string

from ...errors import MindoffValidationError, SchemaError
from ...failures.text import one_line
from ...imports import Row, Rows
from ...imports.files import rejected_file
from ...imports.summary import Summary
from ._arguments import add_matching, add_reading, matching_of, reading_of

_BAR_WIDTH = 30
_ROWS_BETWEEN_UPDATES = 1000


class FileCommand(BaseCommand):
    """Goes through a file's rows, says how they fared, and exits with 1 if one has failed."""

    requires_system_checks = ()
    schema_kind = "schema"

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)
        parser.add_argument("schema", metavar=f"dotted.path.to.{self.schema_kind}")
        parser.add_argument("--rejected", type=Path, help="a .csv or .xlsx file for the bad rows")
        add_matching(parser)
        add_reading(parser)

    def go_through(self, file: Path, schema: Any, **options: Any) -> Summary:
        """Read the rows and report on them. The options include `reading` and `matching`."""
        raise NotImplementedError

    def handle(self, *args: Any, **options: Any) -> None:
        file, out = Path(options.pop("file")), options.pop("rejected")
        out = out and Path(out)
        try:
            schema = import_string(options.pop("schema"))
        except ImportError as error:
            message = f"Cannot import the {self.schema_kind}: {error}"
            raise CommandError(one_line(message)) from error
        with _as_command_error(file):
            if out and out.exists() and out.samefile(file):
                raise CommandError("--rejected would overwrite FILE. Name another file.")
            options |= {"reading": reading_of(options), "matching": matching_of(schema, options)}
            with rejected_file(out) as rejected:
                summary = self.go_through(file, schema, rejected=rejected, **options)
        if summary.failed:
            raise CommandError(f"{summary.failed:,} row(s) failed.")

    @contextmanager
    def counting(self, rows: Rows, summary: Summary) -> Iterator[Callable[[Row], None]]:
        """Yield what adds a row to the summary, and in a terminal moves the progress bar."""
        if not self.stderr.isatty():
            yield summary.add
            return

        def add(row: Row) -> None:
            if summary.total % _ROWS_BETWEEN_UPDATES == 0:
                bar = "#" * round(_BAR_WIDTH * (rows.fraction_read or 0))
                self._show(f"[{bar:{_BAR_WIDTH}}] {summary.total:,} rows")
            summary.add(row)

        try:
            yield add
        finally:
            self._show("\x1b[K")

    def report(self, rows: Rows, summary: Summary) -> None:
        """Print how the file was read, the counts and the failures."""
        for line in (*rows.notes, *summary.lines()):
            self.stdout.write(one_line(line))

    def _show(self, text: str) -> None:
        self.stderr.write(f"\r{text}", style_func=str, ending="")
        self.stderr.flush()


@contextmanager
def _as_command_error(file: Path) -> Iterator[None]:
    try:
        yield
    except MindoffValidationError as error:
        causes = "".join(f"\n  {failure}" for failure in error.failures)
        raise CommandError(f"{one_line(str(file))} cannot be used:{causes}") from None
    except (OSError, SchemaError, ImproperlyConfigured) as error:
        raise CommandError(one_line(str(error))) from error
