"""The order: three scalar fields, a customer of four, and lines of three checked fields."""

import copy

SKU = r"[A-Z]{3}-[0-9]{4}"
WHOLE_SKU = f"^{SKU}$"


def order(lines: int = 20) -> dict:
    return {
        "reference": "ORD-2025-0001",
        "priority": 3,
        "paid": True,
        "customer": {"name": "Ada Lovelace", "city": "London", "age": 36, "member": False},
        "lines": [
            {"sku": f"ABC-{number % 10_000:04}", "qty": number % 99 + 1, "price": 9.5 + number}
            for number in range(lines)
        ],
    }


def changed(data: dict, *changes: tuple) -> dict:
    """A copy with each (key, ..., value) set. The value `...` removes the key."""
    data = copy.deepcopy(data)
    for *keys, last, value in changes:
        holder = data
        for key in keys:
            holder = holder[key]
        holder[last] = value
        if value is ...:
            del holder[last]
    return data


FIVE = [
    ("reference", "x"),
    ("customer", "age", "old"),
    ("lines", 3, "sku", "abc"),
    ("lines", 9, "qty", 0),
    ("lines", 15, "price", -1.0),
]
OTHERS = [
    ("reference", "x" * 33),
    ("priority", "high"),
    ("paid", "maybe"),
    ("customer", "name", ...),
    ("customer", "city", []),
    ("customer", "member", "maybe"),
    ("lines", 0, "sku", "ABC-12345"),
    ("lines", 0, "qty", 100),
    ("lines", 0, 5),
]

VALID = order()
FIVE_FAULTS = changed(VALID, *FIVE)
FAULTY = [FIVE_FAULTS, *(changed(VALID, change) for change in FIVE + OTHERS)]
