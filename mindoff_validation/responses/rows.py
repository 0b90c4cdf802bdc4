"""From records to the rows of a catalogue."""

import re
import unicodedata
from dataclasses import dataclass, field
from http import HTTPStatus
from pathlib import Path

from .csv_records import CsvRecord
from .decoding import read_text
from .findings import Report, quoted
from .languages import Translations
from .table import COLUMNS, CatalogueTable, read_table

MOST_FINDINGS = 1000

_CODE = re.compile(r"[A-Za-z0-9_]+")
# 404, 404.0, 404,0 or 404 Not Found. An apostrophe is how a spreadsheet marks text.
_STATUS = re.compile(r"'?\+?([2-5][0-9]{2})(?:[.,]0{1,2})?(?:[\s:(\-\u2013]++([^\W\d_]\D*))?")
# With fewer decimals, as in 4E+02, the spreadsheet may have rounded the status.
_SCIENTIFIC = re.compile(r"([2-5])[.,]([0-9]{2})0*[eE]\+?0*2")
_BY_PHRASE = {status.phrase.casefold(): status.value for status in HTTPStatus}
_DELIMITER_NAMES = {",": "comma", ";": "semicolon", "\t": "tab"}


@dataclass(frozen=True, slots=True)
class ResponseRow:
    """One row of responses.csv.

    Attributes:
        code: The code, in upper case, such as "NOT_FOUND".
        title: A few words for the client to show as a heading.
        description: A sentence for the client to show below the title.
        http_status: The status of a response with this code.
    """

    code: str
    title: str
    description: str
    http_status: int


@dataclass
class Sheet:
    """One file as it was read. `rows` holds the sound rows, even if others are not."""

    report: Report
    table: CatalogueTable | None
    rows: dict[str, ResponseRow]
    lines: dict[str, int]
    translations: dict[str, Translations] = field(default_factory=dict)


def read_sheet(path: Path) -> Sheet:
    report = Report(str(path))
    text = read_text(path, report)
    sheet = Sheet(report, None if text is None else read_table(text, report), {}, {})
    if sheet.table is not None:
        _RowReader(sheet, sheet.table).read()
    report.findings.sort(key=lambda finding: finding.line)
    return sheet


def _read_status(cell: str) -> int | None:
    cell = unicodedata.normalize("NFKC", cell)  # Full-width digits.
    if scientific := _SCIENTIFIC.fullmatch(cell):
        return int(scientific[1] + scientific[2])
    match = _STATUS.fullmatch(cell)
    if match is None:
        return None
    status = int(match[1])
    # "400 Not Found" could mean either of two statuses.
    return status if _BY_PHRASE.get(_phrase(match), status) == status else None


def _phrase(match: re.Match[str]) -> str:
    return " ".join((match[2] or "").rstrip(")").casefold().split())


def remark_in_status(cell: str) -> str | None:
    """The text after a status, unless it is only the status's name."""
    match = _STATUS.fullmatch(cell)
    return match[2] if match and _phrase(match) not in _BY_PHRASE else None


class _RowReader:
    def __init__(self, sheet: Sheet, table: CatalogueTable) -> None:
        self.sheet, self.table, self.report = sheet, table, sheet.report
        self.named = {index for index, name in enumerate(table.header.cells) if name}

    def read(self) -> None:
        for record in self.table.above:
            if _CODE.fullmatch(self._cell(record, "code")) and _read_status(
                self._cell(record, "http_status")
            ):
                message = f"This row is above the header on line {self.table.header.line}."
                self.report.error(record.line, "row-above-header", message, "Move the header up.")
        for record in self.table.records:
            if len(self.report.findings) >= MOST_FINDINGS:
                message = f"Reading stopped here, after {MOST_FINDINGS} errors."
                self.report.error(record.line, "too-many-errors", message, "Fix those first.")
                break
            self._read_row(record)

    def _cell(self, record: CsvRecord, name: str) -> str:
        return record.cell(self.table.columns[name]) if name in self.table.columns else ""

    def _error(self, record: CsvRecord, name: str, rule: str, message: str, fix: str) -> None:
        if name in self.table.columns:  # A missing column is reported once, at the header.
            self.report.error(record.line_of(self.table.columns[name]), rule, message, fix)

    def _read_row(self, record: CsvRecord) -> None:
        code, title, description, status = (self._cell(record, name) for name in COLUMNS)
        code_is_new = self._check_code(record, code)
        if any(cell and index not in self.named for index, cell in enumerate(record.cells)):
            message = "This row has more filled cells than the header has columns."
            self.report.error(record.line, "extra-cells", message, self._quoting_fix())
            return
        if not title:
            self._error(record, "title", "empty-title", "The title is empty.", "Write a title.")
        http_status = self._check_status(record, status)
        if code_is_new and title and http_status:
            self.sheet.rows[code.upper()] = ResponseRow(
                code.upper(), title, description, http_status
            )
            words: dict[tuple[str, str], str] = {}
            for index, heading in self.table.language_columns.items():
                # Of two columns for one language, the first that has text counts.
                words[heading] = words.get(heading) or record.cell(index)
            self.sheet.translations[code.upper()] = words

    def _quoting_fix(self) -> str:
        name = _DELIMITER_NAMES.get(self.table.delimiter, "separator")
        return f"A cell with a {name} in it probably needs quotes around it."

    def _check_code(self, record: CsvRecord, code: str) -> bool:
        if not code:
            fix = "Write a code, or remove the row."
            self._error(record, "code", "empty-code", "The code is empty.", fix)
        elif not _CODE.fullmatch(code):
            message = f"The code {quoted(code)} must be letters, digits and underscores."
            self._error(record, "code", "invalid-code", message, "Write it like OUT_OF_STOCK.")
        elif (first := self.sheet.lines.get(code.upper())) is not None:
            message = (
                f"The code {quoted(code.upper())} is repeated: "
                f"it is on line {first} and on line {record.line}."
            )
            self._error(record, "code", "repeated-code", message, "Remove or rename one of them.")
        else:
            self.sheet.lines[code.upper()] = record.line
            return True
        return False

    def _check_status(self, record: CsvRecord, cell: str) -> int | None:
        status = _read_status(cell)
        fix = "Write a status such as 400."
        if not cell:
            self._error(record, "http_status", "empty-status", "The http_status is empty.", fix)
        elif status is None:
            if _STATUS.fullmatch(cell):
                message = f"The http_status {quoted(cell)} has the name of another status."
            else:
                message = f"The http_status {quoted(cell)} must be a whole number from 200 to 599."
            if any(map(_read_status, record.cells)):
                fix = self._quoting_fix()
            self._error(record, "http_status", "invalid-status", message, fix)
        return status
