"""The example project on a real server, and a real browser."""

import os
import shutil

import pytest
from selenium import webdriver

from ..conftest import free_port, is_listening, run_python, running, wait_until

CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1200,900"""


@pytest.fixture
def address(tmp_path):
    env = {"EXAMPLE_DATABASE": str(tmp_path / "db"), "DJANGO_SUPERUSER_PASSWORD": "secret"}
    for command in ("migrate", "createsuperuser --noinput --username a --email a@example.com"):
        assert run_python("manage.py", *command.split(), env=env).returncode == 0
    port = free_port()
    with running("manage.py", "runserver", "--noreload", port, env=env, log=tmp_path / "log"):
        wait_until(lambda: is_listening(port))
        yield f"http://127.0.0.1:{port}"


def chromium(folder):
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    for flag in [*FLAGS.split(), f"--user-data-dir={folder / 'profile'}", *as_root]:
        options.add_argument(flag)
    return webdriver.Chrome(options, webdriver.ChromeService(DRIVER))


@pytest.fixture
def browser(tmp_path):
    if not (CHROMIUM and DRIVER):
        pytest.skip("needs chromium and chromedriver")
    with chromium(tmp_path) as driver:
        yield driver
