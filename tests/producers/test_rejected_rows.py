"""Rejected rows that LibreOffice has opened and saved."""

import csv
import shutil
import subprocess
from contextlib import ExitStack

import pytest

from mindoff_validation.tables.cells import EPOCH_1904, Number
from mindoff_validation.tables.csv_records import trim
from mindoff_validation.tables.rejected import rejected_writer
from mindoff_validation.tables.xlsx_formats import read_format
from mindoff_validation.tables.xlsx_table import sheets_of

pytestmark = pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")

TEXTS = [
    *("+442079460958", "00417", "1234567890123456789", "12E3", "1/2", "1.10", "(12)", "1.250"),
    *("2024-03-01", "12,50", "7:30", "15%", "=1+1", "-5 units", "'a", "Mar 5", "$5", "417"),
    *("true", "TRUE", "wahr", "Vrai", "prawda", "Łódź", "#N/A"),
]


@pytest.fixture(scope="module")
def resaved(tmp_path_factory):
    profile = tmp_path_factory.mktemp("profile").as_uri()

    def convert(path, kind, *options):
        folder = path.parent / "saved"
        command = ["soffice", f"-env:UserInstallation={profile}", "--headless", *options]
        command += ["--convert-to", kind, "--outdir", folder, path]
        subprocess.run(command, check=True, capture_output=True, timeout=180)
        return folder / path.name

    return convert


@pytest.mark.parametrize("locale", [1033, 1031, 1036, 1045], ids=["en", "de", "fr", "pl"])
def test_text_survives_in_csv(resaved, tmp_path, locale):
    path = tmp_path / "rejected.csv"
    with path.open("w", encoding="utf-8") as file:
        rejected_writer(file, TEXTS, ",").write(2, TEXTS, ["wrong"], ())
    # Quoted cells are not held as text, and dates and other special numbers are detected.
    opening = f"--infilter=CSV:44,34,76,1,,{locale},false,true"
    saved = resaved(path, "csv:Text - txt - csv (StarCalc):44,34,76", opening)
    with saved.open(encoding="utf-8") as file:
        assert [list(map(trim, row[2:])) for row in csv.reader(file)] == [TEXTS, TEXTS]


def test_cells_survive_in_a_workbook(resaved, tmp_path):
    path = tmp_path / "rejected.xlsx"
    day = Number(43890, read_format("dd/mm/yyyy", EPOCH_1904))
    code = Number(417, read_format("00000", EPOCH_1904))
    with path.open("wb") as file:
        writer = rejected_writer(file, ["day", "code", *TEXTS], ",")
        writer.write(2, [day, code, *TEXTS], ["wrong"], {0})
        writer.close()
    with ExitStack() as resources, resaved(path, "xlsx").open("rb") as file:
        _, row = sheets_of(file, resources)[0].rows()
    assert (row.cells[2].moment(), row.cells[3].in_template()) == (day.moment(), "00417")
    assert row.cells[4:] == TEXTS
