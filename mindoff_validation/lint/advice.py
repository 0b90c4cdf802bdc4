"""Rows that load, but are probably not what was meant."""

from collections.abc import Container
from http import HTTPStatus

from ..responses.catalogue import packaged_rows
from ..responses.render import WITHOUT_BODY
from ..responses.rows import Sheet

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


def advise_unused(sheet: Sheet, mentioned: Container[str]) -> None:
    for code, line in sheet.lines.items():
        if code not in mentioned and code not in packaged_rows():
            message = f"The code {code} appears nowhere in the source."
            sheet.report.warn(line, "unused-code", message, "Remove the row, or use the code.")
