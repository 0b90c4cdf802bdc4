"""A plain script can check rows with a plain schema."""

import os
import subprocess
import sys

import pytest

from ..conftest import PACKAGE

SCRIPT = """
import csv, sys
from dataclasses import make_dataclass
from datetime import date, datetime, time, timedelta
from typing import Annotated

import openpyxl
from django.conf import settings

from mindoff_validation.imports import validate_rows

GOOD = {
    "int|min:1": 2, "float": 1.5, "decimal|places:2": 1.25, "bool": True, "list[int]": "[1]",
    "day|max:today": date(2020, 1, 2), "date": date(2020, 1, 2), "time": time(10, 30),
    "datetime|max:now": datetime(2020, 1, 2, 10), "duration": timedelta(hours=2), "period": "P1Y",
    "email": "ada@example.com", "url": "https://example.com", "ip": "192.0.2.1", "slug": "a-b",
    "semver": "1.2.3", "color": "#fff", "phone": "+442079460958", "str|min:3": "tea",
    "uuid": "12345678-1234-5678-1234-567812345678", "list[int]|split": "1,2", "dict": "{}",
}
names = [f"c{index}" for index in range(len(GOOD))]
table = [names, list(GOOD.values()), ["?"] * len(GOOD)]
source = f"rows.{sys.argv[1]}"
if sys.argv[1] == "csv":
    with open(source, "w", newline="") as file:
        csv.writer(file).writerows(table)
elif sys.argv[1] == "xlsx":
    book = openpyxl.Workbook()
    for cells in table:
        book.active.append(cells)
    book.save(source)
else:
    source = [dict(zip(names, cells)) for cells in table[1:]]

rules = dict(zip(names, GOOD))
row_class = make_dataclass("Row", [(n, Annotated[object, rule]) for n, rule in rules.items()])
for schema in (rules, row_class):
    with open("bad.csv", "w", encoding="utf-8") as rejected:
        good, bad = validate_rows(source, schema, rejected=rejected)
    assert good.ok, good.failures
    assert [failure.path[0] for failure in bad.failures] == names, bad.failures
    assert [row.ok for row in validate_rows("bad.csv", schema)] == [False]
assert not settings.configured
"""


@pytest.mark.parametrize("source", ["csv", "xlsx", "dicts"])
def test_rows_of_every_type_are_checked(tmp_path, source):
    environment = os.environ | {"PYTHONPATH": str(PACKAGE.parent)}
    environment.pop("DJANGO_SETTINGS_MODULE", None)
    command = [sys.executable, "-c", SCRIPT, source]
    ran = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
