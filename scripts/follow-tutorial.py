"""Follow docs/tutorial.md in an empty folder, with the installed package and a real server."""

import json
import os
import re
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

TUTORIAL = (Path(__file__).parent.parent / "docs" / "tutorial.md").read_text()
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)
ENV = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
ENV |= {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{ENV['PATH']}", "no_proxy": "*"}


def shell(command: str, folder: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(command, shell=True, cwd=folder, env=ENV, capture_output=True, text=True)


@contextmanager
def server(folder: Path) -> Iterator[int]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "manage.py", "runserver", "--noreload", str(port)]
    quiet = subprocess.DEVNULL
    with subprocess.Popen(command, cwd=folder, env=ENV, stdout=quiet, stderr=quiet) as process:
        try:
            while process.poll() is None and not is_listening(port):
                time.sleep(0.05)
            yield port
        finally:
            process.terminate()


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def write(folder: Path, name: str, text: str) -> None:
    path = folder / name.removeprefix("Add to ")
    path.parent.mkdir(exist_ok=True)
    with path.open("a" if name.startswith("Add to ") else "w") as file:
        file.write(text)


def is_as_shown(command: str, shown: str, folder: Path) -> bool:
    """JSON must be equal. In other output, `...` stands for any text."""
    if not command.startswith("curl "):
        ran = shell(f"{command} 2>&1", folder)
        pattern = ".*".join(re.escape(part.strip()) for part in shown.split("..."))
        return re.fullmatch(pattern, ran.stdout.strip(), re.DOTALL) is not None
    with server(folder) as port:
        ran = shell(command.replace("localhost:8000", f"127.0.0.1:{port}"), folder)
    return json.loads(ran.stdout) == json.loads(shown)


def follow(folder: Path) -> int:
    """Return the number of answers that were compared."""
    compared = 0
    for language, title, text in BLOCK.findall(TUTORIAL):
        if language == "py":
            write(folder, text.splitlines()[0].removeprefix("# "), text)
        elif title:
            write(folder, title, text)
        elif language == "console":
            for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
                command, _, shown = step.partition("\n")
                if not is_as_shown(command, shown, folder):
                    raise SystemExit(f"This does not give what the tutorial shows: {command}")
                compared += 1
        elif "pip install" not in text and (ran := shell(f"set -e\n{text}", folder)).returncode:
            raise SystemExit(f"{text}failed:\n{ran.stderr}")
    return compared


with tempfile.TemporaryDirectory() as empty:
    print(f"The tutorial works: {follow(Path(empty))} answers are as shown.")
