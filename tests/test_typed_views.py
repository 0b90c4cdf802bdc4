from __future__ import annotations

import json
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

import pytest
from django.db import transaction
from django.http import JsonResponse
from django.urls import path
from django.utils.decorators import method_decorator
from django.views import View
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema as validate_openapi
from rest_framework import serializers
from rest_framework.decorators import api_view
from rest_framework.views import APIView

from mindoff_validation import SchemaError
from mindoff_validation.decorators import Body, Headers, Query, validate_request

from .conftest import ROOT, run_python, wire

if TYPE_CHECKING:
    from django.http import HttpRequest

pytestmark = pytest.mark.urls(__name__)


@dataclass
class Order:
    qty: Annotated[int, "int|min:1"]


@dataclass
class Paging:
    page: int = 1


@dataclass
class Caller:
    x_tenant: int


def show(pk, order, paging, caller):
    return JsonResponse([pk, order.qty, paging.page, caller.x_tenant], safe=False)


@validate_request
def plain(
    request: HttpRequest,
    pk: int,
    order: Body[Order],
    paging: Query[Paging],
    caller: Headers[Caller],
):
    return show(pk, order, paging, caller)


@validate_request(max_depth=5)
async def awaited(request, pk, order: Body[Order], paging: Query[Paging], caller: Headers[Caller]):
    return show(pk, order, paging, caller)


@api_view(["POST"])
@validate_request
def drf(request, pk, *, order: Body[Order], paging: Query[Paging], caller: Headers[Caller]):
    return show(pk, order, paging, caller)


class Method(View):
    @validate_request
    def post(self, request, pk, order: Body[Order], paging: Query[Paging], caller: Headers[Caller]):
        return show(pk, order, paging, caller)


class Wrapped(APIView):
    @method_decorator(validate_request)
    def post(self, request, pk, order: Body[Order], paging: Query[Paging], caller: Headers[Caller]):
        return show(pk, order, paging, caller)


@api_view(["GET", "POST"])
@validate_request
def single(
    request,
    ids: Query[Annotated[list[int], "list|split"]],
    page: Query[int] = 1,
    if_match: Headers[str] | None = None,
    order: Body[Order] | None = None,
):
    return JsonResponse([ids, page, if_match, order and order.qty], safe=False)


class Note(serializers.Serializer):
    text = serializers.CharField(max_length=3)
    tags = serializers.ListField(child=serializers.CharField())

    def validate(self, attrs):
        return attrs | {"method": self.context["request"].method}


@validate_request(body=Note, headers={"X-Ids": "list[int]|optional"})
async def note(request):
    return JsonResponse(request.validated.body | request.validated.headers)


@api_view(["PATCH"])
@validate_request(body={"title": "str", "labels": [{"name": "str"}]}, patch_mode="merge")
def merge(request):
    return JsonResponse(request.validated.body)


@api_view(["POST"])
@validate_request
def drf_note(request, note: Body[Note]):
    return JsonResponse(note)


TYPED = {"plain": plain, "async": awaited, "drf": drf}
TYPED |= {"method": Method.as_view(), "wrapped": Wrapped.as_view()}
urlpatterns = [path(f"{name}/<int:pk>", view) for name, view in TYPED.items()]
urlpatterns += [path("single", single), path("note", note), path("merge", merge)]
urlpatterns += [path("drf-note", drf_note)]
for pattern in urlpatterns:
    transaction.non_atomic_requests(pattern.callback)


def send(client, method, url, body="", **headers):
    return client.generic(
        method, url, body and json.dumps(body), "application/json", headers=headers
    )


@pytest.mark.parametrize("name", TYPED)
def test_marked_parameters_are_filled_in(client, name):
    response = send(client, "POST", f"/{name}/7?page=3", {"qty": 2}, X_TENANT="4")
    assert response.json() == [7, 2, 3, 4]


@pytest.mark.parametrize("name", TYPED)
def test_every_fault_names_its_source(client, name):
    items = send(client, "POST", f"/{name}/7?page=x", {"qty": 0}).json()["data"]
    assert [(item["field"], item.get("source")) for item in items] == [
        ("page", "query"),
        ("x-tenant", "header"),
        ("qty", None),
    ]


