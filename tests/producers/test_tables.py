"""A typed table that LibreOffice saves, in any locale, imports as that table."""

import shutil
import subprocess
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pytest

from mindoff_validation.imports import validate_rows

from ..imports.test_cells import as_workbook

pytestmark = pytest.mark.skipif(not shutil.which("soffice"), reason="It needs LibreOffice.")

# Each column's rule and format. The built-in formats follow the locale.
COLUMNS = {
    "code": ("str", "@"),
    "count": ("int", "#,##0"),
    "weight": ("decimal", "General"),
    "price": ("decimal|places:2", "#,##0.00 [$€-407];(#,##0.00 [$€-407])"),
    "due": ("day", "mm-dd-yy"),
    "sent": ("datetime", "dd.mm.yyyy hh:mm"),
    "opens": ("time", "h:mm"),
    "took": ("duration", "[h]:mm:ss"),
    "paid": ("bool", "General"),
}
ROWS = [
    [
        "00417",
        1250,
        Decimal("1.125"),
        Decimal("1234.5"),
        date(2025, 4, 3),
        datetime(2025, 4, 3, 9, 30),
        time(9, 5),
        timedelta(hours=36),
        True,
    ],
    [
        "Łódź; 1/2",
        1204118,
        Decimal("0.5"),
        Decimal(-12),
        date(2025, 12, 31),
        datetime(2025, 12, 31, 23, 0),
        time(21, 0),
        timedelta(minutes=90),
        False,
    ],
]
LOCALE = """<?xml version="1.0"?>
<oor:items xmlns:oor="http://openoffice.org/2001/registry">
<item oor:path="/org.openoffice.Setup/L10N">
<prop oor:name="ooSetupSystemLocale" oor:op="fuse"><value>{}</value></prop></item>
</oor:items>"""


def saved_by_libreoffice(source, locale, save_as):
    profile, out = source.parent / "profile", source.parent / save_as.partition(":")[0]
    if not profile.exists():
        (profile / "user").mkdir(parents=True)
        (profile / "user" / "registrymodifications.xcu").write_text(LOCALE.format(locale))
    command = ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless"]
    command += ["--convert-to", save_as, "--outdir", out, source]
    subprocess.run(command, check=True, capture_output=True, timeout=120)
    return next(out.iterdir())


@pytest.mark.parametrize(
    ("locale", "separator", "weight"),
    [
        ("en-US", ",", "1.125"),
        ("de-DE", ";", "1,125"),
        ("fr-FR", ";", "1,125"),
        ("pl-PL", ";", "1,125"),
    ],
)
def test_a_saved_table_imports_as_it_was_typed(locale, separator, weight, tmp_path):
    formats = [shown for _, shown in COLUMNS.values()]
    typed = [[*zip(row, formats, strict=True)] for row in ROWS]
    source = tmp_path / "table.xlsx"
    source.write_bytes(as_workbook(Table=[[*COLUMNS], *typed]).getvalue())
    schema = {name: rule for name, (rule, _) in COLUMNS.items()}
    expected = [dict(zip(COLUMNS, row, strict=True)) for row in ROWS]
    for row in expected:
        row["sent"] = row["sent"].replace(tzinfo=UTC)

    text = saved_by_libreoffice(
        source, locale, f"csv:Text - txt - csv (StarCalc):{ord(separator)},34,76"
    )
    assert weight in text.read_text(encoding="utf-8")
    for file in (text, saved_by_libreoffice(source, locale, "xlsx")):
        assert [row.data or row.failures for row in validate_rows(file, schema)] == expected
