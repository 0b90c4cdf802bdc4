"""The value that a field waits for means what it would mean in the input."""

import enum
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Annotated
from uuid import UUID

import pytest

from mindoff_validation import Rule, SchemaError, compile_schema, validate_schema
from mindoff_validation.schema import All, Coerce

from ..conftest import faults

ID = "550e8400-e29b-41d4-a716-446655440000"
Plan = enum.Enum("Plan", {"FREE": "free", "PAID": "paid"})


def waiting_for(value):
    return Rule({"type": "str", "depends_on": {"field": "a", "value": value}})


@pytest.mark.parametrize(
    ("sibling", "value", "same", "other"),
    [
        ("decimal", 0.5, "0.50", "0.51"),
        ("decimal", 0.1, 0.1, "0.10000000000000001"),
        ("decimal", "2.5", 2.5, 2),
        ("float", Decimal("0.1"), 0.1, 0.2),
        ("int", "5", 5, 6),
        ("bool", "yes", True, False),
        ("date", "2025-03-04", "4 March 2025", "2025-03-05"),
        (date, date(2025, 3, 4), "2025-03-04", "2025-03-05"),
        ("uuid", UUID(ID), ID.upper(), "6" + ID[1:]),
        (UUID | None, ID, ID, None),
        (Plan, "paid", "paid", "free"),
        (Plan, Plan.PAID, "paid", "free"),
        ("str|lower", "Admin", "ADMIN", "user"),
        ("int|nullable", None, None, 0),
        (Rule({"type": "decimal", "transform": lambda text: text[1:]}), "1.5", "$1.5", "$2"),
        (All(Coerce(int), lambda number: [number]), [5], "5", "6"),
    ],
)
def test_the_value_takes_the_siblings_type(sibling, value, same, other):
    schema = {"a": sibling, "b": waiting_for(value)}
    assert faults({"a": same}, schema) == [("b", "required")]
    assert faults({"a": other}, schema) == []


@pytest.mark.parametrize(
    ("sibling", "value", "cause"),
    [
        ("str|in:admin,user", "admni", "must be one of: admin, user"),
        (int, "5", "integer"),
        ("int|max:3", 4, "at most 3"),
    ],
)
def test_a_value_that_the_sibling_never_has_is_refused(sibling, value, cause):
    with pytest.raises(SchemaError, match=f"depends_on waits for .*{cause}") as raised:
        compile_schema({"a": sibling, "b": waiting_for(value)})
    assert raised.value.path == ("b",)


def test_a_class_may_wait_for_a_default_that_input_cannot_give():
    @dataclass
    class Form:
        b: Annotated[str, waiting_for(0)]
        a: Annotated[int, Rule("int|min:1")] = 0

    assert faults({}, Form) == [("b", "required")]
    assert validate_schema({"a": 1, "b": "x"}, Form) == Form(None, 1)
