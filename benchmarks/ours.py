"""The order in each of our notations."""

from dataclasses import dataclass
from typing import Annotated, TypedDict

from mindoff_validation import MindoffValidationError, Rule, compile_schema, validate_schema
from mindoff_validation.classes import v, validate_dict, x
from mindoff_validation.rules import validate_data
from mindoff_validation.schema import All, Length, Match, Range, Schema

from .harness import Contender
from .payloads import SKU, WHOLE_SKU

LINE = {"sku": f"str|re:{SKU}", "qty": "int|between:1,99", "price": "float|min:0"}
HEAD = {
    "reference": "str|between:3,32",
    "priority": "int",
    "paid": "bool",
    "customer": {"name": "str", "city": "str", "age": "int", "member": "bool"},
}
FIELD_MAP = HEAD | {"lines": [LINE]}
COMPILED = compile_schema(FIELD_MAP)
# validatedata's patterns are anchored at the start only.
_MIRROR_LINE = {"type": "dict", "fields": LINE | {"sku": f"str|re:{SKU}$"}}
MIRROR = HEAD | {"lines": {"type": "list", "items": _MIRROR_LINE}}


def schema_object(schema, all_of, length, match, within):
    """Written once for us and for probatio, whose names are the same."""
    line = {
        "sku": all_of(str, match(WHOLE_SKU)),
        "qty": all_of(int, within(min=1, max=99)),
        "price": all_of(float, within(min=0)),
    }
    definition = {
        "reference": all_of(str, length(min=3, max=32)),
        "priority": int,
        "paid": bool,
        "customer": {"name": str, "city": str, "age": int, "member": bool},
        "lines": [line],
    }
    return schema(definition, required=True)


class Customer:
    name: str = +v()
    city: str = +v()
    age: int = +v()
    member: bool = +v()


class Line:
    sku: Annotated[str, +v(), Rule(LINE["sku"])]
    qty: int = +v(..., x >= 1, x <= 99)
    price: float = +v(..., x >= 0)


class Order:
    reference: str = +v(..., x.len >= 3, x.len <= 32)
    priority: int = +v()
    paid: bool = +v()
    customer: Customer = +v()
    lines: list[Line] = +v()


class VerifiedLine(Line):
    qty: int = +v(..., lambda qty: 1 <= qty <= 99)


class VerifiedOrder(Order):
    lines: list[VerifiedLine] = +v()


def standard(make):
    """The order as dataclasses or as TypedDicts."""

    def checked(cls, rule):
        return Annotated[cls, Rule(rule)]

    line = {
        name: checked(cls, LINE[name]) for name, cls in zip(LINE, (str, int, float), strict=True)
    }
    customer = {"name": str, "city": str, "age": int, "member": bool}
    return make(
        "Order",
        {
            "reference": checked(str, HEAD["reference"]),
            "priority": int,
            "paid": bool,
            "customer": make("Customer", customer),
            "lines": list[make("Line", line)],
        },
    )


def _dataclass(name, annotations):
    return dataclass(type(name, (), {"__annotations__": annotations}))


def through_validate_schema(schema) -> Contender:
    return Contender(
        lambda data: validate_schema(data, schema), MindoffValidationError, lambda error: error.data
    )


CONTENDERS = {
    "ours: compiled": through_validate_schema(COMPILED),
    "ours: uncompiled dict": through_validate_schema(FIELD_MAP),
    "ours: validate_data": Contender(lambda data: validate_data(data, MIRROR)),
    "ours: Schema": Contender(
        schema_object(Schema, All, Length, Match, Range), MindoffValidationError
    ),
    "ours: TypedDict": through_validate_schema(standard(TypedDict)),
    "ours: dataclass": through_validate_schema(standard(_dataclass)),
    "ours: annotated class": Contender(lambda data: validate_dict(Order, data)),
    "ours: annotated class, with a lambda": Contender(
        lambda data: validate_dict(VerifiedOrder, data)
    ),
}
