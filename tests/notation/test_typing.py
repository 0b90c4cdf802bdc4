import enum
import sys
import typing
from dataclasses import InitVar, dataclass, make_dataclass
from typing import Annotated, Generic, TypeVar

import pytest
from django.http import QueryDict
from typing_extensions import TypeAliasType, TypedDict

from mindoff_validation import Rule, SchemaError, compile_schema, validate_schema
from mindoff_validation.classes import v, validate_dict
from mindoff_validation.schema import Coerce

from ..conftest import faults

T, U = TypeVar("T"), TypeVar("U")
Whole, Either = TypeVar("Whole", bound="int"), TypeVar("Either", int, bool)


@dataclass
class Page(Generic[T]):
    items: list[T]
    next: "Page[T] | None" = None


@dataclass
class Swapped(Page[U], Generic[T, U]):
    note: T | None = None


@dataclass
class Numbers(Swapped[str, int]):
    pass


class Slot(TypedDict, Generic[T]):
    items: "list[T]"


class IntSlot(Slot[int]):
    pass


class Deeper(IntSlot):
    pass


class Basket(Generic[T]):
    items: list[T] = +v()


Several = TypeAliasType("Several", list[T], type_params=(T,))
OF_INTEGERS = [Page[int], Numbers, Slot[int], IntSlot, Deeper, Basket[int], Page[Whole]]
OF_INTEGERS += [Page[Either], {"items": Several[int]}]


@pytest.mark.parametrize("schema", OF_INTEGERS, ids=str)
def test_a_type_variable_is_checked_as_what_it_was_given(schema):
    assert faults({"items": [1]}, schema) == []
    assert faults({"items": ["x"]}, schema) == [("items[0]", "type")]


def test_one_class_with_two_arguments_and_recursion():
    data = {"items": [], "next": {"items": [1]}}
    found = faults({"a": data, "b": data, "c": data}, {"a": Page[int], "b": Page[str], "c": Page})
    assert found == [("b.next.items[0]", "type")]
    assert validate_dict(Basket[int], {"items": ["1"]}).get().items == [1]


def test_a_typed_dict_whose_arguments_are_lost_is_never_left_unchecked():
    class Base(typing.TypedDict, Generic[T]):
        item: T

    class Middle(Base[int]):
        pass

    class Last(Middle):
        pass

    if sys.version_info < (3, 12):
        with pytest.raises(SchemaError, match="typing_extensions"):
            compile_schema(Last)
    else:
        assert faults({"item": "x"}, Last) == [("item", "type")]


def defined(source):
    names = {"__name__": __name__, "dataclass": dataclass}
    exec(source, names)
    return names["Box"]


@pytest.mark.skipif(sys.version_info < (3, 12), reason="needs the syntax for type parameters")
@pytest.mark.parametrize("start", ["", "from __future__ import annotations\n"])
def test_type_parameters(start):
    box = defined(start + "@dataclass\nclass Box[Item: int | str]:\n item: Item")
    assert [bool(faults({"item": 1}, each)) for each in (box, box[int], box[str])] == [0, 0, 1]
    assert faults({"item": None}, box) == [("item", "type")]
    with pytest.raises(SchemaError, match="Nowhere"):
        compile_schema(defined("type Box = list[Nowhere]"))


def test_an_unknown_name():
    name = "Nowhere" if sys.version_info >= (3, 14) else "'Nowhere'"
    for body in (f"@dataclass\nclass Box:\n a: {name}", f"class Box:\n a: {name}\n b = v"):
        box = defined("from mindoff_validation.classes import v as _v; v = _v()\n" + body)
        with pytest.raises(SchemaError, match="Nowhere"):
            compile_schema(box)


def test_a_tuple_with_a_part_of_any_length():
    for rest in (*tuple[str, ...], typing.Unpack[tuple[str, ...]]):
        schema = tuple[int, rest, bool]
        assert validate_schema([1, "a", "b", True], schema) == (1, "a", "b", True)
        assert faults([1, True], schema) == []
        assert faults([1, 2, "b", 3], schema) == [("[1]", "type"), ("[3]", "type")]
        assert faults([1], schema) == [(None, "length")]


def test_a_rules_default_behind_another_name():
    rule = Annotated[int, Rule("int|default:1")]
    for schema in (TypeAliasType("Qty", rule), typing.NewType("Qty", rule), rule | None):
        assert validate_schema({}, {"qty": schema}) == {"qty": 1}


def test_bare_typing_forms():
    for form in (typing.LiteralString, typing.Final, InitVar, typing.AnyStr):
        assert faults({"a": "x"}, make_dataclass("Row", [("a", form)])) == []
    for form in (typing.Never, typing.Optional, typing.Literal):
        with pytest.raises(SchemaError):
            compile_schema({"a": form})


@pytest.mark.parametrize("base", [enum.Flag, enum.IntFlag])
def test_combined_flags(base):
    access = base("Access", ["READ", "WRITE"])
    both = access.READ | access.WRITE
    for schema in (access, Coerce(access)):
        assert validate_schema(3, schema) == validate_schema(both, schema) == both
        assert validate_schema(QueryDict("a=3"), {"a": schema}) == {"a": both}
        assert faults(4, schema) == faults(-1, schema) == faults(True, schema) == [(None, "in")]
    assert validate_dict(type("Row", (), {"a": v(access)}), {"a": "READ|WRITE"}).get().a == both
