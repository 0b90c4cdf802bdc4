"""Where databases differ: the names in their errors, what they can hold, and what is equal."""

import random
from datetime import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from django import forms
from django.db import DatabaseError, IntegrityError, connection, models, transaction
from django.db.models import F
from django.http import HttpResponse
from django.urls import path
from rest_framework import serializers, viewsets
from rest_framework.decorators import api_view
from rest_framework.validators import UniqueValidator

from mindoff_validation import validate_schema
from mindoff_validation.db import Lookup
from mindoff_validation.decorators import validate_request
from mindoff_validation.drf import exception_handler
from mindoff_validation.forms import AggregateFormMixin

from ..conftest import faults, faults_of, model_serializer, wire
from ..models import Colour, Slot
from .models import Device, Rank, Stock, Ticket

pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]


def only_on(*vendors):
    return pytest.mark.skipif(connection.vendor not in vendors, reason="of another database")


def run(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def refusal(write, *args, **values):
    """The (field, rule) that a client is told of, or None for a 500."""
    with transaction.atomic():
        with pytest.raises((DatabaseError, OverflowError)) as raised, transaction.atomic():
            write(*args, **values)
        response = exception_handler(raised.value, {})
    return response and (response.data["data"][0]["field"], response.data["data"][0]["rule"])


def test_a_constraint_with_a_long_name():
    assert refusal(Stock.objects.create, discount=101) == (None, "constraint")


@pytest.mark.parametrize("name", ["units", "units_held", "units_on_their_way_to_the_customer"])
def test_the_negative_column_is_blamed(name):
    assert refusal(Stock.objects.create, **{name: -1}) == (name, "overflow")
    Stock.objects.create()
    changes = {"units": F("units") + 1, name: F(name) - 1}
    assert refusal(Stock.objects.update, **changes) == (name, "overflow")


@only_on("postgresql")
def test_a_check_that_kept_an_old_name():
    run("ALTER TABLE ticket RENAME CONSTRAINT ticket_left_check TO pass_spare_check")
    Ticket.objects.create()
    assert refusal(Ticket.objects.create, left=-1) == ("left", "overflow")
    assert refusal(Ticket.objects.update, left=F("left") - 1) == ("left", "overflow")


@only_on("postgresql")
def test_a_check_that_no_model_declares_is_a_500():
    run('ALTER TABLE ticket ADD CHECK ("left" < 5)')
    assert refusal(Ticket.objects.create, left=5) is None


@pytest.fixture(scope="session")
def _keys_with_old_names(django_db_setup, django_db_blocker):
    if connection.vendor == "mysql":
        with django_db_blocker.unblock():
            run(
                "ALTER TABLE ticket RENAME KEY code TO old",
                "ALTER TABLE ticket RENAME KEY alias TO code",
            )


@pytest.mark.usefixtures("_keys_with_old_names")
@pytest.mark.parametrize("name", ["code", "alias"])
@pytest.mark.parametrize("value", ["it's", "long" * 22])
def test_a_taken_value_whatever_its_key_is_named(name, value):
    Ticket.objects.create(**{name: value})
    assert refusal(Ticket.objects.create, **{name: value}) == (name, "unique")


@only_on("postgresql")
def test_a_partition_counts_as_its_table():
    table = Stock._meta.db_table
    run(
        f"ALTER TABLE {table} RENAME TO model",
        f"CREATE TABLE {table} (LIKE model INCLUDING ALL) PARTITION BY RANGE (id)",
        f"CREATE TABLE part PARTITION OF {table} DEFAULT",
    )
    taken = Stock.objects.create().pk
    assert refusal(Stock.objects.create, discount=101) == (None, "constraint")
    assert refusal(Stock.objects.create, units_held=-1) == ("units_held", "overflow")
    assert refusal(Stock.objects.create, id=taken) is None


@only_on("postgresql")
@pytest.mark.parametrize("size", [2000, 9000])
def test_a_value_too_long_for_its_index(size):
    token = random.Random(1).randbytes(size).hex()
    assert refusal(Device.objects.create, token=token, notes=token) == ("token", "overflow")


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("notes", {"a": [float("nan")]}),
        ("notes", [float("inf")]),
        pytest.param("notes", {"\0": 1}, marks=only_on("postgresql")),
        pytest.param("notes", ["\ud800"], marks=only_on("postgresql")),
        pytest.param("word", "a\0", marks=only_on("postgresql")),
    ],
)
def test_content_that_a_column_refuses(name, value):
    assert refusal(Device.objects.create, **{name: value}) == (name, "overflow")


@only_on("mysql")
def test_json_too_deep_for_its_column():
    notes = []
    for _ in range(110):
        notes = [notes]
    assert refusal(Device.objects.create, notes=notes) == ("notes", "overflow")


