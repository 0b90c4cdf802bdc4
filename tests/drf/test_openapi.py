import re
from dataclasses import make_dataclass
from typing import Literal

import pydantic
import pytest
from django.core.management import call_command
from django.urls import path
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.settings import patched_settings
from drf_spectacular.utils import extend_schema
from drf_spectacular.validation import validate_schema as validate_document
from rest_framework import serializers
from rest_framework.decorators import api_view
from rest_framework.generics import CreateAPIView
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView

from example_project.orders.views import OrderViewSet
from mindoff_validation import compile_schema
from mindoff_validation.decorators import validate_request
from mindoff_validation.drf import (
    AggregateValidationMixin,
    LiveValidationMixin,
    SchemaField,
    SchemaSerializer,
)
from mindoff_validation.schema import All, Any, Range, Self

from ..engine.test_unions import Locker, Post

THREAD = {
    "score": All(float, Range(0, min_included=False)),
    "pair": tuple[int, str],
    "kind": Literal["a"] | None,
    "price": "decimal|nullable",
    "next": Any(Self, None),
}


class Threads(APIView):
    @extend_schema(summary="Mine", responses={201: None})
    @validate_request(body=THREAD)
    def post(self, request): ...

    @validate_request(body=THREAD)
    def patch(self, request): ...


def test_the_examples_document(tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "api.yml")
    document = SchemaGenerator().get_schema(public=True)
    schemas, price = document["components"]["schemas"], document["paths"]["/price/"]["post"]
    qty = {"type": "integer", "minimum": 1, "maximum": 99}
    assert schemas["QuoteRequest"]["properties"]["lines"]["items"]["properties"]["qty"] == qty
    assert schemas["Quote"]["properties"]["id"]["readOnly"]
    assert schemas["Order"]["properties"]["address"]["required"] == ["street", "postcode"]
    assert price["parameters"][0]["schema"]["maximum"] == 50
    assert "reference" in price["requestBody"]["content"]["application/json"]["schema"]["required"]
    for url in ("/price/", "/orders/", "/quotes/"):
        error = document["paths"][url]["post"]["responses"]["400"]["content"]["application/json"]
        assert error["schema"] == {"$ref": "#/components/schemas/ValidationFailure"}


@pytest.mark.parametrize("version", ["3.0.3", "3.1.0"])
def test_recursion_patch_and_problem_details_in_each_version(version, configure):
    configure(ERROR_FORMAT="problem")
    with patched_settings({"OAS_VERSION": version}):
        document = SchemaGenerator(patterns=[path("t/", Threads.as_view())]).get_schema(public=True)
    validate_document(document)
    schemas, post = document["components"]["schemas"], document["paths"]["/t/"]["post"]
    assert (post["summary"], list(post["responses"])) == ("Mine", ["201", "400", "409", "4XX"])
    assert list(post["responses"]["400"]["content"]) == ["application/problem+json"]
    assert schemas["TCreateBodyNode"]["required"] == list(THREAD)
    assert "required" not in schemas["TPartialUpdateBodyNode"]


def document_of(view, version="3.1.0"):
    with patched_settings({"OAS_VERSION": version}):
        document = SchemaGenerator(patterns=[path("x/", view)]).get_schema(public=True)
    validate_document(document)
    return document


def test_operations_keep_their_names():
    router = SimpleRouter()
    router.register("orders", OrderViewSet)
    paths = SchemaGenerator(patterns=router.urls).get_schema(public=True)["paths"]
    assert paths["/orders/"]["get"]["operationId"] == "orders_list"


@pytest.mark.parametrize("version", ["3.0.3", "3.1.0"])
def test_schema_fields(version):
    class Thing(serializers.Serializer):
        qty = SchemaField("int|nullable")
        way = SchemaField(Post | Locker | None)
        a = serializers.ListField(child=SchemaField({"name": str, "kids": [Self]}))
        b = serializers.ListField(child=SchemaField({"size": int, "parts": [Self]}))

    document = document_of(CreateAPIView.as_view(serializer_class=Thing), version)
    found = document["components"]["schemas"]["Thing"]["properties"]
    assert found["qty"]["type"] == (["integer", "null"] if version == "3.1.0" else "integer")
    way = found["way"]["oneOf"][0] if version == "3.1.0" else found["way"]
    assert way["discriminator"]["mapping"]["post"] == "#/components/schemas/ThingWayPost"
    assert found["a"]["items"] != found["b"]["items"]


def test_nested_parameters_are_documented_as_they_are_read():
    @api_view(["GET"])
    @validate_request(query={"ids": [int], "price": {"low": int}, "sort": [{"by": str}]})
    def search(request): ...

    ids, price, sort = document_of(search)["paths"]["/x/"]["get"]["parameters"]
    assert ("style" in ids, price["style"], [*sort["content"]]) == (
        0,
        "deepObject",
        ["application/json"],
    )


