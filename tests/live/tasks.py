"""A Celery app that needs no server: messages and results are files."""

import os
from pathlib import Path

from celery import Celery

from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.schema import Schema


@kit.scope()
def work(kind):
    if kind == "schema":
        Schema({"a": [int]})({"a": ["x"]})
    if kind != "clean":
        kit.ensure_in(kind, ["a"], field="rows[2].kind", code="MINE", is_aggregate=True)
    if kind == "crash":
        raise KeyError(kind)
    if kind == "refuse":
        kit.finalize(code="INVALID_PAYLOAD", message="Bad rows")
    return [] if kind == "forget" else kit.finalize(return_mode="list")


def make_app(folder, side, serializer):
    """Only results are shared: the transport creates each of its files before it fills it, and
    a process that reads one in between dies."""
    queue, results = Path(folder, side), Path(folder, "results")
    queue.mkdir(exist_ok=True)
    results.mkdir(exist_ok=True)
    app = Celery(broker="filesystem://", backend=results.as_uri(), fixups=[])
    app.conf.update(
        broker_transport_options={
            "data_folder_in": str(queue),
            "data_folder_out": str(queue),
            "control_folder": str(queue / "control"),
            "polling_interval": 0.05,
        },
        task_serializer=serializer,
        result_serializer=serializer,
        accept_content=[serializer],
    )
    app.task(name="work")(work)
    return app


def deliver(folder):
    """Hand the worker what the caller has sent, each message whole."""
    inbox = Path(folder, "worker")
    inbox.mkdir(exist_ok=True)
    for message in Path(folder, "caller").glob("*.msg"):
        message.rename(inbox / message.name)


if "QUEUE_FOLDER" in os.environ:
    app = make_app(os.environ["QUEUE_FOLDER"], "worker", os.environ["QUEUE_SERIALIZER"])
