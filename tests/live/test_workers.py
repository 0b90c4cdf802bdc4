import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import pytest

from ..conftest import error_of, running
from .tasks import deliver, make_app, work


@pytest.fixture(autouse=True)
def as_in_production(monkeypatch):
    monkeypatch.setenv("EXAMPLE_DEBUG", "0")


def assert_errors_arrive_and_nothing_leaks(call):
    for kind in ("refuse", "schema"):
        here, arrived = error_of(work, kind), error_of(call, kind)
        assert type(arrived) is type(here)
        for name in ("code", "message", "data", "failures"):
            assert getattr(arrived, name) == getattr(here, name)
    assert call("forget") == call("clean") == []
    with pytest.raises(KeyError):
        call("crash")
    assert call("clean") == []


@pytest.mark.parametrize("serializer", ["json", "pickle"])
def test_a_celery_worker(tmp_path, serializer):
    def call(kind):
        result = app.send_task("work", [kind])
        deliver(tmp_path)
        return result.get(timeout=30, interval=0.05)

    env = {"QUEUE_FOLDER": str(tmp_path), "QUEUE_SERIALIZER": serializer, "C_FORCE_ROOT": "1"}
    command = "-m celery -A tests.live.tasks worker --pool solo --without-mingle --without-gossip"
    with (
        make_app(tmp_path, "caller", serializer) as app,
        running(*command.split(), env=env, log=tmp_path / "log"),
    ):
        assert_errors_arrive_and_nothing_leaks(call)


def test_a_process_pool():
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_errors_arrive_and_nothing_leaks(lambda kind: pool.submit(work, kind).result(30))
