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


def members_csv(count: int) -> bytes:
    """Every fiftieth row is wrong, in each of five ways in turn. The teams are made too."""
    from example_project.members.models import Member, Team

    teams = [Team.objects.get_or_create(code=f"T{number}")[0] for number in range(20)]
    stored = {"joined": "2020-01-01", "level": 1, "team": teams[0]}
    Member.objects.get_or_create(email="taken@example.com", defaults=stored)
    mistakes = [
        (0, "no address"),
        (1, "2024-02-30"),
        (2, "11"),
        (3, "T99"),
        (0, "taken@example.com"),
    ]
    lines = ["email,joined,level,team"]
    for n in range(1, count + 1):
        cells = [
            f"member{n}@example.com",
            f"2024-03-{n % 28 + 1:02}",
            str(n % 10 + 1),
            f"T{n % 20}",
        ]
        if n % 50 == 0:
            column, cells[column] = mistakes[n // 50 % len(mistakes)]
        lines.append(",".join(cells))
    return "\r\n".join(lines).encode()
