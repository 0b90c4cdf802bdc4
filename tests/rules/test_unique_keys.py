"""`unique:sku` fails each later item whose `sku` an earlier one has."""

from dataclasses import dataclass
from typing import Annotated, Literal, NamedTuple, TypedDict

import pydantic
import pytest
from django.http import QueryDict
from rest_framework import serializers

from mindoff_validation import Check, Rule, SchemaError, compile_schema, validate_schema
from mindoff_validation.drf import SchemaField
from mindoff_validation.rules import check_rule
from mindoff_validation.schema import All, Length

from ..conftest import error_of, faults, faults_of

LINE = {"sku": "int|optional|nullable", "qty": "int|optional"}
UNIQUE = Rule("list|unique:sku")


@dataclass
class Line:
    sku: Annotated[int | None, "int|nullable"] = None
    qty: int = 1


class LineDict(TypedDict, total=False):
    sku: Annotated[int | None, "int|nullable"]
    qty: int


class LineTuple(NamedTuple):
    sku: Annotated[int | None, "int|nullable"] = None
    qty: int = 1


class LineModel(pydantic.BaseModel):
    sku: int | None = None
    qty: int = 1


class LineSerializer(serializers.Serializer):
    sku = serializers.IntegerField(required=False, allow_null=True)
    qty = serializers.IntegerField(required=False)


NOTATIONS = {
    "rule dict": Rule({"items": LINE, "unique": "sku"}),
    "dataclass": Annotated[list[Line], "list|unique:sku"],
    "TypedDict": Annotated[list[LineDict], "list|unique:sku"],
    "without a type": Annotated[list[Line], "unique:sku"],
    "NamedTuple": Annotated[list[LineTuple], "list|unique:sku"],
    "pydantic": Annotated[list[LineModel], "list|unique:sku"],
    "serializer": Annotated[list[LineSerializer], "list|unique:sku"],
    "tuple": Annotated[tuple[Line, ...], "tuple|unique:sku"],
    "nullable": Annotated[list[Line | None] | None, "list|unique:sku"],
    "typed twice": Annotated[list[Line], "list[dict]|unique:sku"],
    "with a code": Annotated[list[Line], Rule("list|unique:sku", code="VALIDATION_ERR")],
    "after a check": Annotated[list[Line], "list|min:1", Check(bool), UNIQUE],
    "All": All([Line], Length(min=1), UNIQUE),
    "All, first": All(UNIQUE, [Line]),
}
CASES = [
    ([{"sku": 1}, {"sku": 2}], []),
    ([{}, {}, {"sku": None}, {"sku": None}], []),
    ([{"sku": 1}, {"sku": 2}, {"sku": "1"}, {"sku": 1}], ["lines[2].sku", "lines[3].sku"]),
    ([{"sku": 1}, {"sku": 2, "qty": "x"}, {"sku": 1}], ["lines[1].qty", "lines[2].sku"]),
    ([{"sku": "1"}, {"sku": "1", "qty": "x"}], ["lines[1].qty", "lines[1].sku"]),
    ([{"sku": "1", "qty": "x"}, {"sku": "1"}], ["lines[0].qty", "lines[1].sku"]),
    ([{"sku": "x"}, {"sku": "x"}], ["lines[0].sku", "lines[1].sku"]),
]


@pytest.mark.parametrize("notation", NOTATIONS)
@pytest.mark.parametrize(("lines", "failing"), CASES)
def test_every_notation(notation, lines, failing):
    found = faults({"lines": lines}, {"lines": NOTATIONS[notation]})
    assert [field for field, _ in found] == failing


@pytest.mark.parametrize("rule", ["list|unique:title", "list[dict]|unique:title"])
def test_items_without_a_schema(rule):
    assert faults([{"title": 1}, {"title": True}, {}, {}], rule) == []
    assert faults([{"title": [1]}, {"title": [1]}], rule) == [("[1].title", "unique")]
    assert "unique" not in dict(faults(["a", "a", 5, None], rule)).values()


