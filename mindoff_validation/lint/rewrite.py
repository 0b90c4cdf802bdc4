"""`--fix`: the same rows, as clean UTF-8 CSV."""

import codecs
import csv
import io
import os
import shutil
import tempfile
from pathlib import Path

from ..responses.findings import quoted
from ..responses.rows import Sheet, remark_in_status
from ..responses.table import CatalogueTable


def rewrite(path: Path, sheet: Sheet) -> bool:
    """True if the file changed. One with errors, or that would lose something, is left."""
    if sheet.table is None or sheet.report.errors:
        return False
    if any(finding.rule == "guessed-encoding" for finding in sheet.report.findings):
        message = "The file was left as it is, because --fix would make a guess permanent."
        fix = "Set RESPONSES_ENCODING in MINDOFF_VALIDATION, such as to 'cp1252'."
        sheet.report.warn(1, "not-fixed", message, fix)
        return False
    if loss := _first_loss(sheet.table):
        message = f"The file was left as it is, because --fix would drop {loss[1]}."
        sheet.report.warn(loss[0], "not-fixed", message, "Remove that, or move it to a column.")
        return False
    try:
        return _replace(path.resolve(), _as_csv(sheet, sheet.table).encode())
    except OSError as error:
        message = f"The file cannot be rewritten: {error.strerror}."
        sheet.report.error(1, "unwritable-file", message, "Allow writing to it and its folder.")
        return False


def _first_loss(table: CatalogueTable) -> tuple[int, str] | None:
    for record in table.above:
        return record.line, "this title row"
    for record in table.records:
        if remark := remark_in_status(record.cell(table.columns["http_status"])):
            return record.line, f"{quoted(remark)} from the status"
    return None


def _as_csv(sheet: Sheet, table: CatalogueTable) -> str:
    ours = {index: name for name, index in table.columns.items()}
    kept = [index for index, name in enumerate(table.header.cells) if name]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(ours.get(index, table.header.cells[index]) for index in kept)
    for record, row in zip(table.records, sheet.rows.values(), strict=True):
        writer.writerow(getattr(row, ours[i]) if i in ours else record.cell(i) for i in kept)
    return text.getvalue()


def _replace(path: Path, content: bytes) -> bool:
    before = path.read_bytes()
    if before.startswith(codecs.BOM_UTF8):  # Excel needs it to read the file as UTF-8.
        content = codecs.BOM_UTF8 + content
    if before == content:
        return False
    descriptor, temporary = tempfile.mkstemp(dir=path.parent, prefix=f".{path.name}.")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(content)
            file.flush()
            os.fsync(descriptor)
        shutil.copymode(path, temporary)
        os.replace(temporary, path)
    finally:
        Path(temporary).unlink(missing_ok=True)
    return True