@pytest.mark.parametrize(
    ("pattern", "exported"),
    [(r"a\-\ \#\.", r"a- #\."), (r"[a\-z]{2}", r"[a\x2dz]{2}"), ("{a]", r"\{a\]")],
)
def test_a_pattern_is_exported_for_the_unicode_flag(pattern, exported):
    assert compile_schema(re.compile(pattern)).json_schema()["pattern"] == f"^(?:{exported})$"


@pytest.mark.parametrize(
    ("bounds", "expected"),
    [
        ((Range(min=5), Range(min=0, min_included=False)), {"minimum": 5}),
        ((Range(min=5), Range(min=5, min_included=False)), {"exclusiveMinimum": 5}),
        ((Range(max=9, max_included=False), Range(max=5)), {"maximum": 5}),
        ((Range(max=5, max_included=False), Range(max=9)), {"exclusiveMaximum": 5}),
    ],
)
def test_only_the_tighter_of_an_open_and_a_closed_bound_is_shown(bounds, expected):
    class Bounded(serializers.Serializer):
        number = SchemaField(All(int, *bounds))

    document = document_of(CreateAPIView.as_view(serializer_class=Bounded))
    shown = document["components"]["schemas"]["Bounded"]["properties"]["number"]
    assert shown == {"type": "integer", **expected}


def test_our_docstrings_do_not_describe_the_users_serializers():
    class Plain(AggregateValidationMixin, serializers.Serializer):
        number = serializers.IntegerField()

    document = document_of(CreateAPIView.as_view(serializer_class=Plain))
    assert "description" not in document["components"]["schemas"]["Plain"]


def posting(body, **options):
    return api_view(["POST"])(validate_request(body=body, **options)(lambda request: None))


def test_a_class_is_a_component_and_a_namesake_does_not_take_its_place():
    seat, namesake = make_dataclass("Seat", [("row", int)]), make_dataclass("Seat", [("x", int)])
    bodies = {"a": seat, "b": seat, "c": namesake, "d": pydantic.create_model("Car", y=(int, ...))}
    patterns = [path(url, posting(body)) for url, body in bodies.items()]
    document = SchemaGenerator(patterns=patterns).get_schema(public=True)
    validate_document(document)
    found = []
    for item in document["paths"].values():
        schema = item["post"]["requestBody"]["content"]["application/json"]["schema"]
        name = schema["$ref"].rpartition("/")[2]
        found.append((name, *document["components"]["schemas"][name]["properties"]))
    assert found == [
        ("SeatBody", "row"),
        ("SeatBody", "row"),
        ("CCreateBody", "x"),
        ("CarBody", "y"),
    ]


class Uploads(SchemaSerializer):
    class Meta:
        schema = {"a": "image|types:png,jpg", "b": ["file|types:csv,xlsx"], "c": "file"}


@pytest.mark.parametrize(
    "view", [posting(Uploads.Meta.schema), CreateAPIView.as_view(serializer_class=Uploads)]
)
def test_an_upload_has_its_allowed_types(view):
    content = document_of(view)["paths"]["/x/"]["post"]["requestBody"]["content"]
    parts = content["multipart/form-data"]["encoding"]
    assert {name: part["contentType"] for name, part in parts.items()} == {
        "a": "image/png, image/jpeg",
        "b": "text/csv, application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    }


@pytest.mark.parametrize("version", ["3.0.3", "3.1.0"])
@pytest.mark.parametrize("has_details", [False, True])
def test_a_live_view_is_described_as_it_answers(version, has_details, configure, rf, db):
    configure(ERROR_FORMAT="problem", FAILURE_DETAILS=has_details)
    view = posting({"n": "int|min:1"}, live=True)
    document = document_of(view, version)
    post = document["paths"]["/x/"]["post"]
    assert [p["name"] for p in post["parameters"]] == ["Precognition", "Precognition-Validate-Only"]
    assert list(post["responses"]) == ["200", "204", "409", "422", "4XX"]
    assert list(post["responses"]["204"]["headers"]) == ["Precognition", "Precognition-Success"]
    assert list(post["responses"]["422"]["content"]) == ["application/json"]
    schema = document["components"]["schemas"]["LiveValidationFailure"]
    answer = view(rf.post("/", {"n": 0}, "application/json")).data
    assert set(schema["required"]) == set(answer)
    item = schema["properties"]["data"]["items"]
    assert set(item["required"]) == set(answer["data"][0]) - {"source"}


def test_only_the_mixins_create_and_update_are_live():
    class Orders(LiveValidationMixin, OrderViewSet): ...

    router = SimpleRouter()
    router.register("orders", Orders)
    paths = SchemaGenerator(patterns=router.urls).get_schema(public=True)["paths"]
    operations = [pair for item in paths.values() for pair in item.items()]
    live = [method for method, operation in operations if "422" in operation["responses"]]
    assert live == ["post", "put", "patch"]
