import io
import json
import os

import pytest
from django.core.management import CommandError, call_command

from ..conftest import HEADER, ROOT, run_python
from ..responses.test_reading import CLEAN, SAME


def lint(*args):
    out = io.StringIO()
    try:
        call_command("lint_responses", *map(str, args), stdout=out, stderr=io.StringIO())
    except CommandError:
        return 1, out.getvalue()
    return 0, out.getvalue()


def found(*args):
    findings = json.loads(lint(*args, "--format=json")[1])
    assert all(finding["fix"] for finding in findings)
    return [(os.path.basename(f["path"]), f["line"], f["rule"]) for f in findings]


def test_the_example_is_clean():
    assert lint("--strict")[0] == 0


def test_warnings_fail_only_under_strict(csv_file):
    path = csv_file(HEADER + "A,a,,400\nB,b,b,499\nC,c,c,204\nNOT_FOUND,d,d,200\n")
    assert [rule for *_, rule in found(path)] == [
        "empty-description",
        "undefined-status",
        "bodiless-status",
        "error-as-success",
    ]
    assert (lint(path)[0], lint(path, "--strict")[0]) == (0, 1)


def test_it_starts_when_the_projects_file_is_broken(csv_file, tmp_path):
    path = csv_file(HEADER + "A,a,a,400\na,b,b,400\n")
    (tmp_path / "broken.py").write_text(
        "from example_project.settings import *\n"
        f"MINDOFF_VALIDATION = {{'RESPONSES_CSV': {str(path)!r}}}"
    )
    env = {"DJANGO_SETTINGS_MODULE": "broken", "PYTHONPATH": str(tmp_path)}
    for command in (["lint_responses"], ["check"], ["runserver", "--noreload", "127.0.0.1:0"]):
        result = run_python(ROOT / "manage.py", *command, env=env)
        output = result.stdout + result.stderr
        assert result.returncode == 1
        assert f"{path}:3: " in output
        assert "on line 2 and on line 3" in output
        assert "Traceback" not in output


@pytest.mark.parametrize("format", ["text", "github", "json"])
def test_cells_cannot_forge_a_line(csv_file, format):
    forged = "x\n::error::a%0A\x1b[2J\u2028##[error]b"
    broken = csv_file(f'{HEADER}"{forged}",a,a,400\n', "a,b\n::x.csv")
    sound = csv_file(f'{HEADER}A,"{forged}","{forged}",400\n')
    outputs = [
        lint(broken, f"--format={format}")[1],
        lint(sound, "--list", f"--format={format}")[1],
    ]
    commands = [line for text in outputs for line in text.splitlines() if line.lstrip()[:2] == "::"]
    assert len(commands) == (format == "github")
    assert not any(bad in text for text in outputs for bad in ("##[", "\x1b", "\u2028"))
    if format == "github":
        assert commands[0].count(",") == 3  # Two between properties, and one in our message.
        assert "%250A" in commands[0]
    if format == "json":
        assert json.loads(outputs[1])[-1]["title"] == forged


SOURCES = {
    "shared.py": "from mindoff_validation import mo_validation_kit as checks\nraise SystemExit",
    "views.py": """\
import mindoff_validation as mv
from django.core.exceptions import ValidationError
from mindoff_validation import MindoffValidationError, MindoffValidator
from ..responses.shared import checks as kit

class Mine(MindoffValidationError): ...
own = MindoffValidator()

kit.ensure_in(1, [], code="sold")
kit.ensure(0, code="SOLDD")
mv.mo_response_kit.json_response(code="SUCCESS" if kit else "B")
own.finalize(
    code="C")
raise Mine(code="D")
raise ValidationError("theirs", code="invalid")
other.finalize(code="theirs")
""",
    "old.py": "print 'hello'",
    "env/pyvenv.cfg": "",
    "env/lib.py": "mo_validation_kit.ensure(0, code='LATE'); mo_validation_kit.ensure(0, code='E')",
}


