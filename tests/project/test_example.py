import pytest

from example_project.demo import BAD_ORDER, BAD_QUOTE, ORDER, QUOTE
from example_project.orders.models import Order
from example_project.orders.samples import products

from ..conftest import wire

pytestmark = pytest.mark.django_db


def test_a_good_order_is_stored(client):
    assert client.post("/orders/", ORDER, "application/json").status_code == 201
    assert Order.objects.get().sku == "CAF-001"


def test_a_bad_order_gets_every_fault_and_is_not_stored(client):
    response = client.post("/orders/", BAD_ORDER, "application/json")
    assert response.status_code == 400
    assert wire(response) == [
        ("email", "invalid"),
        ("quantity", "in_range"),
        ("deliver_until", "greater_equal"),
    ]
    assert not Order.objects.exists()


def test_an_orders_lines_are_saved_with_it(client):
    lines = [{"sku": "CAF-001"}, {"sku": "THE-002", "quantity": 2}]
    order = client.post("/orders/", ORDER | {"lines": lines}, "application/json").json()
    kept = order["lines"][1] | {"quantity": 3}
    patch = {"lines": [{"id": kept["id"], "quantity": 3}]}
    assert client.patch(f"/orders/{order['id']}/", patch, "application/json").json()["lines"] == [
        kept
    ]


def test_a_quote(client):
    assert client.post("/price/?discount=50", QUOTE, "application/json").json() == {"total": "4.50"}
    stored = client.post("/quotes/", QUOTE, "application/json").json()
    assert stored == QUOTE | {"id": 1, "lines": [{"sku": "CAF-001", "qty": 2, "price": "4.50"}]}
    assert client.get("/quotes/").json() == [stored]
    assert wire(client.post("/quotes/", QUOTE, "application/json")) == [("reference", "falsey")]
    for url in ("/price/", "/quotes/"):
        assert wire(client.post(url, BAD_QUOTE, "application/json")) == [
            ("reference", "length"),
            ("customer.age", "required"),
            ("lines[1].sku", "pattern"),
            ("lines[1].qty", "range"),
        ]


@pytest.mark.parametrize("url", ["/orders/", "/quotes/", "/price/"])
def test_the_browsable_api_shows_faults(client, url):
    response = client.post(url, {"lines": "[{}]", "address": "{}"}, headers={"accept": "text/html"})
    assert response.status_code == 400
    assert b"is required" in response.content


def test_the_browsable_api_keeps_what_was_typed(client):
    response = client.post("/quotes/", {"reference": "typed"}, headers={"accept": "text/html"})
    assert b'value="typed"' in response.content


def test_a_thread_of_comments(client):
    thread = {"text": "last"}
    for _ in range(200):
        thread = {"text": "reply", "replies": [thread]}
    assert client.post("/comments/", thread, "application/json").json()["data"] == {"comments": 201}
    thread = {"text": "a", "replies": [{"text": "b", "replies": [{}]}]}
    response = client.post("/comments/", thread, "application/json")
    assert wire(response) == [("replies[0].replies[0].text", "required")]


def test_the_plain_views(client):
    assert client.get("/stock/THE-002/").json()["data"]["left"] == 12
    assert client.get("/nowhere/").json()["message"]["code"] == "NOT_FOUND"
    assert client.get("/stock/XYZ/").status_code == 404
    assert client.get("/delivery/?country=DE&postcode=10115").json()["data"] == {"days": 2}
    assert wire(client.get("/delivery/")) == [("country", "in"), ("postcode", "regex")]


def test_products_in_bulk(client):
    rows = products(5)
    assert client.post("/products/bulk/", rows, "application/json").status_code == 201
    rows[1]["tags"] = [0]
    found = wire(client.post("/products/bulk/", rows[:2], "application/json"))
    assert found == [("[0].code", "unique"), ("[1].code", "unique"), ("[1].tags", "does_not_exist")]
