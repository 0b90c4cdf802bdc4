"""`manage.py validate_file`."""

import io

import pytest
from django.core.management import CommandError, call_command

from ..conftest import run_python

ROW = {"name": str, "qty": "int|min:1"}
SCHEMA = f"{__name__}.ROW"


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def file(tmp_path):
    (tmp_path / "rows.csv").write_text("name,qty,\x1b[2Jcolour\na,1\nb,0\n,0\n")
    return tmp_path / "rows.csv"


def test_it_counts_shows_and_writes_the_failures(file):
    out, terminal, rejected = io.StringIO(), Terminal(), file.with_name("out.csv")
    with pytest.raises(CommandError, match="2 row"):
        call_command("validate_file", file, SCHEMA, rejected=rejected, stdout=out, stderr=terminal)
    assert "\x1b" not in out.getvalue()
    assert [" ".join(line.split()) for line in out.getvalue().splitlines()[1:] if line] == [
        "3 rows: 1 passed, 2 failed.",
        "The commonest failures, each with its first message:",
        "2 qty range: must be at least 1",
        "1 name required: is required",
        "The first rows that failed:",
        "row 3: qty: must be at least 1",
        "row 4: name: is required; qty: must be at least 1",
    ]
    assert "[###" in terminal.getvalue()
    assert len(rejected.read_text().splitlines()) == 3


@pytest.mark.parametrize(("born", "status"), [("1990-01-01", 0), ("2999-01-01", 1)])
def test_its_exit_status(file, born, status):
    file.write_text(f"email,password,again,born\na@example.com,{'x' * 12},{'x' * 12},{born}")
    ran = run_python("manage.py", "validate_file", file, "example_project.members.schemas.SIGN_UP")
    assert (ran.returncode, "[" in ran.stderr) == (status, False)


def test_mistakes_are_named(file):
    for words, *arguments in [
        ("Cannot import", file, "nowhere.ROW"),
        ("absent.csv", file.with_name("absent.csv"), SCHEMA),
        ("would overwrite", file, SCHEMA, f"--rejected={file}"),
        ("must have a column", file, "example_project.members.schemas.SIGN_UP"),
    ]:
        with pytest.raises(CommandError, match=words):
            call_command("validate_file", *arguments)
