"""`make record-release`: trust the installed DRF and Django, if compiling agrees with them.

Read what has changed in the pieces that it lists: a comparison finds only what its inputs reach.
"""

import json
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import django
from django.conf import settings

from mindoff_validation.internals import fingerprints

ROOT = Path(__file__).resolve().parent.parent
FILE = ROOT / "mindoff_validation" / "internals" / fingerprints.FILE_NAME
COMPARISON = ["tests/drf/compiling", "tests/drf/test_batching.py"]


def with_installed(stored: dict) -> tuple[dict, list[str]]:
    """The file's new content, and the pieces that it did not know."""
    pieces, new = dict(stored["pieces"]), []
    for name, digest in fingerprints.installed_fingerprints().items():
        if digest not in pieces.get(name, ()):
            pieces[name] = sorted([*pieces.get(name, ()), digest])
            new.append(name)
    releases = {f"{name} {version(name)}" for name in ("djangorestframework", "Django")}
    return {"releases": sorted({*stored["releases"], *releases}), "pieces": pieces}, new


def as_text(content: dict) -> str:
    """JSON with a line for each piece, so that a diff shows what a release has changed."""
    pieces = sorted(content["pieces"].items())
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(known)}" for name, known in pieces)
    return f'{{"releases": {json.dumps(content["releases"])},\n"pieces": {{\n{lines}\n}}}}\n'


def main() -> int:
    settings.configure()
    django.setup()
    before = FILE.read_text()
    content, new = with_installed(json.loads(before))
    print(*new, f"{len(new)} new piece(s).", sep="\n", flush=True)
    FILE.write_text(as_text(content))  # First, or the comparison would be of DRF with itself.
    has_passed = False
    try:
        command = [sys.executable, "-m", "pytest", "--quiet", *COMPARISON]
        has_passed = subprocess.run(command, cwd=ROOT).returncode == 0
    finally:
        if not has_passed:
            FILE.write_text(before)
    print("Recorded." if has_passed else "The comparison has failed, so nothing was recorded.")
    return 0 if has_passed else 1


if __name__ == "__main__":
    sys.exit(main())
