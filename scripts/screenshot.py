"""`make picture`: write docs/live-form.png, from the example's /join/ in Chromium."""

import io
import os
import tempfile
from pathlib import Path

import django
from PIL import Image
from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

# The tests' helpers import models.
os.environ["DJANGO_SETTINGS_MODULE"] = "example_project.settings"
django.setup()

from tests.conftest import ROOT, free_port, is_listening, run_python, running, wait_until  # noqa: E402
from tests.live.conftest import chromium  # noqa: E402

PICTURE = ROOT / "docs" / "live-form.png"
MOST_BYTES = 60_000
TYPED = {"email": "ada@example.com", "password": "secret", "born": "1990-02-30"}
SCREEN = {"width": 480, "height": 580, "deviceScaleFactor": 2, "mobile": False}


def photograph(address: str, folder: Path) -> bytes:
    with chromium(folder) as browser:
        browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", SCREEN)
        browser.execute_cdp_cmd("Emulation.setScrollbarsHidden", {"hidden": True})
        browser.get(f"{address}/join/")
        for name, value in TYPED.items():
            browser.find_element(By.NAME, name).send_keys(value, Keys.TAB)
        WebDriverWait(browser, 30).until(
            lambda _: len(browser.find_elements(By.CSS_SELECTOR, "[aria-invalid]")) == len(TYPED)
        )
        return browser.get_screenshot_as_png()


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder, port = Path(name), free_port()
        env = {"EXAMPLE_DATABASE": str(folder / "db")}
        for command in ("migrate", "sample_data"):
            run_python("manage.py", command, env=env).check_returncode()
        with running("manage.py", "runserver", "--noreload", port, env=env, log=folder / "log"):
            wait_until(lambda: is_listening(port))
            taken = photograph(f"http://127.0.0.1:{port}", folder)
    Image.open(io.BytesIO(taken)).convert("RGB").quantize(128).save(PICTURE, optimize=True)
    if PICTURE.stat().st_size > MOST_BYTES:
        raise SystemExit(f"{PICTURE} has more than {MOST_BYTES} bytes.")


if __name__ == "__main__":
    main()
