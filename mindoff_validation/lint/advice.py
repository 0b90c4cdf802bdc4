"""Rows that load, but are probably not what was meant."""

from collections import Counter
from collections.abc import Container
from http import HTTPStatus
from itertools import product

from ..responses.catalogue import packaged_rows
from ..responses.languages import TRANSLATED, fallbacks, text_in
from ..responses.render import WITHOUT_BODY
from ..responses.rows import MOST_FINDINGS, Sheet
from ..responses.table import CatalogueTable
from .language_columns import advise_unserved, doubtful_languages

_DEFINED = {status.value for status in HTTPStatus}


def advise(sheet: Sheet) -> None:
    has_descriptions = sheet.table is not None and "description" in sheet.table.columns
    for code, row in sheet.rows.items():
        line, status, warn = sheet.lines[code], row.http_status, sheet.report.warn
        if has_descriptions and not row.description:
            message = f"The description of {code} is empty."
            warn(line, "empty-description", message, "Tell the client what happened.")
        if status not in _DEFINED:
            message = f"HTTP does not define the status {status}."
            warn(line, "undefined-status", message, "Use a standard status.")
        if status in WITHOUT_BODY:
            message = f"The status {status} allows no body, so this row's text is never sent."
            warn(line, "bodiless-status", message, "Use 200 if the client needs it.")
        packaged = packaged_rows().get(code)
        if packaged and packaged.http_status >= 400 > status:
            message = f"{code} is an error, but with the status {status} it looks like a success."
            warn(line, "error-as-success", message, "Use a status of 400 or above.")
    if sheet.table is not None:
        _advise_languages(sheet, sheet.table)


def _advise_languages(sheet: Sheet, table: CatalogueTable) -> None:
    warn, header = sheet.report.warn, table.header.line
    counts = Counter(table.language_columns.values())
    for column, language in (each for each, count in counts.items() if count > 1):
        message = f"The {column} in {language} has several columns. The first with text counts."
        warn(header, "repeated-language", message, "Remove one of them.")
    advise_unserved(table, sheet.report)
    doubtful = doubtful_languages(table, sheet.report)
    present = dict.fromkeys(language for _, language in counts if language not in doubtful)
    # A gap in de-AT is meant, or else it is a gap in de.
    broadest = [each for each in present if present.keys() & {*fallbacks(each)} == {each}]
    for language, column in product(broadest, TRANSLATED):
        gaps = [
            code
            for code, row in sheet.rows.items()
            if getattr(row, column) and not text_in(language, column, sheet.translations[code])
        ]
        if gaps and (column, language) not in counts:
            message = f"The file has the language {language}, but no {column} in it."
            warn(header, "missing-translation", message, f"Add the column {column}_{language}.")
            continue
        for code in gaps[: max(MOST_FINDINGS - len(sheet.report.findings), 0)]:
            message = f"{code} has no {column} in {language}."
            warn(sheet.lines[code], "missing-translation", message, "Translate it.")


def advise_unused(sheet: Sheet, mentioned: Container[str]) -> None:
    for code, line in sheet.lines.items():
        if code not in mentioned and code not in packaged_rows():
            message = f"The code {code} appears nowhere in the source."
            sheet.report.warn(line, "unused-code", message, "Remove the row, or use the code.")
