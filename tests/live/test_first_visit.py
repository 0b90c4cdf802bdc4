"""What someone tries after `make serve`."""

import html
import io
import json
import re
import sys

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from openpyxl import Workbook

from example_project.orders.models import Product

from ..conftest import wire

pytestmark = pytest.mark.django_db

AS_A_BROWSER = {"accept": "text/html"}


def box(response, name):
    pattern = rf'<textarea name="{name}"[^>]*>(.*?)</textarea>'
    return html.unescape(re.search(pattern, response.text, re.DOTALL)[1])


def test_sample_data_is_stored_once_and_the_admin_can_log_in(client):
    call_command("sample_data")
    call_command("sample_data")
    assert Product.objects.count() == 3
    assert client.login(username="admin", password="admin")
    assert client.get("/admin/orders/product/add/").status_code == 200


def test_a_workbook_with_and_without_the_extra(client, monkeypatch):
    call_command("sample_data")
    book, content = Workbook(), io.BytesIO()
    book.active.append(["Email", "Joined", "Level", "Team"])
    book.active.append(["bo@example.com", "2024-03-01", 2, "RED"])
    book.save(content)

    def upload():
        file = SimpleUploadedFile("a.xlsx", content.getvalue())
        return client.post("/members/import/", {"file": file})

    assert upload().json()["imported"] == 1
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    response = upload()
    assert (response.status_code, wire(response)) == (400, [(None, "format")])
    assert "[xlsx]" in response.text


def test_raw_data_is_encoded_once(client):
    quotes, orders = (client.get(url, headers=AS_A_BROWSER) for url in ("/quotes/", "/orders/"))
    customer = {"email": None, "age": None}
    assert json.loads(box(quotes, "_content"))["customer"] == customer
    assert json.loads(box(quotes, "customer")) == customer
    assert json.loads(box(orders, "_content"))["address"] == {"street": None, "postcode": None}
    assert box(orders, "address") == ""


def test_a_schema_fields_failures_are_shown_with_their_messages(client):
    response = client.post("/orders/", {"address": '{"street": "a"}'}, headers=AS_A_BROWSER)
    notes = re.findall(r'<span class="help-block">(.*?)</span>', response.text)
    assert [note for note in notes if "postcode" in note and "required" in note]