def test_a_view_that_expects_an_object_always_gets_one(client):
    assert send(client, "GET", "/plain/1", x_tenant="4").status_code == 405
    assert wire(send(client, "PATCH", "/plain/1", {"a": 1}, x_tenant="4")) == [("qty", "required")]


def test_single_values_and_an_optional_body(client):
    assert client.get("/single?ids=4,5").json() == [[4, 5], 1, None, None]
    assert send(client, "POST", "/single?ids=4&page=2", if_match="a").json() == [[4], 2, "a", None]
    assert send(client, "POST", "/single?ids=4", {"qty": 2}).json()[3] == 2
    assert wire(client.get("/single?page=x")) == [("ids", "required"), ("page", "type")]


def test_a_serializer_gets_the_request_and_partial(client):
    response = send(client, "PATCH", "/note", {"text": "a"}, x_ids="1, 2")
    assert response.json() == {"text": "a", "method": "PATCH", "X-Ids": [1, 2]}
    assert client.post("/note", {"text": "a", "tags": ["x", "y"]}).json()["tags"] == ["x", "y"]
    assert wire(send(client, "POST", "/note", {"text": "long"})) == [
        ("text", "max_length"),
        ("tags", "required"),
    ]


def test_merge(client):
    assert wire(send(client, "PATCH", "/merge", {"labels": [{}]})) == [
        ("labels[0].name", "required")
    ]


def test_a_class_of_the_enclosing_function(rf):
    @dataclass
    class Local:
        n: int

    @validate_request
    def view(request, query: Query[Local]):
        return query

    assert view(rf.get("/?n=2")) == Local(2)


def test_wrong_declarations_fail_at_once():
    def unmarked(request, order: Order): ...
    def twice(request, a: Body[Order], b: Body[Order]): ...
    def bare(request, order: Body): ...
    def positional(request, order: Body[Order], /): ...
    def unknown(request, order: Body[HttpRequest]): ...
    def outside(request, order: Body[Order] | Body[Paging]): ...

    for view, message in {
        unmarked: "nothing to check",
        twice: "Remove one",
        bare: "in brackets",
        positional: "plain parameter",
        unknown: "cannot be read",
        outside: "inside the brackets",
    }.items():
        with pytest.raises(SchemaError, match=message):
            validate_request(view)
    with pytest.raises(SchemaError, match="must describe an object"):
        validate_request(headers="str")


def test_openapi():
    document = SchemaGenerator(patterns=urlpatterns).get_schema(public=True)
    validate_openapi(document)

    def parameters(url, method):
        found = document["paths"][url][method]["parameters"]
        return {(each["in"], each["name"]): each for each in found}

    def body(url, method):
        content = document["paths"][url][method]["requestBody"]["content"]
        schema = content["application/json"]["schema"]
        name = schema.get("$ref", "").rpartition("/")[2]
        return document["components"]["schemas"].get(name, {}) | schema

    for url in ("/drf/{id}", "/wrapped/{id}"):
        assert parameters(url, "post")["header", "x-tenant"]["required"]
        assert ("query", "page") in parameters(url, "post")
        assert body(url, "post")["required"] == ["qty"]
    assert parameters("/single", "get")["query", "ids"]["explode"] is False
    assert body("/drf-note", "post")["$ref"].startswith("#/components/schemas/Note")
    assert body("/merge", "patch")["properties"]["labels"]["items"]["required"] == ["name"]


def test_mypy_sees_the_class(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "use.py").write_text(
        "from mindoff_validation.decorators import Body, Query, validate_request\n"
        "class Order: ...\n"
        "@validate_request\n"
        "def add(request: object, order: Body[Order], page: Query[int] = 1) -> None:\n"
        "    reveal_type((order, page))\n"
    )
    output = run_python("-m", "mypy", tmp_path / "use.py", env={"MYPYPATH": str(ROOT)}).stdout
    assert 'Revealed type is "tuple[use.Order, int]"' in output.replace("builtins.", "")
    assert "use.py:" not in output.replace("use.py:5: note", "")
