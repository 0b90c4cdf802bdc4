from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils.module_loading import import_string
from rest_framework.serializers import Serializer

from ...drf.compiling import report_on
from ...drf.discovery import SerializerClass, dotted_path, project_serializers
from ...failures.text import one_line, suggest


class Command(BaseCommand):
    help = "Show which fields of each serializer are compiled, which stay with DRF, and why."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "classes", nargs="*", metavar="CLASS", help="a name or a dotted path; default: all"
        )

    def handle(self, *args: Any, **options: Any) -> None:
        known = project_serializers()
        chosen = [cls for name in options["classes"] for cls in _named(name, known)]
        mistakes = 0
        for cls in chosen or known:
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
