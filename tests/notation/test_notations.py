"""One table of cases, through every notation."""

from dataclasses import dataclass
from typing import Annotated, Literal, TypedDict

import pytest
from django.urls import path

from mindoff_validation import Rule, validate_schema
from mindoff_validation.classes import v, x
from mindoff_validation.schema import All, Email, In, Length, Range, Schema

from ..conftest import faults, wire

Name, Mail = Annotated[str, Rule("str|min:3")], Annotated[str, Rule("email")]


@dataclass
class DataLine:
    qty: Annotated[int, Range(1, 99)]


@dataclass
class DataOrder:
    name: Name
    email: Mail
    size: Literal["s", "l"]
    lines: list[DataLine]


class TypedLine(TypedDict):
    qty: Annotated[int, Rule("int|between:1,99")]


class TypedOrder(TypedDict):
    name: Name
    email: Mail
    size: Literal["s", "l"]
    lines: list[TypedLine]


class ClassLine:
    qty: int = +v(..., x >= 1, x <= 99)


class ClassOrder:
    name: str = +v(..., x.len >= 3)
    email: str = +v(Email())
    size: str = +v(..., x.in_("s", "l"))
    lines: list[ClassLine] = +v()


NOTATIONS = {
    "field map": {
        "name": "str|min:3",
        "email": "email",
        "size": "str|in:s,l",
        "lines": [{"qty": "int|between:1,99"}],
    },
    "rule dict": Rule(
        {
            "fields": {
                "name": {"type": "str", "range": (3, "any")},
                "email": {"type": "email"},
                "size": {"type": "str", "options": ("s", "l")},
                "lines": {"items": {"qty": {"type": "int", "range": (1, 99)}}},
            }
        }
    ),
    "Schema": Schema(
        {
            "name": All(str, Length(min=3)),
            "email": Email(),
            "size": In(["s", "l"]),
            "lines": [{"qty": All(int, Range(1, 99))}],
        },
        required=True,
    ),
    "annotated class": ClassOrder,
    "dataclass": DataOrder,
    "TypedDict": TypedOrder,
}
GOOD = {"name": "ada", "email": "a@example.com", "size": "s", "lines": [{"qty": 1}]}
CASES = [
    (GOOD, []),
    (None, [(None, "type")]),
    ({}, [(name, "required") for name in GOOD]),
    (GOOD | {"name": "a", "email": "a"}, [("name", "length"), ("email", "email")]),
    (GOOD | {"name": 5, "email": None}, [("name", "type"), ("email", "type")]),
    (GOOD | {"name": "ada\0"}, [("name", "type")]),
    (GOOD | {"size": "m", "lines": {"qty": 1}}, [("size", "in"), ("lines", "type")]),
    (
        GOOD | {"lines": [{"qty": 100}, {"qty": True}, {}, 5]},
        [
            ("lines[0].qty", "range"),
            ("lines[1].qty", "type"),
            ("lines[2].qty", "required"),
            ("lines[3]", "type"),
        ],
    ),
]


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize(("data", "expected"), CASES)
def test_the_same_paths_and_rules(notation, data, expected):
    assert faults(data, NOTATIONS[notation]) == expected


@pytest.mark.parametrize("notation", NOTATIONS)
def test_basic_mode_and_unknown_keys(notation):
    data, options = {"lines": [{"qyt": 1}]}, {"validation_mode": "basic", "unknown": "reject"}
    assert faults(data, NOTATIONS[notation], **options) == [("lines[0].qyt", "unknown")]


class Holder:
    line: DataLine = +v()
    note: Annotated[dict, Rule({"fields": {"text": "str|min:1"}})]


MIXED = Schema({"a": Rule({"fields": {"n": "int", "held": list[Holder]}})})


def mixed(request):
    data = {"a": {"n": "x", "held": [{"line": {"qty": 0}, "note": {"text": ""}}]}}
    return MIXED(data) if "called" in request.GET else validate_schema(data, MIXED)


urlpatterns = [path("", mixed)]


@pytest.mark.urls(__name__)
@pytest.mark.django_db
def test_nested_notations_report_through_the_middleware(client):
    response = client.get("/")
    assert (response.status_code, response.json()["message"]["code"]) == (400, "INVALID_PAYLOAD")
    assert wire(response) == [
        ("a.n", "type"),
        ("a.held[0].line.qty", "range"),
        ("a.held[0].note.text", "length"),
    ]
    assert client.get("/?called").json() == response.json()
