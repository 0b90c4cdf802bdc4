"""`make demo`: send requests through the real Django stack, on a database in memory."""

import json
import logging
import os
import time
from functools import partial
from typing import Any

import django
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import connection
from django.test import Client, override_settings

ORDER = {
    "email": "ada@example.com",
    "sku": "CAF-001",
    "quantity": 2,
    "deliver_from": "2030-05-01",
    "deliver_until": "2030-05-03",
}
BAD_ORDER = ORDER | {"email": "ada", "quantity": 500, "deliver_until": "2030-04-01"}
QUOTE = {
    "reference": "A-17",
    "customer": {"email": "ada@example.com", "age": 36},
    "lines": [{"sku": "CAF-001", "qty": "2", "price": "4.50"}],
}
BAD_QUOTE = {
    "reference": "A",
    "customer": {"email": "ada@example.com"},
    "lines": [*QUOTE["lines"], {"sku": "tea", "qty": 0, "price": "4.50"}],
}
MEMBERS = """E-mail;Joined;Level;Team;Nickname
ada@example.com;2024-03-01;3;RED;
bob@example.com;2024-02-30;11;RED;Bob
ada@example.com;2024-03-02;4;BLUE;Ada
cy@example.com;2024-02-29;1;RED;Cy
"""


def show(title: str, path: str, body: Any = None, *, expect: int, language: str = "en") -> None:
    client = Client(headers={"host": "localhost", "accept-language": language})
    response = client.post(path, body, "application/json") if body else client.get(path)
    print(f"\n# {title}\n{'POST' if body else 'GET'} {path} {json.dumps(body) if body else ''}")
    print(response.status_code, json.dumps(response.json(), indent=2, ensure_ascii=False))
    if response.status_code != expect:
        raise SystemExit(f"Expected the status {expect}.")


def show_bulk() -> None:
    from .orders.samples import products

    rows = products(500)
    rows[-1]["supplier"] = 0  # So that nothing is stored, and validation is all that is timed.
    client = Client(headers={"host": "localhost"})
    print("\n# 500 products, the last with an unknown supplier\nPOST /products/bulk/")
    for which in ("none", "mixin"):
        with override_settings(MINDOFF_VALIDATION={"COMPILE_SERIALIZERS": which}):
            client.post("/products/bulk/", rows[-2:], "application/json")  # To warm up.
            statements: list[str] = []
            with connection.execute_wrapper(partial(_noting, statements)):
                start = time.perf_counter()
                response = client.post("/products/bulk/", rows, "application/json")
                seconds = time.perf_counter() - start
        [failure] = response.json()["data"]
        queries = sum(statement.startswith("SELECT") for statement in statements)
        print(
            f"COMPILE_SERIALIZERS={which!r:8}{queries:6} queries {1000 * seconds:6.0f} ms"
            f"   {response.status_code} {failure['field']}: {failure['message']}"
        )


def show_import() -> None:
    from .members.models import Team

    Team.objects.create(code="RED")
    upload = SimpleUploadedFile("members.csv", MEMBERS.encode())
    response = Client(headers={"host": "localhost"}).post("/members/import/", {"file": upload})
    print(f"\n# A spreadsheet\nPOST /members/import/\n{MEMBERS}")
    answer = response.json()
    print(f"{response.status_code} imported: {answer['imported']}, rejected:\n{answer['rejected']}")
    if answer["imported"] != 2:
        raise SystemExit("Expected two rows to be imported.")


def _noting(statements: list[str], execute: Any, sql: str, *arguments: Any) -> Any:
    statements.append(sql)
    return execute(sql, *arguments)


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "example_project.settings"
    os.environ["EXAMPLE_DATABASE"] = ":memory:"
    django.setup()
    logging.getLogger("django.request").setLevel(logging.ERROR)
    call_command("migrate", verbosity=0)

    show("ensure_* in a view", "/stock/XYZ-999/", expect=404)
    show("A valid order", "/orders/", ORDER, expect=201)
    show("An invalid order: every failure in one answer", "/orders/", BAD_ORDER, expect=400)
    lines = [{"sku": "THE-002", "quantity": 20}, {"sku": "CAF-001"}, {"sku": "CAF-001"}]
    show(
        "Its lines are judged as they will be saved",
        "/orders/",
        ORDER | {"lines": lines},
        expect=400,
    )
    show("A nested payload: each failure with its path", "/price/", BAD_QUOTE, expect=400)
    show("The same, with Accept-Language: de", "/price/", BAD_QUOTE, expect=400, language="de")
    show_bulk()
    show_import()
    print("\n# manage.py lint_responses")
    call_command("lint_responses")


if __name__ == "__main__":
    main()
