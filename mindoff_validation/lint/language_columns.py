"""Language columns that no client gets, or that may not be meant as a language."""

from django.conf import settings

from ..conf.options import has_our_middleware
from ..responses.findings import Report, quoted
from ..responses.languages import TRANSLATED, names_an_unknown_language, without_region
from ..responses.regions import activated_for
from ..responses.table import CatalogueTable

_ALSO_WORDS = {"id": "Indonesian", "no": "Norwegian"}


def doubtful_languages(table: CatalogueTable, report: Report) -> set[str]:
    """Warn of a lone `title_id` or `title_no`, and return the languages it was taken for."""
    headings = set(table.language_columns.values())
    doubtful = set()
    for index, (_, language) in table.language_columns.items():
        is_lone = not all((column, language) in headings for column in TRANSLATED)
        if language in _ALSO_WORDS and is_lone:
            name = quoted(table.header.cells[index])
            message = f"The column {name} is sent to clients as {_ALSO_WORDS[language]} text."
            fix = f"Rename it, or have both title_{language} and description_{language}."
            report.warn(table.header.line, "doubtful-language", message, fix)
            doubtful.add(language)
    return doubtful


def advise_unserved(table: CatalogueTable, report: Report) -> None:
    """Warn of each column that the clients who ask for its language will not get."""
    languages = {language for _, language in table.language_columns.values()}
    for index, cell in enumerate(table.header.cells):
        if index in table.language_columns:
            obstacle = _obstacle(table.language_columns[index][1], languages)
        elif names_an_unknown_language(cell):
            obstacle = "Django does not know its language", "Add it to LANGUAGES."
        else:
            continue
        if obstacle:
            cause, fix = obstacle
            message = f"The column {quoted(cell)} is not served, because {cause}."
            report.warn(table.header.line, "unserved-language", message, fix)


def _obstacle(language: str, in_file: set[str]) -> tuple[str, str] | None:
    """What keeps a language from its clients, and the fix."""
    broad = without_region(language)
    default = settings.LANGUAGE_CODE.lower()
    if language in (default, without_region(default)):
        return None
    if not settings.USE_I18N:
        return "USE_I18N is off", "Set USE_I18N = True."
    activated = activated_for(language)
    if activated is None:
        return f"LANGUAGES lacks {broad}", "Add it to LANGUAGES, or remove the column."
    rivals = {each for each in (*in_file, default) if without_region(each) == broad} - {language}
    needs_the_header = language != broad and activated != language and bool(rivals)
    if needs_the_header and not has_our_middleware():
        cause = f"Django activates {activated} for a client who asks for {language}"
        return cause, f"Add ValidationMiddleware to MIDDLEWARE, or {language} to LANGUAGES."
    return None
