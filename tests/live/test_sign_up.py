"""The example's sign-up page, in a real browser."""

from PIL import Image
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait


def submit(browser, then, **values):
    for name, value in values.items():
        field = browser.find_element(By.NAME, name)
        field.clear()
        field.send_keys(value)
    browser.find_element(By.TAG_NAME, "button").click()
    WebDriverWait(browser, 30).until(lambda _: browser.find_elements(By.CSS_SELECTOR, then))
    return {
        note.find_element(By.XPATH, "../input").get_attribute("name"): note.text
        for note in browser.find_elements(By.CLASS_NAME, "failure")
    }


def test_five_failures_show_beside_their_inputs_and_go_when_mended(browser, address, tmp_path):
    small, large = str(tmp_path / "small.png"), str(tmp_path / "large.jpg")
    Image.new("RGB", (16, 16)).save(small)
    Image.new("RGB", (64, 64)).save(large)
    browser.get(f"{address}/join/")
    browser.find_element(By.NAME, "is_company").click()
    password = "a long password"
    shown = submit(
        browser, ".failure", password=password, again="no", born="2999-01-01", avatar=small
    )
    browser.save_screenshot(str(tmp_path / "join.png"))
    assert shown.pop("born").startswith("must be at most 20")
    assert shown == {
        "email": "is required when phone is not given",
        "again": "must be the same as password",
        "vat_id": "is required for this value of is_company",
        "avatar": "must be at least 64 by 64 pixels",
    }
    mended = {"phone": "020 7946 0958", "again": password, "born": "1990-12-31", "vat_id": "GB1"}
    assert submit(browser, "#result:not(:empty)", avatar=large, **mended) == {}
    assert browser.find_element(By.ID, "result").text == "Welcome, +442079460958."
