"""Follow the README's quick start in a new project, with the installed package."""

import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

README = (Path(__file__).parent.parent / "README.md").read_text()
REQUEST = """
from django.test import Client
response = Client(headers={"host": "localhost"}).get("/quote/?email=ada&qty=0")
assert response.status_code == 400, response.content
print(*(item["field"] for item in response.json()["data"]))
"""


def block(file_name: str) -> str:
    return re.search(rf"```py\w*\n(# {file_name}\n.*?)```", README, re.DOTALL)[1]


with tempfile.TemporaryDirectory() as folder:
    os.environ.pop("DJANGO_SETTINGS_MODULE", None)

    def run(*arguments: str) -> str:
        return subprocess.check_output([sys.executable, *arguments], cwd=folder, text=True)

    run("-m", "django", "startproject", "shop", ".")
    with Path(folder, "shop", "settings.py").open("a") as settings:
        settings.write(block("settings.py"))
    Path(folder, "shop", "urls.py").write_text(block("urls.py"))
    run("manage.py", "check", "--fail-level", "WARNING")
    run("manage.py", "lint_responses", "--strict")
    fields = run("manage.py", "shell", "--verbosity", "0", "-c", REQUEST).split()
    if fields != ["email", "qty"]:
        raise SystemExit(f"The quick start reported {fields}.")
    with Path(folder, "shop", "settings.py").open("a") as settings:
        settings.write('LANGUAGE_CODE = "de"\n')
    if "muss" not in run("manage.py", "shell", "-c", REQUEST.replace('"field"', '"message"')):
        raise SystemExit("The installed package has no compiled translations.")
    print("The quick start works.")
