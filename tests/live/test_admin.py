"""The example's admin, in a real browser."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from ..conftest import free_port, is_listening, run_python, running, wait_until

CHROMIUM, DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
FLAGS = """--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync --disable-dev-shm-usage --window-size=1200,900"""

pytestmark = pytest.mark.skipif(not (CHROMIUM and DRIVER), reason="needs chromium and chromedriver")


@pytest.fixture
def address(tmp_path):
    env = {"EXAMPLE_DATABASE": str(tmp_path / "db"), "DJANGO_SUPERUSER_PASSWORD": "secret"}
    for command in ("migrate", "createsuperuser --noinput --username a --email a@example.com"):
        assert run_python("manage.py", *command.split(), env=env).returncode == 0
    port = free_port()
    with running("manage.py", "runserver", "--noreload", port, env=env, log=tmp_path / "log"):
        wait_until(lambda: is_listening(port))
        yield f"http://127.0.0.1:{port}"


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = CHROMIUM
    as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
    for flag in [*FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}", *as_root]:
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(DRIVER)) as driver:
        yield driver


def submit(browser, then, **values):
    for name, value in values.items():
        browser.find_element(By.NAME, name).send_keys(value)
    browser.find_element(By.CSS_SELECTOR, "#content [type=submit]").click()
    WebDriverWait(browser, 30).until(lambda _: browser.find_elements(By.CSS_SELECTOR, then))


def test_three_faults_show_beside_their_fields(address, browser, tmp_path):
    browser.get(f"{address}/admin/orders/order/add/")
    submit(browser, "#order_form", username="a", password="secret")
    dates = {"deliver_from": "2030-05-02", "deliver_until": "2030-05-01"}
    submit(browser, ".errornote", email="ada@example.com", sku="TEA", quantity="500", **dates)
    browser.save_screenshot(str(tmp_path / "admin.png"))
    shown = {
        row.find_element(By.TAG_NAME, "input").get_attribute("name"): error.text
        for row in browser.find_elements(By.CSS_SELECTOR, ".form-row")
        for error in row.find_elements(By.CLASS_NAME, "errorlist")
    }
    assert shown == {
        "sku": "must be a product that we sell",
        "quantity": "must be between 1 and 99",
        "deliver_until": "must not be before deliver_from",
    }
