"""The results, as Markdown tables and an SVG chart."""

import platform
import re
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from xml.sax.saxutils import escape

from .harness import Workload

Results = dict[str, float]
Measured = dict[str, list[tuple[Workload, Results]]]  # By the function that made the workloads.

START, END = "<!-- figures -->", "<!-- end of figures -->"
LEADING = ("requests", "saved_members", "imported_members", "compiled_serializers")
PACKAGES = """Django djangorestframework pydantic email-validator msgspec validatedata probatio
    dhampyr django-ninja jiter django-fastdrf drf-oxide django-import-export"""
LONGEST_BAR = 4  # Times the first contender. Longer bars are cut off.


def figure(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:#.3g}"


def misses(workload: Workload, results: Results) -> int:
    return sum(results[t.ours] / results[t.peer] > t.limit for t in workload.targets)


def table(workload: Workload, results: Results) -> str:
    first = next(iter(results))
    unit = "MB" if workload.measures_memory else "µs"
    lines = [f"### {workload.title}", "", f"| | {unit} | ratio to {first} |", "|---|--:|--:|"]
    for name, cost in sorted(results.items(), key=lambda entry: entry[1]):
        lines.append(f"| {name} | {figure(cost)} | {figure(cost / results[first])} |")
    return "\n".join(lines) + "\n"


def tables(measured: list[tuple[Workload, Results]]) -> str:
    workload = measured[0][0]
    if not workload.row_of:
        return "\n".join(table(*each) for each in measured)
    first, *others = measured[0][1]
    lines = [f"### {workload.row_of} {first}", ""]
    lines += [f"| | {first}, µs | {' | '.join(others)} |", "|---|--:|" + "--:|" * len(others)]
    for workload, results in measured:
        power = -1 if workload.as_speed else 1
        ratios = (figure((results[name] / results[first]) ** power) for name in others)
        lines.append(f"| {workload.title} | {figure(results[first])} | {' | '.join(ratios)} |")
    return "\n".join(lines) + "\n"


def verdicts(workload: Workload, results: Results) -> str:
    """For the terminal. The manual has the figures alone."""
    lines = []
    for target in workload.targets:
        ratio = results[target.ours] / results[target.peer]
        verdict = "met   " if ratio <= target.limit else "MISSED"
        lines.append(
            f"{verdict} {target.ours}: {figure(ratio)} of {target.peer}, "
            f"for at most {target.limit:.3g} ({workload.title})"
        )
    return "\n".join(lines)


def setup() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text()) if cpuinfo.exists() else None
    versions = [f"{platform.python_implementation()} {platform.python_version()}"]
    for package in PACKAGES.split():
        try:
            versions.append(f"{package} {version(package)}")
        except PackageNotFoundError:
            continue
    processor = model[1] if model else platform.processor()
    return f"{processor}, {platform.system()} {platform.machine()}. {', '.join(versions)}.\n"


def chart(workload: Workload, results: Results) -> str:
    first = next(iter(results))
    rows = sorted(results.items(), key=lambda entry: entry[1])
    height = 50 + 24 * len(rows)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="780" height="{height}" '
        'font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<text x="10" y="22" font-weight="bold">{escape(workload.title)}: '
        f"time as a ratio to {escape(first)} (shorter is faster)</text>",
    ]
    for index, (name, cost) in enumerate(rows):
        ratio, top = cost / results[first], 38 + 24 * index
        width = 105 * min(ratio, LONGEST_BAR)
        colour = "#1f6feb" if name.startswith("ours") else "#8c959f"
        note = " (cut off)" if ratio > LONGEST_BAR else ""
        parts += [
            f'<text x="230" y="{top + 14}" text-anchor="end">{escape(name)}</text>',
            f'<rect x="238" y="{top}" width="{width:.0f}" height="18" fill="{colour}"/>',
            f'<text x="{244 + width:.0f}" y="{top + 14}">{figure(ratio)}{note}</text>',
        ]
    return "\n".join([*parts, "</svg>\n"])


def _with_oxide(table: str, beside_oxide: str) -> str:
    """Add the last column of the table that was measured in drf-oxide's own environment."""
    theirs = iter(line.split("|")[-2] for line in beside_oxide.splitlines() if line.startswith("|"))
    lines = (
        f"{line}{next(theirs)}|" if line.startswith("|") else line for line in table.split("\n")
    )
    versions = re.search(r"Django .*?, djangorestframework [\d.]+", beside_oxide)[0]
    oxide = re.search(r"drf-oxide [\d.]+\d", beside_oxide)[0]
    return "\n".join(lines) + f"\nThe last column is from a run of its own: {oxide}, {versions}.\n"


def write_page(docs: Path, measured: Measured, beside_oxide: str) -> None:
    """Replace the figures on the performance page, and its chart."""
    shown = {name: tables(results) for name, results in measured.items()}
    shown["compiled_serializers"] = _with_oxide(shown["compiled_serializers"], beside_oxide)
    shown["valid_order"] += "\n![The time of each contender on a valid order](performance.svg)\n"
    first = [shown.pop(name) for name in LEADING]
    _replace_figures(docs / "performance.md", "\n".join([setup(), *first, *shown.values()]))
    (docs / "performance.svg").write_text(chart(*measured["valid_order"][0]))


def write_readme(readme: Path, measured: Measured) -> None:
    def times(results: Results, slower: str, faster: str) -> str:
        ratio = results[slower] / results[faster]
        return f"{ratio:.0f}" if ratio >= 10 else f"{ratio:.1f}"

    request, imported = measured["requests"][0][1], measured["imported_members"][0][1]
    order, saved = measured["compiled_serializers"][0][1], measured["saved_members"][0][1]
    rows = {
        "A request with an order of 20 lines, from its bytes to the response": (
            f"{times(request, 'ours', 'pydantic')} times pydantic's time"
        ),
        "Importing 3,000 rows that create and update, with a `save()` for each": (
            f"{times(saved, 'django-import-export', 'ours: import_rows')} times as fast "
            "as django-import-export"
        ),
        "Checking 2,000 rows without saving, from the file's bytes": (
            f"{times(imported, 'django-import-export', 'ours: validate_rows')} times as fast "
            "as django-import-export"
        ),
        "Your serializer for that order, compiled unchanged: validation alone": (
            f"{times(order, 'DRF', 'ours')} times as fast as DRF"
        ),
    }
    lines = ["| work | result |", "|---|---|", *(f"| {a} | {b} |" for a, b in rows.items())]
    _replace_figures(readme, "\n".join(lines) + "\n")


def _replace_figures(page: Path, figures: str) -> None:
    before, _, rest = page.read_text().partition(START)
    page.write_text(f"{before}{START}\n\n{figures}\n{END}{rest.partition(END)[2]}")
