"""`manage.py inspect_serializers`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db.transaction import TransactionManagementError
from django.utils.module_loading import import_string
from rest_framework.serializers import Serializer
from rest_framework.utils import json

from ...drf.compiling import report_on
from ...drf.discovery import SerializerClass, dotted_path, project_serializers
from ...failures.text import one_line, suggest
from ...profiling import lines_of, profile_of


class Command(BaseCommand):
    help = (
        "Show which fields of each serializer are compiled, which stay with DRF, and why. "
        "With --data, show where validating that payload spends its time and its queries."
    )
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "classes", nargs="*", metavar="CLASS", help="a name or a dotted path; default: all"
        )
        parser.add_argument(
            "--data", metavar="FILE.json", help="a payload to validate; every write is rolled back"
        )
        parser.add_argument(
            "--context", metavar="DOTTED.PATH", help="a function that returns the context"
        )
        parser.add_argument("--partial", action="store_true", help="validate with partial=True")

    def handle(self, *args: Any, **options: Any) -> None:
        known = project_serializers()
        chosen = [cls for name in options["classes"] for cls in _named(name, known)]
        if options["data"] is not None:
            self._profile(chosen, Path(options["data"]), options["context"], options["partial"])
        elif options["context"] or options["partial"]:
            raise CommandError("--context and --partial need --data.")
        else:
            self._report(chosen or known)

    def _profile(
        self, classes: list[SerializerClass], file: Path, context: str | None, is_partial: bool
    ) -> None:
        if len(classes) != 1:
            found = "".join(f" {dotted_path(cls)}" for cls in classes) or " none"
            raise CommandError(f"--data needs exactly one serializer. It was given:{found}")
        [cls] = classes
        data = _read_payload(file)
        make_context = _context_function(context) if context else dict
        try:
            profile = profile_of(cls, data, make_context, is_partial)
        except Exception as error:
            hint = "" if context else "If it needs a context, give --context. "
            if isinstance(error, TransactionManagementError | RuntimeError):
                hint = "This command runs it inside a transaction, which may be the cause. "
            cause = f"Validating with {cls.__name__} raised {type(error).__name__}: {error}"
            raise CommandError(one_line(f"{cause} ({hint}--traceback shows where.)")) from error
        for line in lines_of(profile):
            self.stdout.write(one_line(line))

    def _report(self, classes: list[SerializerClass]) -> None:
        mistakes = 0
        for cls in classes:
            report = report_on(cls)
            self.stdout.write(f"{dotted_path(cls)}: {report.verdict}")
            width = max((len(field.name) for field in report.fields), default=0)
            for name, verdict, why in report.fields:
                self.stdout.write(one_line(f"  {name:{width}}  {verdict}{why and ': '}{why}"))
            for mistake in report.mistakes:
                self.stdout.write(one_line(f"  error: {mistake}"))
            mistakes += len(report.mistakes)
        if mistakes:
            raise CommandError(f"{mistakes} @cross_check(s) name something that is not a field.")


def _read_payload(file: Path) -> object:
    try:
        return json.loads(file.read_bytes())  # Given bytes, it skips a BOM.
    except OSError as error:
        raise CommandError(one_line(f"Cannot read {file}: {error.strerror}.")) from None
    except (ValueError, RecursionError) as error:
        raise CommandError(one_line(f"{file} is not JSON that can be read: {error}")) from None


def _context_function(path: str) -> Callable[[], object]:
    try:
        function: Callable[[], object] = import_string(path)
    except ImportError as error:
        raise CommandError(one_line(f"Cannot import {path!r}: {error}")) from error
    if not callable(function):
        raise CommandError(one_line(f"--context must name a function, and {path!r} is not one."))
    return function


def _named(name: str, known: list[SerializerClass]) -> list[SerializerClass]:
    if matches := [cls for cls in known if name in (cls.__name__, dotted_path(cls))]:
        return matches
    try:
        cls = import_string(name)
    except ImportError:
        hint = suggest(name.rpartition(".")[2], [cls.__name__ for cls in known])
        raise CommandError(one_line(f"There is no serializer {name!r}. {hint}")) from None
    if not (isinstance(cls, type) and issubclass(cls, Serializer)):
        raise CommandError(one_line(f"{name!r} is not a subclass of Serializer."))
    return [cls]
