from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from ...conf import conf
from ...responses.catalogue import PACKAGED_CSV
from ...responses.rows import read_sheet


class Command(BaseCommand):
    help = "Check responses.csv."
    requires_system_checks = ()

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("paths", nargs="*", type=Path, metavar="PATH")

    def handle(self, *args: Any, **options: Any) -> None:
        paths = [*map(Path, options["paths"])] or [conf.responses_csv or PACKAGED_CSV]
        reports = [read_sheet(path).report for path in paths]
        for report in reports:
            for finding in report.findings:
                self.stdout.write(str(finding))
        if errors := sum(len(report.errors) for report in reports):
            raise CommandError(f"{errors} error(s).")
        self.stdout.write("No errors.")
