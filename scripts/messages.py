"""`make messages`: bring each .po file up to date with the source, and compile it."""

import csv
import io
from pathlib import Path

from babel.messages import Catalog, extract, mofile, pofile

import mindoff_validation

PACKAGE = Path(mindoff_validation.__file__).parent
EXAMPLE = Path(__file__).resolve().parent.parent / "example_project" / "orders"
MARKERS = {
    "_": None,
    "gettext_noop": None,
    "ngettext_noop": (1, 2),
    "pgettext_noop": ((1, "c"), 2),
}


def source_messages(app: Path) -> Catalog:
    catalog = Catalog()
    for _, _, text, _, context in extract.extract_from_dir(app, keywords=MARKERS):
        if text:
            catalog.add(text, context=context)
    if app == PACKAGE:
        with (app / "responses" / "responses.csv").open(encoding="utf-8") as rows:
            for row in csv.DictReader(rows):
                catalog.add(row["title"], context="response")
                catalog.add(row["description"], context="response")
    return catalog


def po_files(app: Path) -> list[Path]:
    return sorted(app.glob("locale/*/LC_MESSAGES/django.po"))


def read(path: Path) -> Catalog:
    return pofile.read_po(io.BytesIO(path.read_bytes()))


def main() -> None:
    for app in (PACKAGE, EXAMPLE):
        source = source_messages(app)
        for path in po_files(app):
            catalog = read(path)
            catalog.update(source, no_fuzzy_matching=True, update_creation_date=False)
            with path.open("wb") as file:
                pofile.write_po(file, catalog, width=0, ignore_obsolete=True, sort_output=True)
            with path.with_suffix(".mo").open("wb") as file:
                mofile.write_mo(file, catalog)


if __name__ == "__main__":
    main()
