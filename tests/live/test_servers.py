"""Real servers on loopback."""

import json
import random
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection

import pytest

from ..conftest import HEADER, free_port, is_listening, running, wait_until

SETTINGS = {"DJANGO_SETTINGS_MODULE": "tests.live.settings", "EXAMPLE_DATABASE": ":memory:"}
SERVERS = {
    "gunicorn": "-m gunicorn example_project.wsgi --threads 16 --bind 127.0.0.1:{}",
    "uvicorn": "-m uvicorn example_project.asgi:application --no-access-log --port {}",
}
STATUS = {"sync": 400, "tasks": 400, "block": 400, "drf": 400, "crash": 500, "forget": 200}


@pytest.fixture(scope="module", params=SERVERS)
def port(request, tmp_path_factory):
    port, log = free_port(), tmp_path_factory.mktemp("server") / "log"
    with running(*SERVERS[request.param].format(port).split(), env=SETTINGS, log=log):
        wait_until(lambda: is_listening(port))
        yield port


def fetch(port, url, method="GET", **options):
    with closing(HTTPConnection("127.0.0.1", port, timeout=30)) as connection:
        connection.request(method, url, **options)
        response = connection.getresponse()
        return response.status, response.read()


def test_every_answer_holds_exactly_its_own_failures(port):
    def is_right(job):
        marker, view = job
        if view == "abandoned":
            with socket.create_connection(("127.0.0.1", port)) as client:
                client.sendall(f"GET /{view}/{marker} HTTP/1.1\r\nHost: localhost\r\n\r\n".encode())
                time.sleep(0.02)
            return True
        status, body = fetch(port, f"/{view}/{marker}")
        messages = [] if status == 500 else [item["message"] for item in json.loads(body)["data"]]
        expected = [f"{marker}.{step}" for step in range(3)] if STATUS[view] == 400 else []
        return (status, sorted(messages)) == (STATUS[view], expected)

    views = [*STATUS] * 340 + ["abandoned"] * 100
    random.Random(0).shuffle(views)
    with ThreadPoolExecutor(32) as pool:
        assert list(pool.map(is_right, enumerate(views))).count(False) == 0


def test_a_body_without_a_length(port):
    def post(*chunks):
        headers = {"Content-Type": "application/json"}
        return fetch(port, "/upload/x", "POST", body=iter(chunks), headers=headers)

    assert post(b"[1,", b"2]") == (200, b'{"sum": 3}')
    assert post(b"[", b"1," * 600, b"1]")[0] == 413


def test_runserver_reports_a_broken_catalogue_and_reloads_when_it_is_fixed(csv_file, tmp_path):
    path, port, log = csv_file(HEADER + "UNKNOWN_PRODUCT,,a,404\n"), free_port(), tmp_path / "log"
    env = SETTINGS | {"LIVE_CSV": str(path)}

    def is_serving_after_a_save():
        # Saved again and again, as the reloader misses a change before its first look.
        if "reloading" not in log.read_text():
            path.write_text(HEADER + "UNKNOWN_PRODUCT,Fixed,a,410\n")
        return is_listening(port)

    with running("manage.py", "runserver", f"127.0.0.1:{port}", env=env, log=log):
        wait_until(lambda: "responses.csv:2: The title is empty" in log.read_text())
        assert "Traceback" not in log.read_text()
        wait_until(is_serving_after_a_save)
        assert fetch(port, "/stock/none/")[0] == 410


def test_concurrent_requests_keep_their_languages(port):
    words = {
        "en": (
            "Invalid payload",
            "the body is not valid JSON: expecting value at line 1, column 1",
        ),
        "de": (
            "Ungültige Daten",
            "der Inhalt ist kein gültiges JSON: Wert erwartet in Zeile 1, Spalte 1",
        ),
        "ja": ("不正なデータ", "本文が有効な JSON ではありません: 値が必要です (1 行 1 列)"),
    }
    shared = {"en": "the body is empty", "de": "der Inhalt ist leer", "ja": "本文が空です"}

    def is_right(job):
        language, body = job
        headers = {"Content-Type": "application/json", "Accept-Language": language}
        answer = json.loads(fetch(port, "/upload/x", "POST", body=body, headers=headers)[1])
        title, message = words[language]
        expected = (title, message if body == "x" else shared[language])
        return (answer["message"]["title"], answer["data"][0]["message"]) == expected

    with ThreadPoolExecutor(32) as pool:
        assert all(pool.map(is_right, [(each, body) for each in words for body in "x "] * 80))