def test_the_scan(csv_file, tmp_path, settings, configure):
    (tmp_path / "env").mkdir()
    for name, source in SOURCES.items():
        (tmp_path / name).write_text(source)
    path = csv_file(CLEAN + "NOT_FOUND,Gone,Gone,410\n")
    settings.BASE_DIR = tmp_path
    configure(RESPONSES_CSV="responses.csv")
    assert (
        found()
        == found(path, "--source", tmp_path)
        == [
            ("responses.csv", 4, "unused-code"),
            ("old.py", 1, "unreadable-source"),
            *(("views.py", line, "unknown-code") for line in (10, 11, 13, 14)),
        ]
    )
    assert "Did you mean 'SOLD'?" in lint()[1]
    assert found("--no-scan") == found(path) == []
    assert lint("--source", tmp_path / "absent")[0] == 1


def test_list(csv_file):
    rows = json.loads(lint(csv_file(CLEAN), "--list", "--format=json")[1])
    assert rows[0]["code"] == "SUCCESS"
    assert rows[-1] == {
        "code": "LATE",
        "title": "Late",
        "description": "Too late",
        "http_status": 409,
    }
    assert lint(csv_file(CLEAN), "--list")[1].splitlines()[-1].split()[:3] == [
        "LATE",
        "409",
        "Late",
    ]
    assert lint(csv_file(""), "--list") == (1, "")


@pytest.mark.parametrize("name", sorted(SAME.keys() - {"title rows", "bom", "windows-1252"}))
def test_fix_gives_the_clean_file(csv_file, tmp_path, name):
    path = csv_file(SAME[name])
    path.chmod(0o640)
    assert lint(path, "--fix")[0] == 0
    assert path.read_bytes() == (SAME[name] if "notes" in name else CLEAN).encode()
    assert (path.stat().st_mode & 0o777, list(tmp_path.iterdir())) == (0o640, [path])


@pytest.mark.parametrize(
    ("content", "rule"),
    [
        (SAME["title rows"], "not-fixed"),
        (HEADER + "a,a,a,404 ask sales\n", "not-fixed"),
        (HEADER + "a,,a,404\n", "empty-title"),
    ],
)
def test_fix_leaves_what_it_cannot_keep(csv_file, content, rule):
    path = csv_file(content)
    assert [rule for *_, rule in found(path, "--fix")] == [rule]
    assert path.read_bytes() == content.encode()


def test_fix_keeps_a_bom(csv_file):
    path = csv_file(SAME["semicolons"].encode("utf-8-sig"))
    assert lint(path, "--fix")[0] == 0
    assert path.read_bytes() == CLEAN.encode("utf-8-sig")


def test_fix_waits_until_the_encoding_is_named(csv_file, configure):
    path = csv_file(SAME["windows-1252"])
    assert {rule for *_, rule in found(path, "--fix")} == {"guessed-encoding", "not-fixed"}
    assert path.read_bytes() == SAME["windows-1252"]
    configure(RESPONSES_ENCODING="cp1252")
    lint(path, "--fix")
    assert path.read_bytes() == CLEAN.encode()


@pytest.mark.parametrize("base", ["MindoffValidationError", "Ours", "Exception"])
@pytest.mark.parametrize(
    "body",
    [
        "def __init__(self): super().__init__(code='TYPO')",
        "def __init__(self): BASE.__init__(self, code='TYPO')",
        "def __init__(self, code='TYPO'): super().__init__(code=code)",
        "def __init__(self, *, why='TYPO'): super(Late, self).__init__(code=why)",
        "def __init__(self, **kwargs): kwargs.setdefault('code', 'TYPO')",
        "def __init__(self, **kwargs): kwargs['code'] = 'TYPO'",
        "def __init__(self): super().__init__(); self.code = 'TYPO'",
        "code = 'TYPO'\n    def __init__(self): super().__init__(code=self.code)",
    ],
)
def test_the_scan_finds_the_code_of_a_subclass(csv_file, tmp_path, base, body):
    source = f"class Ours(MindoffValidationError): pass\nclass Late(BASE):\n    {body}\n"
    (tmp_path / "late.py").write_text(source.replace("BASE", base))
    expected = [] if base == "Exception" else [("late.py", 3, "unknown-code")]
    assert found(csv_file(HEADER), "--source", tmp_path) == expected
