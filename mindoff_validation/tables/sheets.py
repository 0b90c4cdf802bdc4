"""Which sheet of a workbook has the table. This module needs the extra `xlsx`."""

from contextlib import ExitStack
from typing import IO, NamedTuple

from ..failures.text import closest, one_line, shorten
from ..failures.wording import Message, gettext_noop, joined
from .errors import TableError, below_a_title, empty_file
from .header_search import scores_of
from .limits import HEADER_WITHIN
from .table import Score, Table, TableRow
from .xlsx_table import Sheet, sheets_of

_MOST_LISTED = 20
_NEAR_SHEET = gettext_noop("the workbook has no sheet %(sheet)s; did you mean %(near)s?")
_NO_SHEET = gettext_noop("the workbook has no sheet %(sheet)s; its sheets are: %(sheets)s")
_SEVERAL = gettext_noop(
    "several sheets have these columns: %(sheets)s; import one at a time, with sheet="
)
_CHOSEN = gettext_noop("The sheet %(sheet)s was read. These sheets were ignored: %(sheets)s.")


class _Found(NamedTuple):
    sheet: Sheet
    header: TableRow
    above: int
    score: int
    has_rows: bool


def open_sheet(
    file: IO[bytes], score: Score, wanted: str | int | None, resources: ExitStack
) -> Table:
    """Open the wanted sheet, or else the visible one whose header has the highest score."""
    sheets = sheets_of(file, resources)
    searched = [s for s in sheets if s.is_visible] if wanted is None else [_find(sheets, wanted)]
    filled = [found for sheet in searched if (found := _header_in(sheet, score))]
    if not filled:
        raise empty_file()
    best = max(filled, key=lambda found: (found.score, found.has_rows))
    rivals = [found for found in filled if found.has_rows and found.score * 2 > best.score]
    if any(found is not best for found in rivals):
        titles = [found.sheet.title for found in filled if found is best or found in rivals]
        # The admin's page offers the `titles` as a choice.
        raise TableError("sheet", Message(_SEVERAL, sheets=_listed(titles), titles=titles))
    sheet = best.sheet
    sheet.check()
    table = Table(best.header, sheet.rows, lambda number: number / sheet.last_row, resources)
    table.is_sheet = True
    if others := [found.sheet.title for found in filled if found is not best]:
        table.notes.append(Message(_CHOSEN, sheet=_quoted(sheet.title), sheets=_listed(others)))
    if best.above:
        table.notes.append(below_a_title(best.header.number))
    return table


def _header_in(sheet: Sheet, score: Score) -> _Found | None:
    rows = sheet.first_rows(HEADER_WITHIN + 1)
    if not rows:
        return None
    scores = scores_of(rows[:HEADER_WITHIN], score)
    above = scores.index(max(scores))
    return _Found(sheet, rows[above], above, scores[above], len(rows) > above + 1)


def _find(sheets: list[Sheet], wanted: str | int) -> Sheet:
    if isinstance(wanted, int) and 0 <= wanted < len(sheets):
        return sheets[wanted]
    names = [sheet.title for sheet in sheets]
    if isinstance(wanted, str):
        if wanted in names:
            return sheets[names.index(wanted)]
        for sheet in sheets:
            if sheet.title.strip().casefold() == wanted.strip().casefold():
                return sheet
        if wanted in map(str, range(len(sheets))):  # An index, from the command line.
            return sheets[int(wanted)]
    shown = _quoted(wanted) if isinstance(wanted, str) else wanted
    if near := closest(wanted, names):
        raise TableError("sheet", Message(_NEAR_SHEET, sheet=shown, near=_quoted(near)))
    raise TableError("sheet", Message(_NO_SHEET, sheet=shown, sheets=_listed(names)))


def _listed(names: list[str]) -> str:
    return joined(map(_quoted, names[:_MOST_LISTED]))


def _quoted(name: str) -> str:
    return f"'{one_line(shorten(name, 60))}'"
