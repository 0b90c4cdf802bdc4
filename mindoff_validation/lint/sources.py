"""The project's Python files, parsed and never imported."""

import ast
import os
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..responses.findings import Report

_NOT_THE_PROJECT = {"__pycache__", "dist-packages", "node_modules", "site-packages"}


def python_files(roots: Iterable[Path]) -> Iterator[Path]:
    for root in roots:
        if root.is_file():
            yield root
        for directory, children, names in os.walk(root):
            children[:] = sorted(name for name in children if _is_source(Path(directory, name)))
            paths = (Path(directory, name) for name in sorted(names) if name.endswith(".py"))
            yield from filter(Path.is_file, paths)


def _is_source(directory: Path) -> bool:
    if directory.name.startswith(".") or directory.name in _NOT_THE_PROJECT:
        return False
    return not any(os.path.exists(directory / mark) for mark in ("pyvenv.cfg", "conda-meta"))


def parse(path: Path, report: Report) -> ast.Module | None:
    try:
        with warnings.catch_warnings(action="ignore"):
            return ast.parse(path.read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = (
            getattr(error, "msg", None) or getattr(error, "strerror", None) or "it is not Python"
        )
        message = f"This file was not scanned: {cause}."
        report.warn(getattr(error, "lineno", None) or 1, "unreadable-source", message, "Fix it.")
        return None
