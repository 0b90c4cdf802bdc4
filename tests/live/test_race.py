"""Validation cannot win a race, so the database decides it."""

import json
from collections import Counter
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from example_project.orders.models import Product
from example_project.orders.samples import products

from ..conftest import free_port, is_listening, running, wait_until
from .test_servers import SETTINGS, fetch


@pytest.mark.skipif(connection.vendor == "sqlite", reason="SQLite has one writer at a time")
@pytest.mark.django_db(transaction=True)
def test_fifty_requests_for_one_unique_value(tmp_path):
    port, body = free_port(), json.dumps(products(1)[0])
    env = SETTINGS | {"EXAMPLE_DATABASE": connection.settings_dict["NAME"]}
    command = f"-m gunicorn example_project.wsgi --workers 2 --threads 25 --bind 127.0.0.1:{port}"

    def post(_):
        return fetch(
            port, "/slowly/", "POST", body=body, headers={"Content-Type": "application/json"}
        )[0]

    with running(*command.split(), env=env, log=tmp_path / "log"), ThreadPoolExecutor(50) as pool:
        wait_until(lambda: is_listening(port))
        statuses = Counter(pool.map(post, range(50)))
    assert (statuses[201], statuses[400] + statuses[409], Product.objects.count()) == (1, 49, 1)
    assert statuses[409]  # Or there was no race.
