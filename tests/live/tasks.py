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


def make_app(folder, serializer):
    app = Celery(broker="filesystem://", backend=Path(folder, "results").as_uri(), fixups=[])
    queue = str(Path(folder, "queue"))
    app.conf.update(
        broker_transport_options={
            "data_folder_in": queue,
            "data_folder_out": queue,
            "control_folder": str(Path(folder, "control")),
            "polling_interval": 0.05,
        },
        task_serializer=serializer,
        result_serializer=serializer,
        accept_content=[serializer],
    )
    app.task(name="work")(work)
    return app


if "QUEUE_FOLDER" in os.environ:
    app = make_app(os.environ["QUEUE_FOLDER"], os.environ["QUEUE_SERIALIZER"])
