import os
import subprocess
import sys
from pathlib import Path

import pytest

from mindoff_validation import MindoffValidationError, validate_schema

pytest_plugins = ["pytester"]

ROOT = Path(__file__).parent.parent
HEADER = "code,title,description,http_status\n"


def wire(response):
    """The (field, rule) of each failure in a response."""
    return [(item["field"], item["rule"]) for item in response.json()["data"]]


def error_of(function, *args, **kwargs):
    with pytest.raises(MindoffValidationError) as raised:
        function(*args, **kwargs)
    return raised.value


def faults(data, schema, **options):
    """The (field, rule) of each failure; empty if the data passes."""
    try:
        validate_schema(data, schema, **options)
    except MindoffValidationError as error:
        return [(failure.field, failure.rule) for failure in error.failures]
    return []


def run_python(*args, env=(), cwd=ROOT):
    """A new interpreter, with no Django settings but those in `env`."""
    clean = {key: value for key, value in os.environ.items() if key != "DJANGO_SETTINGS_MODULE"}
    return subprocess.run(
        [sys.executable, *map(str, args)],
        env=clean | dict(env),
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=60,
    )


@pytest.fixture
def configure(settings):
    """Set keys of MINDOFF_VALIDATION for one test."""

    def configure(**values):
        settings.MINDOFF_VALIDATION = values

    return configure


@pytest.fixture
def csv_file(tmp_path):
    def write(content, name="responses.csv"):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture(params=["with middleware", "without middleware"])
def either_way(request, settings):
    if request.param == "without middleware":
        settings.MIDDLEWARE = []
