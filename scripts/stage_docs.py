"""`make docs`: copy the manual to build/docs, as the site needs it. The originals suit GitHub."""

import re
import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
STAGED = ROOT / "build" / "docs"


def for_the_site(markdown: str) -> str:
    # GitHub needs a bar escaped even in a table's code, where Python-Markdown shows the backslash.
    return re.sub(r"^\|.*", lambda row: row[0].replace("\\|", "|"), markdown, flags=re.MULTILINE)


def main() -> None:
    shutil.rmtree(STAGED, ignore_errors=True)
    shutil.copytree(ROOT / "docs", STAGED)
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    (STAGED / "index.md").write_text(readme.replace("](docs/", "]("), encoding="utf-8")
    for page in STAGED.rglob("*.md"):
        markdown = page.read_text(encoding="utf-8").replace("../README.md", "index.md")
        page.write_text(for_the_site(markdown), encoding="utf-8")


if __name__ == "__main__":
    main()
