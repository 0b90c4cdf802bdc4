import sqlite3
from contextlib import closing

from ..conftest import error_of, run_python, running
from .tasks import deliver, make_app

WORKER = "-m celery -A tests.live.import_tasks worker --pool solo --without-mingle --without-gossip"
HEADER = "email,joined,level,team\n"


def test_a_celery_worker_imports(tmp_path):
    def call(text):
        (tmp_path / "rows.csv").write_text(text)
        result = app.send_task("import_members", [str(tmp_path / "rows.csv")])
        deliver(tmp_path)
        answer = result.get(timeout=30, interval=0.05)
        levels = database.execute("SELECT level FROM members_member").fetchall()
        return [answer[name] for name in ("created", "updated", "failed", "saved")], levels

    env = {
        "EXAMPLE_DATABASE": str(tmp_path / "db"),
        "DJANGO_SETTINGS_MODULE": "example_project.settings",
        "QUEUE_FOLDER": str(tmp_path),
        "QUEUE_SERIALIZER": "json",
        "C_FORCE_ROOT": "1",
    }
    assert run_python("manage.py", "migrate", "members", env=env).returncode == 0
    with (
        closing(sqlite3.connect(tmp_path / "db", isolation_level=None)) as database,
        make_app(tmp_path, "caller", "json") as app,
        running(*WORKER.split(), env=env, log=tmp_path / "log"),
    ):
        database.execute("INSERT INTO members_team (code) VALUES ('A')")
        assert call(HEADER + "a@example.com,2030-01-01,1,A") == ([1, 0, 0, True], [(1,)])
        assert call("email,level\na@example.com,2\nb,2") == ([0, 1, 1, False], [(1,)])
        assert error_of(call, "level\n2").failures[0].field == "email"
        assert call("email,level\na@example.com,2") == ([0, 1, 0, True], [(2,)])
