"""In a form, a query or a cell, `Literal[True]` reads what `bool` reads."""

import io
from typing import Literal

import pydantic
import pytest
from django.http import QueryDict

from mindoff_validation import validate_schema
from mindoff_validation.drf import SchemaSerializer
from mindoff_validation.imports import validate_rows
from mindoff_validation.schema import Schema

from ..conftest import faults, faults_of


class Terms(pydantic.BaseModel):
    box: Literal[True]


TICKED = [
    {"box": Literal[True]},
    {"box": Literal[True] | None},
    {"box": Literal[True, "later"]},
    {"box": Literal[True] | list[int]},
    Schema({"box": True}),
]


@pytest.mark.parametrize("schema", [*TICKED, Terms])
@pytest.mark.parametrize("text", ["on", "1", "Yes", "TRUE"])
def test_a_ticked_box(schema, text):
    assert dict(validate_schema(QueryDict(f"box={text}"), schema))["box"] is True
    assert faults({"box": text}, schema)


@pytest.mark.parametrize("schema", [*TICKED, Terms])
@pytest.mark.parametrize("text", ["off", "0", "maybe"])
def test_anything_else_fails(schema, text):
    assert faults(QueryDict(f"box={text}"), schema)


@pytest.mark.parametrize("schema", TICKED[:3])
def test_cells(schema):
    rows = validate_rows(io.StringIO("box\nTRUE\nyes\n1\nno\n"), schema)
    assert [row.ok for row in rows] == [True, True, True, False]


def test_a_choice_that_is_spelt_so_comes_first():
    schema = {"box": list[Literal[True, 1, "on"]]}
    boxes = validate_schema(QueryDict("box=1&box=on&box=yes"), schema)["box"]
    assert list(map(repr, boxes)) == ["1", "'on'", "True"]


@pytest.mark.parametrize(
    ("box", "failures"),
    [(Literal[True], [("box", "required")]), (Literal[False], []), (Literal[True, False], [])],
)
def test_a_clear_box(box, failures):
    class Form(SchemaSerializer):
        class Meta:
            schema = {"box": box}

    assert faults_of(Form(data=QueryDict())) == failures
