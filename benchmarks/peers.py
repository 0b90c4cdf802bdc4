"""The order in other libraries, and by hand."""

import math
import re
import sys
from typing import Annotated

import dhampyr
import msgspec
import pydantic
import validatedata
from dhampyr import v

from .drf_serializers import DRF, through_drf
from .harness import Contender
from .ours import MIRROR, schema_object
from .payloads import SKU, WHOLE_SKU

if sys.version_info >= (3, 12):
    import probatio
else:
    probatio = None  # It has no release for this Python.

is_sku = re.compile(SKU).fullmatch


class PydanticCustomer(pydantic.BaseModel):
    name: str
    city: str
    age: int
    member: bool


class PydanticLine(pydantic.BaseModel):
    sku: str = pydantic.Field(pattern=WHOLE_SKU)
    qty: int = pydantic.Field(ge=1, le=99)
    price: float = pydantic.Field(ge=0)


class PydanticOrder(pydantic.BaseModel):
    reference: str = pydantic.Field(min_length=3, max_length=32)
    priority: int
    paid: bool
    customer: PydanticCustomer
    lines: list[PydanticLine]


class MsgspecCustomer(msgspec.Struct):
    name: str
    city: str
    age: int
    member: bool


class MsgspecLine(msgspec.Struct):
    sku: Annotated[str, msgspec.Meta(pattern=WHOLE_SKU)]
    qty: Annotated[int, msgspec.Meta(ge=1, le=99)]
    price: Annotated[float, msgspec.Meta(ge=0)]


class MsgspecOrder(msgspec.Struct):
    reference: Annotated[str, msgspec.Meta(min_length=3, max_length=32)]
    priority: int
    paid: bool
    customer: MsgspecCustomer
    lines: list[MsgspecLine]


def _exactly(cls):
    # dhampyr's own bool() and str() would accept anything.
    return v(lambda value: value, lambda value: type(value) is cls)


class DhampyrCustomer:
    name: str = +_exactly(str)
    city: str = +_exactly(str)
    age: int = +v()
    member: bool = +_exactly(bool)


class DhampyrLine:
    sku: str = +v(..., lambda sku: is_sku(sku) is not None)
    qty: int = +v(..., lambda qty: 1 <= qty <= 99)
    price: float = +v(..., lambda price: price >= 0)


class DhampyrOrder:
    reference: str = +v(..., lambda text: 3 <= len(text) <= 32)
    priority: int = +v()
    paid: bool = +_exactly(bool)
    customer: DhampyrCustomer = +v()
    lines: list[DhampyrLine] = +v()


def by_hand(data):
    """Straight-line Python that checks and copies, and stops at the first fault."""
    reference, priority, paid = data["reference"], data["priority"], data["paid"]
    customer = data["customer"]
    name, city, age, member = (
        customer["name"],
        customer["city"],
        customer["age"],
        customer["member"],
    )
    if not (type(reference) is str and 3 <= len(reference) <= 32 and type(priority) is int):
        raise ValueError
    if not (type(name) is str and type(city) is str and type(age) is int):
        raise ValueError
    if not (type(paid) is bool and type(member) is bool and type(data["lines"]) is list):
        raise ValueError
    lines = []
    for line in data["lines"]:
        sku, qty, price = line["sku"], line["qty"], line["price"]
        if not (type(sku) is str and is_sku(sku) and type(qty) is int and 1 <= qty <= 99):
            raise ValueError
        if not (type(price) is float and 0.0 <= price < math.inf):
            raise ValueError
        lines.append({"sku": sku, "qty": qty, "price": price})
    customer = {"name": name, "city": city, "age": age, "member": member}
    return {
        "reference": reference,
        "priority": priority,
        "paid": paid,
        "customer": customer,
        "lines": lines,
    }


def through_pydantic(model) -> Contender:
    return Contender(model.model_validate, pydantic.ValidationError, lambda error: error.errors())


CONTENDERS = {
    "pydantic": through_pydantic(PydanticOrder),
    "msgspec": Contender(lambda data: msgspec.convert(data, MsgspecOrder), msgspec.ValidationError),
    "hand-written": Contender(by_hand, Exception),
    "DRF": through_drf(DRF.Order),
    "validatedata": Contender(lambda data: validatedata.validate_data(data, MIRROR).ok),
    "dhampyr": Contender(lambda data: dhampyr.validate_dict(DhampyrOrder, data)),
}
if probatio:
    _parts = (probatio.Schema, probatio.All, probatio.Length, probatio.Match, probatio.Range)
    CONTENDERS["probatio"] = Contender(schema_object(*_parts), probatio.Invalid)
