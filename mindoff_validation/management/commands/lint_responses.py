import re
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.exceptions import ImproperlyConfigured
from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.utils import translation

from ...conf import conf
from ...lint.advice import advise
from ...lint.output import FORMATS, finding_lines, inert, row_lines
from ...lint.rewrite import rewrite
from ...lint.scan import scan
from ...responses.catalogue import Catalogue
from ...responses.findings import Finding
from ...responses.languages import language_code
from ...responses.rows import Sheet, read_sheet


class Command(BaseCommand):
    help = "Check responses.csv, and the codes that the project's source uses."
    requires_system_checks = ()  # They fail on the very mistakes that this reports.

    def add_arguments(self, parser: CommandParser) -> None:
        add = parser.add_argument
        add("paths", nargs="*", metavar="PATH", help="default: the project's catalogue")
        add("--format", choices=FORMATS, default="text")
        add("--strict", action="store_true", help="fail on warnings too")
        add("--source", action="append", metavar="DIR", help="scan this; default: BASE_DIR")
        add("--no-scan", action="store_true", help="do not read the source")
        add("--list", nargs="?", const=True, metavar="LANGUAGE", help="print the merged catalogue")
        add("--fix", action="store_true", help="rewrite a file without errors as clean UTF-8 CSV")

    def handle(self, *args: Any, **options: Any) -> None:
        language = _take_language(options)
        try:
            paths = [*map(Path, options["paths"])] or [*filter(None, [conf.responses_csv])]
            sheets = [self._read(path, fix=options["fix"]) for path in paths]
        except ImproperlyConfigured as error:
            raise CommandError(error) from None
        findings = self._findings(sheets, _source_roots(options))
        errors = sum(finding.severity == "error" for finding in findings)
        summary = f"{errors} error(s), {len(findings) - errors} warning(s)."

        if options["list"]:
            self._list(sheets, findings, options["format"], language)
        else:
            for line in finding_lines(findings, options["format"]):
                self.stdout.write(line)
        if errors or (findings and options["strict"]):
            raise CommandError(summary)
        if options["format"] == "text" and not options["list"]:
            checked = ", ".join(map(str, paths)) or "The packaged catalogue"
            self.stdout.write(inert(f"{checked} passed: {summary if findings else 'no findings.'}"))

    def _read(self, path: Path, *, fix: bool) -> Sheet:
        sheet = read_sheet(path)
        if fix and rewrite(path, sheet):
            self.stderr.write(inert(f"Rewrote {path}."), str)
            sheet = read_sheet(path)
        advise(sheet)
        return sheet

    def _findings(self, sheets: list[Sheet], roots: list[Path]) -> list[Finding]:
        reports = [sheet.report for sheet in sheets]
        # Without its codes, a file would make every code in the source look unknown.
        if roots and all(sheet.table and "code" in sheet.table.columns for sheet in sheets):
            reports += scan(roots, sheets)
        return [f for report in reports for f in sorted(report.findings, key=lambda f: f.line)]

    def _list(
        self, sheets: list[Sheet], findings: list[Finding], format: str, language: str | None
    ) -> None:
        for line in finding_lines(findings, "text"):
            self.stderr.write(line)
        if not any(sheet.report.errors for sheet in sheets):
            catalogue = Catalogue.of(*sheets)
            with translation.override(language):
                rows = [*filter(None, map(catalogue.worded, catalogue.rows))]
            for line in row_lines(rows if language else [*catalogue.rows.values()], format):
                self.stdout.write(line)


def _take_language(options: dict[str, Any]) -> str | None:
    """What follows `--list` is a language, or else the first of the paths."""
    given = options["list"]
    if not isinstance(given, str):
        return None
    if not Path(given).is_file() and (language := language_code(given)):
        return language
    if re.fullmatch(r"[A-Za-z_-]+", given) and not Path(given).exists():
        raise CommandError(f"{given} is neither a file nor a language. Write one like de or pt-BR.")
    options["paths"] = [given, *options["paths"]]
    return None


def _source_roots(options: dict[str, Any]) -> list[Path]:
    if options["no_scan"]:
        return []
    given = options["source"] or []
    roots = [*map(Path, given if isinstance(given, list | tuple) else [given])]
    for root in roots:
        if not root.exists():
            raise CommandError(inert(f"--source {root} does not exist."))
    if roots or options["paths"] or options["list"]:
        return roots
    return [Path(getattr(settings, "BASE_DIR", "."))]
