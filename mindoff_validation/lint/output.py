"""Findings and rows as text, JSON or GitHub annotations. No cell can forge a line in any."""

import json
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ..failures.text import one_line
from ..responses.findings import Finding
from ..responses.rows import ResponseRow

FORMATS = ("text", "json", "github")


def inert(text: str) -> str:
    """GitHub reads `::` at the start of a line, and `##[` anywhere, as a command."""
    text = one_line(text).replace("##[", "##\\[")
    return f"./{text}" if text.lstrip().startswith("::") else text


def _as_json(items: Iterable[Any]) -> str:
    return json.dumps([asdict(item) for item in items], indent=2).replace("##[", "#\\u0023[")


def finding_lines(findings: list[Finding], format: str) -> Iterable[str]:
    if format == "json":
        return [_as_json(findings)]
    return (_annotation(f) if format == "github" else inert(str(f)) for f in findings)


def _annotation(finding: Finding) -> str:
    path = Path(finding.path)
    if path.is_relative_to(Path.cwd()):  # GitHub places an annotation by its path in the checkout.
        path = path.relative_to(Path.cwd())
    file = _escaped(path.as_posix()).replace(":", "%3A").replace(",", "%2C")
    text = _escaped(f"{finding.message} {finding.fix}")
    return f"::{finding.severity} file={file},line={finding.line},title={finding.rule}::{text}"


def _escaped(text: str) -> str:
    return inert(text).replace("%", "%25")


def row_lines(rows: list[ResponseRow], format: str) -> Iterator[str]:
    if format == "json":
        yield _as_json(rows)
        return
    table = [("code", "status", "title", "description")]
    table += [(r.code, str(r.http_status), inert(r.title), inert(r.description)) for r in rows]
    widths = [min(40, max(len(cells[column]) for cells in table)) for column in range(3)]
    for cells in table:
        yield "  ".join([*map(str.ljust, cells, widths), cells[3]]).rstrip()
