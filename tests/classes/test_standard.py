from __future__ import annotations

from dataclasses import InitVar, dataclass, field
from datetime import date
from typing import Annotated, ClassVar, NotRequired, Required, TypedDict

import pytest

from mindoff_validation import Rule, validate_schema
from mindoff_validation.classes import v, validate_dict

from ..conftest import ROOT, faults, run_python


@dataclass
class Order:
    email: Annotated[str | None, Rule("email")]
    lines: Annotated[list[Line], Rule("list|min:1")]
    date: date | None = None
    tags: list[str] = field(default_factory=list)
    kind: ClassVar[str] = "order"


@dataclass(kw_only=True)
class Line:
    qty: Annotated[int, Rule("int|min:1")]
    scale: InitVar[int] = 1
    total: int = field(init=False)

    def __post_init__(self, scale):
        self.total = self.qty // scale


class Tree(TypedDict):
    name: str
    kids: NotRequired[list[Tree]]


class Loose(TypedDict, total=False):
    a: Required[int]
    b: int


class Person:
    pet: Annotated[Pet | None, v()] = None


class Pet:
    owner: Person | None = v()


def test_a_dataclass():
    data = {"email": None, "lines": [{"qty": "4"}], "date": "2025-03-04"}
    order = validate_schema(data, Order)
    assert order == Order(None, [Line(qty=4)], date(2025, 3, 4))
    assert validate_schema(order, Order) == order
    assert validate_schema({"tags": []}, Order, validation_mode="basic") == {"tags": []}


@pytest.mark.parametrize(
    ("data", "schema", "expected"),
    [
        ({"email": "a", "lines": []}, Order, [("email", "email"), ("lines", "length")]),
        ({"lines": [{"qty": 0}]}, Order, [("email", "required"), ("lines[0].qty", "range")]),
        ([{"qty": 1, "scale": 0}], list[Line], [("[0]", "invalid")]),
        ({"name": "", "kids": [{"name": ""}, {}]}, Tree, [("kids[1].name", "required")]),
        ({}, Loose, [("a", "required")]),
        ({"pet": {"owner": {"pet": 5}}}, Person, [("pet.owner.pet", "type")]),
    ],
)
def test_faults(data, schema, expected):
    assert faults(data, schema) == expected


def test_classes_have_the_depth_guard():
    cycle = {"name": ""}
    cycle.update(kids=[cycle, cycle], pet=cycle, owner=cycle)
    assert [rule for schema in (Tree, Person) for _, rule in faults(cycle, schema)] == ["depth"] * 2
    assert validate_dict(Person, cycle).context.remainders.keys() == {"name", "kids", "owner"}


def test_a_class_in_a_function_can_name_a_later_one():
    class First:
        later: Later = v()

    class Later:
        a: int = v()

    assert validate_dict(First, {"later": {"a": "1"}}).get().later.a == 1


def test_mypy_knows_the_result_and_every_keyword(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "use.py").write_text(
        "from dataclasses import dataclass\n"
        "from mindoff_validation import mo_validation_kit as kit, validate_schema\n"
        "@dataclass\nclass Order: ...\n"
        "reveal_type(validate_schema({}, Order))\n"
        "kit.ensure_in(1, [], is_agregate=True)\n"
    )
    output = run_python("-m", "mypy", tmp_path / "use.py", env={"MYPYPATH": str(ROOT)}).stdout
    assert 'Revealed type is "use.Order"' in output
    assert 'did you mean "is_aggregate"' in output
