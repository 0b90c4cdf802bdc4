"""The example's sign-up page, in a real browser."""

import sqlite3
from contextlib import closing

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from ..conftest import run_python

PASSWORD = "a long password"
GOOD = {"email": "bo@example.com", "password": PASSWORD, "again": PASSWORD, "born": "1990-12-31"}
# Keeps the server's next answer from the page until `release()`, as a slow network would.
HOLD_ONE_ANSWER = """
const real = window.fetch;
window.fetch = async (...request) => {
  window.fetch = real;
  const response = await real(...request);
  const body = await response.json();
  await new Promise((resolve) => { window.release = resolve; });
  return { status: response.status, json: async () => body };
};
"""


@pytest.fixture
def page(address, browser, tmp_path):
    env = {"EXAMPLE_DATABASE": str(tmp_path / "db")}
    assert run_python("manage.py", "sample_data", env=env).returncode == 0
    browser.get(f"{address}/join/")
    return browser


def fill(page, **values):
    for name, value in values.items():
        page.find_element(By.NAME, name).send_keys(Keys.CONTROL, "a", Keys.NULL, value, Keys.TAB)


def until(page, condition):
    return WebDriverWait(page, 30, 0.05).until(lambda _: condition())


def text(page, name):
    return page.find_element(By.ID, name).text


def failing(page):
    script = "return [...document.querySelectorAll('[aria-invalid]')].map((input) => input.name)"
    return page.execute_script(script)


def members(folder):
    with closing(sqlite3.connect(folder / "db")) as database:
        return [email for (email,) in database.execute("SELECT email FROM members_member")]


def test_it_checks_as_you_go_and_then_stores_a_member(page, tmp_path):
    fill(page, email="ADA@example.com")
    until(page, lambda: failing(page) == ["email"])
    assert text(page, "email-failure") == "Email is already in use."

    fill(page, email=GOOD["email"], password="short")
    until(page, lambda: failing(page) == ["password"])
    page.find_element(By.TAG_NAME, "button").click()
    until(page, lambda: "born" in failing(page))
    assert page.switch_to.active_element.get_attribute("name") == "password"
    for name in failing(page):
        field = page.find_element(By.NAME, name)
        note = page.find_element(By.ID, field.get_attribute("aria-describedby"))
        assert note.get_attribute("aria-live") == "polite"
        assert note.text.startswith(f"{field.accessible_name} ")

    fill(page, **GOOD)
    until(page, lambda: not failing(page))
    assert members(tmp_path) == ["ada@example.com"]
    page.find_element(By.TAG_NAME, "button").click()
    assert until(page, lambda: text(page, "result")) == "Welcome, bo@example.com."
    assert sorted(members(tmp_path)) == ["ada@example.com", "bo@example.com"]


def test_a_late_answer_is_dropped_and_a_lost_network_is_said(page):
    page.execute_script(HOLD_ONE_ANSWER)
    fill(page, email="ada@example.com")
    until(page, lambda: page.execute_script("return Boolean(window.release)"))
    fill(page, email=GOOD["email"], password="short")
    until(page, lambda: failing(page) == ["password"])
    page.execute_async_script("release(); setTimeout(arguments[0])")
    assert failing(page) == ["password"]

    page.set_network_conditions(offline=True, latency=0, throughput=0)
    page.find_element(By.TAG_NAME, "button").click()
    until(page, lambda: "cannot be reached" in text(page, "trouble"))
    assert page.find_element(By.ID, "trouble").aria_role == "alert"
    page.delete_network_conditions()
    fill(page, password=PASSWORD)
    until(page, lambda: not failing(page) and not text(page, "trouble"))
