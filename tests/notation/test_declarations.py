"""A declaration runs, or the developer is told."""

import json
from dataclasses import dataclass
from typing import Annotated, Literal

import pydantic
import pytest
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.test import RequestFactory
from django.urls import path
from drf_spectacular.generators import SchemaGenerator
from rest_framework import serializers
from rest_framework.views import APIView

from mindoff_validation import Check, Rule, SchemaError, SchemaValidator, compile_schema
from mindoff_validation.decorators import Body, Headers, Query, validate_request
from mindoff_validation.errors import SchemaWarning
from mindoff_validation.schema import REMOVE_EXTRA, All, Any, Email, Maybe, Required, Schema

from ..conftest import faults

pytestmark = pytest.mark.filterwarnings("error::mindoff_validation.errors.SchemaWarning")


@pytest.mark.parametrize(
    ("define", "advice"),
    [
        (lambda: Annotated[int, "min:1|max:9"], "starts with its type"),
        (lambda: Annotated[int, "min: 1"], "starts with its type"),
        (lambda: Annotated[str, "strip"], "starts with its type"),
        (lambda: Annotated[int, "itn|min:1"], "not a type"),
        (lambda: Annotated[int, pydantic.Field(alias="b")], "alias"),
        (lambda: Annotated[int, pydantic.Field(validation_alias="b")], "alias"),
        (lambda: Annotated[int, Rule("int|alias:b")] | str, "whole union"),
        (lambda: All({"low": "int|min:1"}), "Write Rule"),
        (lambda: All("email", str), "Write Rule"),
        (lambda: Maybe("int"), "Write Rule"),
        (lambda: Any("int:1:to:5", None), "Write Rule"),
        (lambda: Schema(["list[int]"]), "Write Rule"),
        (lambda: Schema("int|mni:1"), "Write Rule"),
        (lambda: Schema("itn|min:1"), "Write Rule"),
    ],
)
def test_what_would_be_ignored_or_misread_warns(define, advice):
    with pytest.raises(SchemaWarning, match=advice):
        compile_schema({"a": define()})


def test_descriptions_and_constants_do_not_warn():
    compile_schema(Annotated[int, "title", "format: any will do", "width | height"])
    Schema({"type": "email", "a": Any("email", "phone", "date|time"), "b": Literal["int|min:1"]})


def test_a_validator_that_rejects_checks_all_that_it_stores():
    days = Rule({"items": "str", "depends_on": {"field": "freq", "value": "weekly"}})
    check = SchemaValidator([{"freq": "str", "days": days}], unknown="reject")
    check([{"freq": "daily"}, {"freq": "daily", "days": ["mo"]}])
    with pytest.raises(ValidationError, match="days"):
        check([{"freq": "daily", "days": {"junk": 1}}])
    with pytest.raises(SchemaWarning, match="REMOVE_EXTRA"):
        SchemaValidator({"a": Schema({"b": int}, extra=REMOVE_EXTRA)}, unknown="reject")


@pytest.mark.parametrize(
    ("data", "failures"),
    [
        ({"email": "a@example.com"}, []),
        ({"phone": 1}, []),
        ({"email": "a"}, [("email", "email")]),
        ({}, [(None, "required")]),
    ],
)
def test_one_of_several_keys_may_have_its_own_entry(data, failures):
    assert faults(data, Schema({Required(Any("email", "phone")): int, "email": Email})) == failures


@pytest.mark.parametrize("default", [Rule("int"), Check(bool), Email, pydantic.Field(1, le=9)])
@pytest.mark.parametrize("mark", [Query, Headers, Body])
def test_a_schema_is_no_default_for_a_parameter(mark, default):
    def view(request, size: mark[int] = default): ...

    with pytest.raises(SchemaError, match="annotation"):
        validate_request(view)


def test_a_rule_on_a_parameter_without_a_mark_warns():
    rule = Rule("int|max:9")

    def view(request, page: Query[int], size: int = rule): ...

    with pytest.raises(SchemaWarning, match="not marked"):
        validate_request(view)


def test_the_alias_of_a_rule_names_a_parameter():
    @validate_request
    def view(
        request,
        size: Query[Annotated[int, Rule("int|alias:per-page")]] | None,
        key: Headers[Annotated[str, "str|alias:X-Api-Key"]],
    ):
        return HttpResponse(f"{size} {key}")

    assert view(RequestFactory().get("/?per-page=3", headers={"X-Api-Key": "k"})).content == b"3 k"


@dataclass
class Seat:
    row: int
    number: int = 1


class SeatSerializer(serializers.Serializer):
    row = serializers.IntegerField()


def patched(data, **options):
    @validate_request(methods=["PATCH"], **options)
    def view(request, seat: Body[Seat]):
        return HttpResponse(repr(seat))

    return view(RequestFactory().patch("/", json.dumps(data), "application/json"))


def test_an_object_becomes_a_dict_only_by_choice_or_with_a_warning():
    assert patched({"row": 2}, patch_mode="whole").content == b"Seat(row=2, number=1)"
    assert patched({"number": 2}, patch_mode="whole").status_code == 400
    assert patched({"row": 2}, patch_mode="merge").content == b"{'row': 2}"
    with pytest.warns(SchemaWarning, match="'seat'.*whole"):
        assert patched({"row": 2}).content == b"{'row': 2}"


@pytest.mark.parametrize("body", [Seat, SeatSerializer, {"row": int}])
@pytest.mark.parametrize(("mode", "required"), [("whole", ["row"]), ("merge", None)])
def test_openapi_says_whether_a_patch_is_whole(body, mode, required):
    class Seats(APIView):
        @validate_request(body=body, patch_mode=mode)
        def patch(self, request): ...

    document = SchemaGenerator(patterns=[path("seats", Seats.as_view())]).get_schema(public=True)
    content = document["paths"]["/seats"]["patch"]["requestBody"]["content"]
    schema = content["application/json"]["schema"]
    if "$ref" in schema:
        schema = document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    assert schema.get("required") == required
