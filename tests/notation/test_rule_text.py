"""Text in `Annotated` runs if it is a rule, warns if it nearly is, and is otherwise ignored."""

from dataclasses import make_dataclass
from datetime import date, datetime
from decimal import Decimal
from ipaddress import IPv4Address
from typing import Annotated, Any, NewType, NotRequired, TypedDict
from uuid import UUID

import pydantic
import pytest
from django.http import HttpResponse

from mindoff_validation import compile_schema, validate_schema
from mindoff_validation.classes import v
from mindoff_validation.decorators import Query, validate_request
from mindoff_validation.errors import SchemaWarning

from ..conftest import faults

pytestmark = pytest.mark.filterwarnings("error")

EMAIL_RULES = ["email", "required|email", "email|required", "email|strip", "required|email|max:99"]
PLACES = {
    "field map": lambda hint: {"a": hint},
    "dataclass": lambda hint: make_dataclass("Row", [("a", hint)]),
    "TypedDict": lambda hint: TypedDict("Row", {"a": NotRequired[hint | None]}),
    "class": lambda hint: type("Row", (), {"__annotations__": {"a": hint}, "a": +v(...)}),
    "union": lambda hint: {"a": hint | int},
}


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
@pytest.mark.parametrize("rule", EMAIL_RULES)
def test_a_rule_runs_in_every_place(place, rule):
    schema = place(Annotated[str, rule])
    assert faults({"a": "ada@example.com"}, schema) == []
    assert [field for field, _ in faults({"a": "nowhere"}, schema)] == ["a"]


@pytest.mark.parametrize("rule", EMAIL_RULES)
def test_a_rule_runs_in_a_typed_view(rf, rule):
    @validate_request
    def view(request, to: Query[Annotated[str, rule]]):
        return HttpResponse()

    assert view(rf.get("/", {"to": "ada@example.com"})).status_code == 200
    assert view(rf.get("/", {"to": "nowhere"})).status_code == 400


@pytest.mark.parametrize(
    ("schema", "good", "bad"),
    [
        (list[Annotated[str, "slug"]], ["a-b"], ["a b"]),
        (Annotated[str | None, "url"], None, "a"),
        (Annotated[NewType("Address", str), "email"], "a@example.com", "a"),
        (Annotated[Any, "email"], "a@example.com", "a"),
        (Annotated[int, "int:1:to:5"], 5, 6),
        (Annotated[int, "even"], 2, 3),
        (Annotated[str, "regex:[a-z]+ [a-z]+"], "a b", "a"),
        (Annotated[list[str], "list[email]"], ["a@example.com"], ["a"]),
        (Annotated[Decimal, "int"], 1, 1.5),
        (Annotated[UUID, "uuid"], str(UUID(int=1)), "a"),
        (Annotated[IPv4Address, "ip"], "192.0.2.1", "a"),
        (Annotated[date, "date"], "2030-01-02", "a"),
        (Annotated[datetime, "date"], "2030-01-02T10:00Z", "a"),
    ],
)
def test_a_rule_without_a_modifier_runs(schema, good, bad):
    assert faults(good, schema) == []
    assert faults(bad, schema)


@pytest.mark.parametrize(
    "text",
    [
        *["emial", "Email", "e-mail", "ulr", "requried|email", "required|emial", "string|email"],
        *["email|strpi", "required|string|max:255", "required,email", "nullable|email"],
        "^[0-9]{15}$",
        *["min:2", "mni:2", "max_length=5", "str:min:2", "str min:2", "list[itn]", "regex"],
        *["day", "int", "file"],  # Rules that would refuse all text.
    ],
)
def test_a_near_miss_warns_and_does_not_run(text):
    with pytest.warns(SchemaWarning, match="will not run"):
        assert validate_schema("x", Annotated[str, text]) == "x"


@pytest.mark.parametrize("cls", [str, int])
@pytest.mark.parametrize(
    "text",
    [
        *["", "name", "title", "price", "event", "zip", "emails", "days", "required", "unit:kg"],
        *["email address", "Email of the customer", "optional email", "date: of birth", "yes|no"],
        *["time | in whole seconds", "date, time", "https://example.com/docs"],
    ],
)
def test_prose_is_ignored(cls, text):
    assert validate_schema(cls(1), Annotated[cls, text]) == cls(1)


@pytest.mark.parametrize(
    "define",
    [
        lambda hint: make_dataclass("Row", [("a", hint, "")]),
        lambda hint: TypedDict("Row", {"a": hint}, total=False),
    ],
)
def test_required_on_a_key_that_may_be_left_out_warns(define):
    with pytest.warns(SchemaWarning, match="says required"):
        compile_schema(define(Annotated[str, "required|email"]))


@pytest.mark.parametrize("rule", EMAIL_RULES)
def test_a_rule_that_pydantic_skips_warns(rule):
    with pytest.warns(SchemaWarning, match="pydantic does not run"):
        compile_schema(pydantic.create_model("Row", a=(Annotated[str, rule], ...)))
