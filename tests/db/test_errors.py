"""What the database refuses, through our DRF handler and under the decorator."""

import re
from datetime import datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from django.db import IntegrityError, connection
from django.db.models import F
from django.http import HttpResponse
from django.urls import path
from rest_framework import generics, serializers
from rest_framework.decorators import api_view

from mindoff_validation.db.drivers import diagnose
from mindoff_validation.decorators import validate_request

from ..conftest import not_on_mariadb, wire
from ..models import Colour, Crate, Seat, Shelf, Slot, Stay

pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]


def twice(model, first, second=None):
    model.objects.create(**first)
    model.objects.create(**second or first)


def protected():
    Crate.objects.create(code="new", shelf_id=1).shelf.delete()


def updated():
    Stay.objects.filter(pk=Stay.objects.create().pk).update(beds=2**63)


def raw():
    with connection.cursor() as cursor:
        cursor.execute("SELECT * FROM nowhere")


LAST_SECOND = datetime(9999, 12, 31, 23, 59, 59, tzinfo=ZoneInfo("America/New_York"))
# Each: what the view does, the status, and the failure.
CASES = {
    "unique": (lambda: Crate.objects.create(code="red"), 409, ("code", "unique")),
    "together": (lambda: Slot.objects.create(colour_id=1, label="red"), 409, (None, "unique")),
    "conditional": (lambda: twice(Seat, {"number": 1, "guest": "red"}), 409, ("guest", "unique")),
    "expression": (
        lambda: twice(Seat, {"number": 1, "nickname": "red"}),
        409,
        ("nickname", "unique"),
    ),
    "protected": (protected, 409, (None, "protected")),
    "restricted": (lambda: Colour.objects.get(pk=1).delete(), 409, (None, "protected")),
    "check": (lambda: Stay.objects.create(nights=13), 400, (None, "constraint")),
    "negative": (lambda: Stay.objects.create(nights=-1), 400, ("nights", "overflow")),
    "number": (lambda: Stay.objects.create(beds=2**63), 400, ("beds", "overflow")),
    "update": (updated, 400, ("beds", "overflow")),
    "duration": (
        lambda: Crate.objects.create(life=timedelta.max),
        400,
        ("life", "overflow"),
    ),
    "date": (lambda: Crate.objects.create(packed=LAST_SECOND), 400, ("packed", "overflow")),
    "length": (lambda: Stay.objects.create(name="x" * 6), 400, ("name", "overflow")),
    "digits": (
        lambda: Crate.objects.create(price=Decimal(1000)),
        400,
        ("price", "overflow"),
    ),
    "arithmetic": (lambda: [*Colour.objects.values(n=F("id") * (2**63 - 1))], 500, None),
    "not null": (lambda: Stay.objects.create(beds=None), 500, None),
    "sequence": (lambda: Colour.objects.create(id=1, name="new"), 500, None),
    "no table": (raw, 500, None),
    "own overflow": (lambda: datetime.max + timedelta(1), 500, None),
}
ONLY_ON = {
    **dict.fromkeys(["conditional", "expression"], ("sqlite", "postgresql")),
    **dict.fromkeys(["duration", "date"], ("sqlite", "mysql")),
    **dict.fromkeys(["length", "digits", "arithmetic"], ("postgresql", "mysql")),
}


def view(request, name):
    Shelf.objects.create(id=9)
    CASES[name][0]()
    return HttpResponse()


class Renamed(serializers.ModelSerializer):
    label = serializers.CharField(source="code")

    class Meta:
        model = Crate
        fields = ["label"]


urlpatterns = [
    path("drf/<name>", api_view(["POST"])(view)),
    path("decorated/<name>", validate_request()(view)),
    path("plain/<name>", view),
    path("renamed", generics.CreateAPIView.as_view(serializer_class=Renamed)),
]


@pytest.mark.parametrize("how", ["drf", "decorated"])
@pytest.mark.parametrize("name", CASES)
def test_each_cause(client, stored, either_way, how, name, caplog):
    if connection.vendor not in ONLY_ON.get(name, [connection.vendor]):
        pytest.skip("of another database")
    _, status, failure = CASES[name]
    client.raise_request_exception = False
    response = client.post(f"/{how}/{name}")
    assert response.status_code == status
    assert not Shelf.objects.filter(id=9).exists()
    assert ("The database refused" in caplog.text) is bool(failure)
    if failure:
        assert wire(response) == [failure]
        assert (
            response.json()["message"]["code"] == {400: "INVALID_PAYLOAD", 409: "CONFLICT"}[status]
        )
        assert not re.search(rb"mindoff|\bred\b|INSERT", response.content)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("check", "Not 13."),
        pytest.param("expression", "Pick another.", marks=not_on_mariadb("index on an expression")),
    ],
)
def test_a_constraints_own_message(client, stored, name, message):
    assert client.post(f"/drf/{name}").json()["data"][0]["message"] == message


def test_the_field_has_the_serializers_name(client, stored):
    assert wire(client.post("/renamed", {"label": "red"})) == [("label", "unique")]


def test_the_middleware_alone_and_the_setting_leave_it_a_500(client, stored, configure):
    with pytest.raises(IntegrityError):
        client.post("/plain/unique")
    configure(ANSWER_DATABASE_ERRORS=False)
    for how in ("drf", "decorated"):
        with pytest.raises(IntegrityError):
            client.post(f"/{how}/unique")


@pytest.mark.parametrize(
    ("arguments", "found"),
    [
        ((1062, "Duplicate entry 'it's' for key 'crate.code'"), ("unique", "code", "crate")),
        ((3819, "Check constraint 'not_13' is violated."), ("check", "not_13", None)),
        ((1406, "Data too long for column 'name' at row 1"), ("overflow", "name", None)),
        ((1048, "Column 'beds' cannot be null"), None),
    ],
)
def test_mysqls_codes(arguments, found):
    diagnosis = diagnose(IntegrityError(*arguments))
    assert (diagnosis and diagnosis[:3]) == found