@only_on("postgresql", "mysql")
def test_the_arithmetic_of_a_filter_is_not_the_clients():
    Stock.objects.create(discount=100)
    rows = Stock.objects.filter(discount__lt=F("discount") * 2**62)
    assert refusal(rows.update, units=1) is None


@pytest.mark.parametrize(
    ("by", "key"),
    [
        ("pk", 0),
        ("address", "printer"),
        ("serial", 2**64),
        ("weight", Decimal("1e200000")),
        ("seen", datetime.max.replace(tzinfo=ZoneInfo("America/New_York"))),
        ("code", "ab"),
    ],
)
def test_a_lookup_refuses_what_the_orm_does(by, key):
    device = Device.objects.create(code="AB")
    assert [field for field, _ in faults([key, key], [Lookup(Device, by)])] == ["[0]", "[1]"]
    assert validate_schema("AB", Lookup(Device, "code")) == device


@only_on("mysql")
def test_a_lookup_finds_an_unsigned_key():
    device = Device.objects.create(serial=2**64 - 1)
    assert validate_schema(2**64 - 1, Lookup(Device, "serial")) == device


def test_a_lookup_asks_no_manager_as_it_is_declared():
    class Tenants(models.Manager):
        def get_queryset(self):
            return tenants[0].all()

    tenants, manager = [], Tenants()
    manager.model = Device
    lookup = Lookup(manager)
    tenants.append(Device.objects)
    device = Device.objects.create()
    assert validate_schema(device.pk, lookup) == device


@pytest.mark.parametrize("keys", [[0], [0, 0, 1, 2]])
def test_the_key_zero_does_not_exist(stored, keys):
    rows = [{"colour": key, "label": str(place)} for place, key in enumerate(keys)]
    found = faults_of(model_serializer(Slot, ["colour", "label"])(data=rows, many=True))
    assert found == [(f"[{place}].colour", "does_not_exist") for place in range(keys.count(0))]


def test_the_instants_of_a_repeated_hour_differ(settings):
    settings.TIME_ZONE = "Europe/Berlin"
    rows = [{"seen": f"2030-10-27T{time}"} for time in ("00:30Z", "01:30Z", "02:30+01:00")]
    found = faults_of(model_serializer(Device, ["seen"])(data=rows, many=True))
    assert found == [("[2].seen", "unique")]


@pytest.mark.parametrize("words", [("Maße", "Masse"), ("é", "É"), ("éa", "éA"), ("a", "A")])
def test_a_repeat_is_what_the_database_refuses(words):
    rows = [{"word": word} for word in words]
    found = faults_of(model_serializer(Device, ["word"])(data=rows, many=True))
    Device.objects.bulk_create([Device(**row) for row in rows], ignore_conflicts=True)
    assert found == [("[1].word", "unique")] * (2 - Device.objects.count())


def test_an_item_that_is_validated_twice_is_no_repeat():
    word = serializers.CharField(validators=[UniqueValidator(Device.objects)])
    item = model_serializer(Device, ["word"], word=word)()
    item.parent = serializers.Serializer()
    assert item.run_validation({"word": "a"}) == item.run_validation({"word": "a"})


def test_an_enormous_id_keeps_a_forms_other_failures(stored):
    class Paints(AggregateFormMixin, forms.Form):
        colours = forms.ModelMultipleChoiceField(Colour.objects)
        litres = forms.IntegerField()

    errors = Paints({"colours": ["1", "9" * 30]}).errors
    codes = {name: each.as_data()[0].code for name, each in errors.items()}
    assert codes == {"colours": "invalid_choice", "litres": "required"}
    assert "9" * 30 in errors["colours"][0]


def tie(request):
    Rank.objects.bulk_create([Rank(place=1), Rank(place=1)])
    return HttpResponse()


class RankSerializer(serializers.Serializer):
    position = serializers.IntegerField(source="place")


class Ranks(viewsets.GenericViewSet):
    serializer_class = RankSerializer

    def create(self, request):
        return tie(request)


class Unhandled(Ranks):
    def get_exception_handler(self):
        return lambda error, context: None


urlpatterns = [
    path("drf", Ranks.as_view({"post": "create"})),
    path("decorated", validate_request()(tie)),
    path("both", api_view(["POST"])(validate_request()(tie))),
    path("unhandled", Unhandled.as_view({"post": "create"})),
    path("plain", tie),
]


@only_on("postgresql")
@pytest.mark.django_db(transaction=True)
def test_a_deferred_constraint_gets_the_views_own_answer(client):
    for url, field in {"/drf": "position", "/decorated": "place", "/both": "place"}.items():
        response = client.post(url)
        assert (response.status_code, wire(response)) == (409, [(field, "unique")])
    for url in ("/unhandled", "/plain"):
        with pytest.raises(IntegrityError):
            client.post(url)
    assert not Rank.objects.exists()
