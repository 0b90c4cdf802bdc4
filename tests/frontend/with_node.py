"""`make test-frontend`. The file's name keeps it out of `make test`, which needs no node."""

import os
import shutil
import subprocess
from pathlib import Path

from ..conftest import free_port, is_listening, run_python, running, wait_until

HERE = Path(__file__).parent
BIN = HERE / "node_modules" / ".bin"


def run(*command, cwd=HERE, **env):
    subprocess.run(command, cwd=cwd, env=os.environ | env, check=True, timeout=300)


def test_the_examples_document_gives_types(tmp_path):
    command = ("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "api.yml")
    made = run_python("manage.py", *command, env={"EXAMPLE_FAILURE_DETAILS": "1"})
    assert made.returncode == 0, made.stderr
    options = ("--output", "api.d.ts", "--default-non-nullable=false")
    run(BIN / "openapi-typescript", "api.yml", *options, cwd=tmp_path)
    shutil.copy(HERE / "uses-types.ts", tmp_path)
    run(BIN / "tsc", "--strict", "--noEmit", "--lib", "es2022", "uses-types.ts", cwd=tmp_path)


def test_the_precognition_client(tmp_path):
    env = {
        "DJANGO_SETTINGS_MODULE": "tests.frontend.settings",
        "EXAMPLE_DATABASE": str(tmp_path / "db"),
    }
    migrated = run_python("manage.py", "migrate", env=env)
    assert migrated.returncode == 0, migrated.stderr
    port = free_port()
    with running("manage.py", "runserver", "--noreload", port, env=env, log=tmp_path / "log"):
        wait_until(lambda: is_listening(port))
        run("node", "--test", "client.test.js", LIVE_ADDRESS=f"http://127.0.0.1:{port}")
