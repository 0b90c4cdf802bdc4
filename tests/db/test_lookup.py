import uuid
from dataclasses import dataclass
from typing import Annotated

import pytest
from django.db import transaction
from django.http import JsonResponse, QueryDict
from django.urls import path
from rest_framework import generics

from mindoff_validation import Rule, SchemaError, compile_schema, validate_schema
from mindoff_validation.classes import v
from mindoff_validation.db import Lookup
from mindoff_validation.decorators import validate_request
from mindoff_validation.drf import SchemaSerializer
from mindoff_validation.schema import All, Optional, Schema, Self, Strip

from ..conftest import faults, faults_of, wire
from ..models import Colour, Shelf, Slot

pytestmark = [pytest.mark.urls(__name__), pytest.mark.usefixtures("stored")]

COLOUR, BY_NAME = Lookup(Colour.objects.all()), Lookup(Colour, by="name")


def own_shelves(request):
    return Shelf.everyones.filter(owner=request.headers["who"] if request else "nobody")


MINE = {"shelf": Lookup(own_shelves)}


@dataclass
class Paint:
    colour: Annotated[Colour, COLOUR]


class Tin:
    colour: Colour = +v(COLOUR)


@pytest.mark.parametrize(
    "schema",
    [
        {"colour": COLOUR},
        Schema({"colour": COLOUR}),
        Rule({"fields": {"colour": COLOUR}}),
        Paint,
        Tin,
    ],
)
def test_every_notation_takes_one_query(schema, django_assert_num_queries):
    with django_assert_num_queries(1):
        found = validate_schema([{"colour": key} for key in (1, "3", 1)], [schema])
    rows = [each["colour"] if isinstance(each, dict) else each.colour for each in found]
    assert ([row.name for row in rows], rows[0] is rows[2]) == (["red", "blue", "red"], False)
    assert compile_schema(schema).json_schema()["properties"]["colour"] == {"type": "integer"}


def test_wrong_keys_are_failures(django_assert_num_queries):
    absent = [9, 2**63, -(10**400), "9" * 30]
    wrong = [True, None, "x", 1.5, [1], {}, "\0", float("nan"), uuid.uuid4(), Shelf(id=1)]
    with django_assert_num_queries(1):
        rules = [rule for _, rule in faults([1, *absent, *wrong], [COLOUR])]
    assert rules == ["exists"] * len(absent) + ["type"] * len(wrong)
    with django_assert_num_queries(2):
        assert faults(["red", "green", 5, "\ud800"], [BY_NAME]) == [
            ("[1]", "exists"),
            ("[2]", "type"),
            ("[3]", "type"),
        ]


def test_keys_at_any_place_share_the_query(django_assert_num_queries):
    schema = {
        "a": All(Strip, BY_NAME),
        "b": {str: BY_NAME},
        "c": tuple[int, BY_NAME],
        Optional("next"): Self,
    }
    data = {"a": " red ", "b": {"x": "Red"}, "c": [1, "red"]}
    with django_assert_num_queries(1):
        assert validate_schema(data | {"next": data | {"a": "blue"}}, schema)["next"]["a"].pk == 3
    assert validate_schema(QueryDict("c=1&c=3"), {"c": [COLOUR]})["c"][1].name == "blue"


def test_a_key_that_several_rows_have():
    assert faults("ed", Lookup(Shelf.objects, by="name")) == [(None, "unique")]


@pytest.mark.parametrize(
    "arguments",
    [("Colour",), (Colour, "nmae"), (Colour, "slot"), (Colour.objects.all()[:1],)],
    ids=range(4),
)
def test_a_wrong_definition(arguments):
    with pytest.raises(SchemaError):
        Lookup(*arguments)


class Slots(SchemaSerializer):
    class Meta:
        schema = {"colour": BY_NAME}


class Shelves(SchemaSerializer):
    class Meta:
        schema = MINE

    def create(self, validated_data):
        return validated_data


def test_a_serializer_with_many_and_its_output(django_assert_num_queries):
    with django_assert_num_queries(2):
        assert faults_of(
            Slots(data=[{"colour": name} for name in ("red", "blue", "x")], many=True)
        ) == [("[2].colour", "exists")]
    assert Slots(Slot.objects.get()).data == {"colour": "red"}


@transaction.non_atomic_requests
@validate_request(body=MINE)
async def later(request):
    return JsonResponse({"shelf": request.validated.body["shelf"].pk})


def plain(request):
    return JsonResponse({"shelf": validate_schema({"shelf": 3}, MINE)["shelf"].pk})


urlpatterns = [
    path("async", later),
    path("plain", plain),
    path("drf", generics.CreateAPIView.as_view(serializer_class=Shelves)),
]


@pytest.mark.parametrize("url", ["/async", "/plain", "/drf"])
def test_a_client_can_name_only_its_own_rows(client, url, settings):
    settings.MIDDLEWARE = settings.MIDDLEWARE if url == "/plain" else []

    def post(who):
        return client.post(url, {"shelf": 3}, "application/json", headers={"who": who})

    assert post("b").json() == {"shelf": 3}
    assert wire(post("a")) == faults({"shelf": 3}, MINE) == [("shelf", "exists")]


def test_the_type_of_a_key_behind_a_function():
    def typed(*args, **kwargs):
        return compile_schema(Lookup(*args, **kwargs)).json_schema()["type"]

    assert typed(own_shelves) == typed(lambda request: request.rows, model=Shelf) == "integer"
    assert typed(lambda request: request.rows) == ["integer", "string"]


@pytest.mark.parametrize("lookup", [COLOUR, BY_NAME])
def test_keys_that_are_surely_absent_take_no_query_each(lookup, django_assert_num_queries):
    with django_assert_num_queries(1):
        assert len(faults([str(number) for number in range(10, 500)], [lookup])) == 490
