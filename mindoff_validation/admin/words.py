"""The pages' words. They have a context, lest "New" or "Row" change a project's translation."""

from django.utils.translation import pgettext

from ..failures.wording import pgettext_noop

_WORDS = {
    "import": pgettext_noop("import", "Import"),
    "template": pgettext_noop("import", "Download a template"),
    "preview": pgettext_noop("import", "Preview"),
    "create": pgettext_noop("import", "New"),
    "update": pgettext_noop("import", "Changed"),
    "unchanged": pgettext_noop("import", "Unchanged"),
    "fail": pgettext_noop("import", "Failed"),
    "row": pgettext_noop("import", "Row"),
    "column": pgettext_noop("import", "Column"),
    "old": pgettext_noop("import", "Old value"),
    "new": pgettext_noop("import", "New value"),
    "problem": pgettext_noop("import", "Problem"),
    "changes": pgettext_noop("import", "Changes"),
    "first": pgettext_noop("import", "Only the first rows are shown."),
    "rejected": pgettext_noop("import", "Download the failed rows"),
    "skip_failed": pgettext_noop("import", "Import only the good rows"),
    "question": pgettext_noop("import", "How is this file written?"),
    "decimal": pgettext_noop("import", "Numbers"),
    "date_order": pgettext_noop("import", "Dates"),
    "sheet": pgettext_noop("import", "Sheet"),
    "encoding": pgettext_noop("import", "Encoding"),
    "done": pgettext_noop("import", "The import is finished."),
    "nothing": pgettext_noop("import", "Nothing was imported."),
    "busy": pgettext_noop("import", "Another import is still running. Try again shortly."),
    "gone": pgettext_noop("import", "This file has already been imported, or has expired."),
}


def words() -> dict[str, str]:
    """Return them in the active language."""
    return {name: pgettext("import", text) for name, text in _WORDS.items()}
