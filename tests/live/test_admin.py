"""The example's admin, in a real browser."""

from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait


def submit(browser, then, **values):
    for name, value in values.items():
        browser.find_element(By.NAME, name).send_keys(value)
    browser.find_element(By.CSS_SELECTOR, "#content [type=submit]").click()
    WebDriverWait(browser, 30).until(lambda _: browser.find_elements(By.CSS_SELECTOR, then))


def test_three_faults_show_beside_their_fields(browser, address, tmp_path):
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
