"""Follow the README's quick start in a new project, with the installed package."""

import json
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

README = (Path(__file__).parent.parent / "README.md").read_text()
REQUEST = """
import json
from django.test import Client
sign_up = {"email": "ada", "password": "correct horse", "again": "correct hose"}
client = Client(headers={"host": "localhost"})
response = client.post("/sign-up/", sign_up, "application/json")
assert response.status_code == 400, response.content
print(json.dumps(response.json(), ensure_ascii=False))
"""
ANSWER = json.loads(re.search(r"```json\n(.*?)```", README, re.DOTALL)[1])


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
    answer = json.loads(run("manage.py", "shell", "--verbosity", "0", "-c", REQUEST))
    if answer != ANSWER:
        raise SystemExit(f"The README's sign-up gets another answer: {answer}")
    with Path(folder, "shop", "settings.py").open("a") as settings:
        settings.write('LANGUAGE_CODE = "de"\n')
    if "muss" not in run("manage.py", "shell", "-c", REQUEST):
        raise SystemExit("The installed package has no compiled translations.")
    print("The quick start works.")
