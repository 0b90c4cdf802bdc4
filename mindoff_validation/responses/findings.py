"""What the reader and the linter have to say about a file."""

from dataclasses import dataclass, field
from typing import Literal

from ..failures.text import one_line, shorten


@dataclass(frozen=True)
class Finding:
    path: str
    line: int
    rule: str
    severity: Literal["error", "warning"]
    message: str
    fix: str

    @property
    def place(self) -> str:
        return one_line(f"{self.path}:{self.line}")

    def __str__(self) -> str:
        return one_line(f"{self.place}: {self.severity} [{self.rule}] {self.message} {self.fix}")


@dataclass
class Report:
    path: str
    findings: list[Finding] = field(default_factory=list)

    def error(self, line: int, rule: str, message: str, fix: str) -> None:
        self.findings.append(Finding(self.path, line, rule, "error", message, fix))

    def warn(self, line: int, rule: str, message: str, fix: str) -> None:
        self.findings.append(Finding(self.path, line, rule, "warning", message, fix))

    @property
    def errors(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "error"]


def quoted(cell: str) -> str:
    return repr(shorten(cell, 60))
