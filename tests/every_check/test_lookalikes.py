"""The neighbours of the table's warnings: what else warns, and what must stay quiet."""

import warnings
from collections.abc import Callable
from dataclasses import make_dataclass
from typing import Annotated, Any

import pydantic
import pytest

from mindoff_validation import compile_schema
from mindoff_validation.classes import v
from mindoff_validation.decorators import Query, validate_request
from mindoff_validation.errors import SchemaWarning


def is_adult(age):
    return age >= 18


def compile_quietly(schema):
    with warnings.catch_warnings():
        warnings.simplefilter("error", SchemaWarning)
        compile_schema(schema)


@pytest.mark.parametrize("default", ["int|min:18", is_adult])
class TestACheckAsADefaultWarns:
    def test_in_an_annotated_class(self, default):
        class Person:
            name: str = +v(...)
            age: int | None = default

        with pytest.warns(SchemaWarning, match="default of 'age'"):
            compile_schema(Person)

    def test_in_a_typed_view(self, default):
        def view(request, age: Query[int] = default): ...

        with pytest.warns(SchemaWarning, match="default of 'age'"):
            validate_request(view)


@pytest.mark.parametrize(
    ("hint", "default"),
    [
        (str, "email"),
        (str, "a|b"),
        (Any, is_adult),
        (Callable, is_adult),
        (object | None, is_adult),
    ],
)
def test_a_default_that_is_a_value_is_quiet(hint, default):
    compile_quietly(make_dataclass("Options", [("option", hint, default)]))


def test_a_check_that_pydantic_skips_is_found_at_any_depth():
    class Team(pydantic.BaseModel):
        ages: list[Annotated[int, is_adult]] | None

    class Club(pydantic.BaseModel):
        teams: dict[str, Team]
        parent: "Club | None"

    with pytest.warns(SchemaWarning, match=r"Team\.ages"):
        compile_schema(Club)


def test_pydantics_own_metadata_is_quiet():
    class Person(pydantic.BaseModel):
        age: Annotated[pydantic.PositiveInt, pydantic.AfterValidator(abs), "in years"]
        names: list[Annotated[str, pydantic.Field(min_length=1)]]

    compile_quietly(Person)
