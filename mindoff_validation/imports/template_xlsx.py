"""A template as a workbook. This module needs the extra `xlsx`."""

import io
from collections.abc import Mapping, Sequence
from typing import IO, Any

from openpyxl import Workbook
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from ..failures.text import encodable
from ..tables.limits import MOST_SHEET_ROWS
from ..tables.xlsx_text import escaped, plain_text
from .columns import Column
from .readers.base import folded_label, values_by_label

_TEXT_FORMAT = "@"
# In these a spreadsheet would make 7 of 007, and a date of 1-2.
_KEPT_AS_TEXT = frozenset({"text", "list", "object", "anything", "other"})
_NARROWEST, _WIDEST = 20, 50  # A date in a narrow column shows as ###.
_BOLD = Font(bold=True)


def write_workbook(file: IO[bytes], columns: Sequence[tuple[str, Column]]) -> None:
    """Write a sheet with these headers, and a hidden one with the lists of choices."""
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title, sheet.freeze_panes = "Rows", "A2"
    for number, (header, column) in enumerate(columns, 1):
        letter = get_column_letter(number)
        _write_text(sheet[f"{letter}1"], header)
        sheet[f"{letter}1"].font = _BOLD
        whole_column = sheet.column_dimensions[letter]
        whole_column.width = min(max(len(header) + 4, _NARROWEST), _WIDEST)
        if column.takes.choices or column.takes.holds in _KEPT_AS_TEXT:
            whole_column.number_format = _TEXT_FORMAT
        if column.takes.choices:
            sheet.add_data_validation(_list_of(book, letter, _offered(column.takes.choices)))
    # zipfile takes a Django File without a name, which is false, for a closed one.
    packed = io.BytesIO()
    book.save(packed)
    file.write(packed.getvalue())
    file.flush()


def _offered(choices: Mapping[str, tuple[str, ...]]) -> list[str]:
    """Each choice's label, or its value if the label would not be read as that choice."""
    by_label = values_by_label(choices)
    offered = []
    for value, (label, *_) in choices.items():
        read = plain_text(escaped(label))
        meant = read if read in choices else by_label.get(folded_label(read))
        offered.append(label if read and meant == value else value)
    return offered


def _list_of(book: Workbook, letter: str, texts: list[str]) -> DataValidation:
    """In cells, because a list within the rule holds only 255 characters, and no commas."""
    if "Choices" not in book.sheetnames:
        book.create_sheet("Choices").sheet_state = "hidden"
    lists = book["Choices"]
    for row, text in enumerate(texts, 1):
        _write_text(lists[f"{letter}{row}"], text)
    return DataValidation(
        type="list",
        formula1=f"Choices!${letter}$1:${letter}${len(texts)}",
        sqref=f"{letter}2:{letter}{MOST_SHEET_ROWS}",
        allow_blank=True,
        showErrorMessage=True,
        errorStyle="warning",  # An import also takes a choice's value.
    )


def _write_text(cell: Any, text: str) -> None:
    cell.value = escaped(encodable(text))
    cell.data_type = "s"  # openpyxl would take "=1+1" for a formula.
    cell.number_format = _TEXT_FORMAT