@pytest.mark.parametrize("name", ["sku", "SKU"])
def test_the_path_has_the_key_of_the_client(name):
    class Model(pydantic.BaseModel):
        sku: str = pydantic.Field(validation_alias=pydantic.AliasChoices("code", "SKU"))

    by_rule = Rule({"items": {"sku": "str|alias:SKU"}, "unique": name})
    for schema in (by_rule, Annotated[list[Model], f"list|unique:{name}"]):
        assert faults([{"SKU": "a"}, {"SKU": "a"}], schema) == [("[1].SKU", "unique")]


def test_several_names_are_compared_together():
    schema = Annotated[list[Line], "list|unique:sku,qty"]
    lines = [{"sku": 1}, {"sku": 1, "qty": 2}, {}, {}, {"sku": 1, "qty": 1}]
    [failure] = error_of(validate_schema, lines, schema).failures
    assert (failure.path, failure.rule) == ((4,), "unique")
    assert failure.message == "sku, qty must not all be the same as in an earlier item"


def test_each_list_is_compared_by_itself():
    orders = [[{"sku": 1}], [{"sku": 1}], [{"sku": 2}, {"sku": 2}]]
    assert faults(orders, [NOTATIONS["dataclass"]]) == [("[2][1].sku", "unique")]


@dataclass
class Folder:
    name: str
    folders: "Annotated[list[Folder], 'list|unique:name']"


def test_a_list_of_its_own_class():
    empty = {"name": "a", "folders": []}
    tree = {"name": "a", "folders": [{"name": "a", "folders": [empty, empty]}]}
    assert faults(tree, Folder) == [("folders[0].folders[1].name", "unique")]


def test_a_union_of_objects():
    @dataclass
    class Note:
        kind: Literal["note"]

    schema = Annotated[list[Note | Line], "list|unique:sku"]
    lines = [{"kind": "note"}, {"kind": "note"}, {"sku": 1}, {"sku": "1"}]
    assert faults(lines, schema) == [("[3].sku", "unique")]


def test_a_form_and_a_serializer_field():
    schema = NOTATIONS["dataclass"]
    form = QueryDict("lines[0].sku=1&lines[5][sku]=01")
    assert faults(form, {"lines": schema}) == [("lines[5].sku", "unique")]

    class Order(serializers.Serializer):
        lines = SchemaField(schema)

    order = Order(data={"lines": [{"sku": 1}, {"sku": 1}]})
    assert faults_of(order) == [("lines[1].sku", "unique")]


def test_the_wording_is_the_users():
    schema = Annotated[list[Line], Rule("list|unique:sku", msg="is listed", rule="twice")]
    [failure] = error_of(validate_schema, [{"sku": 1}] * 2, schema).failures
    assert (failure.field, failure.rule, failure.message) == ("[1].sku", "twice", "is listed")


def test_alone_it_compares_whole_items():
    assert faults([{"sku": 1}, {"sku": 1, "qty": 2}], "list|unique") == []
    assert faults([{"sku": 1}, {"sku": 1}], "list|unique") == [(None, "unique")]


@pytest.mark.parametrize(
    "schema",
    [
        Annotated[list[Line], "list|unique:skus"],
        Annotated[list[LineModel], "list|unique:qty,skus"],
        {"lines": Annotated[list[LineDict], Rule({"type": "list", "unique": ["skus"]})]},
    ],
)
def test_a_name_that_the_items_lack_is_refused(schema):
    with pytest.raises(SchemaError, match="Did you mean 'sku'"):
        compile_schema(schema)


@pytest.mark.parametrize(
    "rule",
    [
        *["list[int]|unique:sku", "str|unique:sku", "list|unique:", "list|unique:a,"],
        *["list|unique:true", "list|unique:a|unique", {"type": "list", "unique": 1}],
        {"items": LINE, "unique": "code"},
    ],
)
def test_a_wrong_rule_is_refused(rule):
    with pytest.raises(SchemaError, match="unique"):
        check_rule(rule)
