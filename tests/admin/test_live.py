"""The example's import on real servers, and in a real browser."""

import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from urllib.request import Request, urlopen

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

from ..conftest import free_port, is_listening, running, wait_until
from ..live.conftest import address, browser  # noqa: F401

HEADER = "Email,Joined,Level,Team,Nickname\n"


@pytest.fixture(autouse=True)
def _media(monkeypatch, tmp_path):
    monkeypatch.setenv("EXAMPLE_MEDIA", str(tmp_path))


@pytest.fixture
def page(address, browser, tmp_path):  # noqa: F811
    """The upload page, reached by keyboard."""
    sql(tmp_path, "INSERT INTO members_team VALUES (1, 'red')")
    columns = "members_member (email, joined, level, nickname, team_id)"
    sql(tmp_path, f"INSERT INTO {columns} VALUES ('old@example.com', '2020-01-02', 1, '', 1)")
    browser.get(f"{address}/admin/members/member/")
    browser.find_element(By.NAME, "username").send_keys("a", Keys.TAB, "secret", Keys.ENTER)
    wait_for(browser, "#changelist")
    press(browser, "a[href$='import/']", then="#id_file")
    return browser


def sql(folder, statement):
    with closing(sqlite3.connect(folder / "db")) as database, database:
        return database.execute(statement).fetchall()


def wait_for(page, selector):
    return WebDriverWait(page, 30).until(lambda _: page.find_element(By.CSS_SELECTOR, selector))


def tab_to(page, selector):
    wanted = page.find_element(By.CSS_SELECTOR, selector)
    for _ in range(60):
        ActionChains(page, duration=0).send_keys(Keys.TAB).perform()
        if page.switch_to.active_element == wanted:
            return wanted
    pytest.fail(f"Tab does not reach {selector}")


def press(page, selector, then):
    tab_to(page, selector).send_keys(Keys.ENTER)
    return wait_for(page, then)


def upload(page, folder, rows):
    (folder / "members.csv").write_text(HEADER + rows)
    page.find_element(By.NAME, "file").send_keys(str(folder / "members.csv"))
    press(page, "#content [type=submit]", then="#import-counts")


def test_by_keyboard_in_light_and_dark(page, tmp_path):
    page.save_screenshot(str(tmp_path / "upload.png"))
    rows = "old@example.com,03/04/2025,2,red,\nnew@example.com,05/06/2025,3,red,<i>N</i>\n"
    upload(page, tmp_path, rows + "bad@example.com,05/06/2025,11,blue,\n")
    tab_to(page, "#id_date_order").send_keys(Keys.DOWN)
    changes = press(page, "#import-questions [type=submit]", then="#import-changes")
    assert "<i>N</i>" in changes.text
    page.set_window_size(1200, 1300)
    colours = set()
    for theme in ("light", "dark"):
        page.execute_script("document.documentElement.dataset.theme = arguments[0]", theme)
        page.save_screenshot(str(tmp_path / f"{theme}.png"))
        colours.add(wait_for(page, "#import-counts div").value_of_css_property("background-color"))
    assert len(colours) == 2
    done = press(page, "[name=skip_failed]", then=".messagelist")
    assert done.text == "The import is finished. New: 1, Changed: 1, Unchanged: 0, Failed: 1"
    joined = sql(tmp_path, "SELECT joined FROM members_member ORDER BY id")
    assert joined == [("2025-04-03",), ("2025-06-05",)]


def test_a_double_click_on_two_processes_imports_once(page, address, tmp_path):  # noqa: F811
    upload(page, tmp_path, "".join(f"m{n}@example.com,2025-01-02,1,red,\n" for n in range(300)))
    cookies = {each["name"]: each["value"] for each in page.get_cookies()}
    headers = {"Cookie": "; ".join(map("=".join, cookies.items()))}
    headers["X-CSRFToken"] = cookies["csrftoken"]
    path, port = page.current_url.removeprefix(address), free_port()

    def click(server):
        request = Request(server + path, b"confirm=1", headers)
        with urlopen(request) as response:
            return response.status

    # A second import would find the rows unchanged, unless this undoes part of the first.
    undo = "UPDATE members_member SET level = 2 WHERE id = NEW.id"
    sql(tmp_path, f"CREATE TRIGGER undo AFTER INSERT ON members_member BEGIN {undo}; END")
    env = {"EXAMPLE_DATABASE": str(tmp_path / "db")}
    with running("manage.py", "runserver", "--noreload", port, env=env, log=tmp_path / "second"):
        wait_until(lambda: is_listening(port))
        with ThreadPoolExecutor() as pool:
            assert [*pool.map(click, [address, f"http://127.0.0.1:{port}"])] == [200, 200]
    assert sql(tmp_path, "SELECT COUNT(*) FROM django_admin_log") == [(300,)]


def test_a_changed_answer_is_previewed_before_it_is_imported(page, tmp_path):
    upload(page, tmp_path, "a@example.com,03/04/2025,2,red,\nb@example.com,2025-01-02,2,red,\n")
    assert page.find_elements(By.NAME, "skip_failed")
    tab_to(page, "#id_date_order").send_keys(Keys.DOWN)
    assert not page.find_elements(By.NAME, "skip_failed")
