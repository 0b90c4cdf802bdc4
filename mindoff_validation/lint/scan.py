"""The codes in the source against the codes in the catalogue."""

from pathlib import Path

from ..failures.text import closest
from ..responses.catalogue import packaged_rows
from ..responses.findings import Report, quoted
from ..responses.rows import Sheet
from .advice import advise_unused
from .calls import Module
from .sources import parse, python_files


def scan(roots: list[Path], sheets: list[Sheet]) -> list[Report]:
    """A report for each source file. Unused codes are reported on their sheets."""
    reports, modules = [], []
    for path in dict.fromkeys(python_files(roots)):
        reports.append(Report(str(path)))
        if tree := parse(path, reports[-1]):
            modules.append((Module(path, tree), reports[-1]))

    # A module may get the kit from another of the project's, so repeat until nothing is new.
    exported: dict[tuple[str, str], str] = {}
    while sum(module.learn(exported) for module, _ in modules):
        pass

    known = {*packaged_rows(), *(code for sheet in sheets for code in sheet.lines)}
    for module, report in modules:
        for line, code in module.codes():
            if code.upper() not in known:
                near = closest(code, known)
                fix = f"Did you mean {near!r}?" if near else "Add a row for it to responses.csv."
                report.error(line, "unknown-code", f"{quoted(code)} is not in the catalogue.", fix)
    mentioned = {word for module, _ in modules for word in module.words}
    for sheet in sheets:
        advise_unused(sheet, mentioned)
    return reports
