from dataclasses import dataclass
from datetime import date, time, timedelta
from typing import Annotated

from mindoff_validation import Rule, compile_schema
from mindoff_validation.schema import Optional, Self

ADDRESS = {"street": "str|min:1|max:100", "postcode": "str|re:[0-9]{5}"}

LINE = {
    "sku": "str|re:[A-Z]{3}-[0-9]{3}",
    "qty": "int|between:1,99",
    "price": "decimal|between:0,100000|places:2",
}

QUOTE = compile_schema(
    {
        "reference": "str|min:3|max:20",
        "customer": {"email": "email", "age": int},
        "lines": Rule({"type": "list", "range": (1, 100), "items": LINE}),
    }
)

COMMENT = compile_schema({"text": "str|min:1|max:2000", Optional("replies", default=list): [Self]})


@dataclass
class Pickup:
    day: Annotated[date, Rule("day")]
    starts: Annotated[time, "time|between:08:00,18:00|alias:from"]
    wait: Annotated[timedelta, "duration|between:0,PT2H"] = timedelta(minutes=30)


OrderIds = Annotated[list[int], "list[int|gt:0]|split|max:20"]
