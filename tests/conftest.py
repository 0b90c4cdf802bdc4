import io
import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import hypothesis
import pytest
from asgiref.sync import async_to_sync
from django.apps import apps
from django.core.handlers.asgi import ASGIHandler, ASGIRequest
from django.core.handlers.wsgi import WSGIHandler, WSGIRequest
from django.db import connection
from django.utils import translation
from rest_framework.serializers import ModelSerializer

import mindoff_validation
from mindoff_validation import MindoffValidationError, validate_schema
from mindoff_validation.drf import AggregateValidationMixin
from mindoff_validation.failures.interop import detail_failures

from .models import Colour, Crate, Shelf, Slot

pytest_plugins = ["pytester"]

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("HYPOTHESIS_EXAMPLES", "100")),
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
PACKAGE = Path(mindoff_validation.__file__).parent  # Outside ROOT, if a wheel is tested.
HEADER = "code,title,description,http_status\n"


def not_on_mariadb(feature):
    """A mark for a test that needs a feature which MariaDB lacks."""
    return pytest.mark.skipif(connection.vendor == "mysql", reason=f"MariaDB has no {feature}")


def wire(response):
    """The (field, rule) of each failure in a response."""
    return [(item["field"], item["rule"]) for item in response.json()["data"]]


def through_handler(server, method, path, query, headers, body):
    """Django's own request and handler. The test clients would mend the length, and skip CSRF."""
    if server == "wsgi":
        meta = {name.upper().replace("-", "_"): value for name, value in headers.items()}
        environ = {k if k.startswith("CONTENT") else f"HTTP_{k}": v for k, v in meta.items()}
        environ |= {"REQUEST_METHOD": method, "PATH_INFO": path, "QUERY_STRING": query}
        environ |= {"SERVER_NAME": "testserver", "SERVER_PORT": "80", "wsgi.url_scheme": "http"}
        environ |= {"wsgi.input": io.BytesIO(body), "wsgi.input_terminated": True}
        response = WSGIHandler().get_response(WSGIRequest(environ))
    else:
        scope = {"type": "http", "method": method, "path": path, "query_string": query.encode()}
        scope["headers"] = [(k.encode(), v.encode()) for k, v in headers.items()]
        request = ASGIRequest(scope | {"server": ("testserver", 80)}, io.BytesIO(body))
        response = async_to_sync(ASGIHandler().get_response_async)(request)
    response.json = lambda: json.loads(response.content)
    return response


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


def wait_until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def running(*args, env, log):
    """A Python process, and its children, for the length of a block."""
    with log.open("w") as output:
        process = subprocess.Popen(
            [sys.executable, *map(str, args)],
            env=os.environ | {"PYTHONUNBUFFERED": "1"} | env,
            cwd=ROOT,
            stdout=output,
            stderr=subprocess.STDOUT,
            start_new_session=True,
        )
    try:
        yield
    finally:
        os.killpg(process.pid, signal.SIGKILL)
        process.wait()
        print(log.read_text()[-4000:])  # pytest shows it if the test fails.


@pytest.fixture(scope="session")
def django_db_setup(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), connection.schema_editor() as editor:
        for model in apps.get_app_config("mindoff_validation").get_models():
            editor.create_model(model)
            has_unique_name = any(f.name == "name" and f.unique for f in model._meta.fields)
            if connection.vendor == "mysql" and has_unique_name:  # To store "red" beside "Red".
                kind = model._meta.get_field("name").db_type(connection)
                table = model._meta.db_table
                editor.execute(f"ALTER TABLE {table} MODIFY name {kind} BINARY NOT NULL")


@pytest.fixture(autouse=True)
def _default_language():
    """LocaleMiddleware leaves its request's language active in the thread."""
    yield
    translation.deactivate()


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


@pytest.fixture
def stored(db):
    for number, name in enumerate(("red", "Red", "blue"), 1):
        Colour.objects.create(id=number, name=name)
        Shelf.objects.create(id=number, name=name[-2:], owner="aab"[number - 1])
    Crate.objects.create(code="red")
    Slot.objects.create(colour_id=1, label="red")


def model_serializer(model, fields, meta=(), **members):
    options = type("Meta", (), {"model": model, "fields": fields, **dict(meta)})
    return type("Rows", (AggregateValidationMixin, ModelSerializer), {"Meta": options, **members})


def faults_of(serializer):
    serializer.is_valid()
    return [(failure.field, failure.rule) for failure in detail_failures(serializer.errors)]
