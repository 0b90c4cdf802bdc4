"""`make limits`: hostile input under a cap on memory and time, and how costs grow."""

import gc
import json
import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import median

import django
from django.core.management import call_command
from django.test import Client

from mindoff_validation import MindoffValidationError, compile_schema, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.notation.python_types import CHECKING
from mindoff_validation.responses import load_responses_csv
from mindoff_validation.rules.types import TYPES
from mindoff_validation.schema import Self

from .harness import Call, Workload
from .payloads import members_csv, order

MEMORY_CAP = 2**30
CPU_SECONDS_CAP = 900
MOST_GROWTH = 15  # For ten times the input.
MOST_BLOCKS_KEPT = 6  # For each row of an import: its key, its unique value and its number.


def checking(data: object, schema: object, **options: object) -> Call:
    def call() -> object:
        with suppress(MindoffValidationError):
            return validate_schema(data, schema, **options)

    return call


def posting(url: str, body: str) -> Call:
    def call() -> None:
        response = Client(headers={"host": "localhost"}).post(url, body, "application/json")
        assert response.status_code == 400
        assert len(response.content) < 200_000

    return call


def gather_100_000() -> None:
    for _ in range(100_000):
        kit.ensure_greater(0, 1, is_aggregate=True)
    assert "99000 more" in kit.finalize(return_mode="list")[-1]["message"]


def tall_lists(count: int, depth: int) -> str:
    return "[" + ",".join(["[" * depth + "]" * depth] * count) + "]"


def hostile() -> Iterator[tuple[str, Call]]:
    million = json.dumps({"lines": [0] * 1_000_000}, separators=(",", ":"))
    yield "a million wrong items, to @validate_request", posting("/price/", million)
    yield "a million wrong items, to SchemaSerializer", posting("/quotes/", million)
    yield "2 MB of empty objects", posting("/price/", '{"lines":[' + "{}," * 660_000 + "{}]}")
    yield (
        "600,000 empty rows, to a ModelSerializer",
        posting("/products/bulk/", "[" + "{}," * 600_000 + "{}]"),
    )
    yield "2 MB of [", posting("/price/", "[" * 2_000_000)
    yield "2 MB of lists, each 600 levels deep", posting("/price/", tall_lists(1600, 600))
    yield "2 MB of brackets in text", posting("/price/", "[" + '"[",' * 500_000 + "0]")
    yield "2 MB that look like exponents", posting("/price/", '["' + "1e000000" * 250_000 + '"]')
    yield (
        "2 MB, with a repeated key at the end",
        posting("/price/", "[" + "{}," * 660_000 + '{"a":1,"a":1}]'),
    )
    yield "a million items between commas", checking("x," * 1_000_000, "list[int]|split")
    known = {f"field_{number}": "int|optional" for number in range(50)}
    unknown = {f"feild_{number}": 0 for number in range(100_000)}
    yield "100,000 unknown keys", checking(unknown, known, unknown="reject")
    texts = [piece * (2**20 // len(piece)) for piece in ("a", "1", " ", "a.", "1-", "a@", "(", "é")]
    rules = [name for name in TYPES if name != "regex"] + ["phone|region:US", *CHECKING]
    calls = [checking(text, rule) for text in texts for rule in rules]
    yield f"1 MB of text, {len(calls)} times, to every type", lambda: [call() for call in calls]
    yield "100,000 gathered failures", gather_100_000
    yield "unique on 100,000 dicts", checking([{"a": n} for n in range(100_000)], "list|unique")
    colliding = [number * (2**61 - 1) for number in range(100_000)]
    yield "unique on 100,000 colliding hashes", checking(colliding, "list|unique")
    yield "a set of 100,000 colliding hashes", checking(colliding, set[int])
    deep: object = {"kids": [0] * 2000}
    for _ in range(240):
        deep = {"kids": [deep]}
    yield "1,000 failures, 240 levels down", checking(deep, {"kids": [Self]})


def growing(folder: Path) -> Iterator[tuple[str, Call, Call]]:
    from example_project.orders.samples import products
    from example_project.orders.serializers import ProductSerializer

    schema = {"lines": [{"sku": "str", "qty": "int|between:1,99", "price": "decimal"}]}
    yield "order lines", *(checking(order(count), schema) for count in (5000, 50_000))

    # These are within the limits, and Python's own cost of a million lists is most of a second.
    yield "deep lists", *(posting("/price/", tall_lists(count, 99)) for count in (1000, 10_000))

    def serializing(count: int) -> Call:
        rows = products(count)
        return lambda: ProductSerializer(data=rows, many=True).is_valid(raise_exception=True)

    yield "related rows of a ModelSerializer", serializing(5000), serializing(50_000)

    def catalogue(count: int) -> Call:
        path = folder / f"{count}.csv"
        rows = (f'CODE_{n},Title {n},"Café, thé",400\n' for n in range(count))
        path.write_text("code,title,description,http_status\n" + "".join(rows), "utf-8")
        return lambda: load_responses_csv(path)

    yield "catalogue rows", catalogue(5000), catalogue(50_000)


def imports(folder: Path) -> Iterator[tuple[bool, str]]:
    """Each size runs once: a million rows take a minute."""
    from example_project.members.serializers import MemberSerializer
    from mindoff_validation.imports import validate_rows

    def cost(count: int, schema: object) -> tuple[float, int]:
        """The seconds, and the most memory blocks that were added on the way."""
        path = folder / "members.csv"
        path.write_bytes(members_csv(count))
        gc.collect()
        before, most, start = sys.getallocatedblocks(), 0, time.perf_counter()
        for row in validate_rows(path, schema):
            if row.number % 20_000 == 0:
                most = max(most, sys.getallocatedblocks() - before)
        return time.perf_counter() - start, most

    plain = {"email": "email", "joined": "day", "level": "int|between:1,10"}
    for title, schema, most_growth in (
        ("with a unique field", MemberSerializer, MOST_GROWTH),
        ("without one", plain, 1.5),
    ):
        small, large = cost(100_000, schema), cost(1_000_000, schema)
        slower, larger = large[0] / small[0], large[1] / small[1]
        growth = f"{slower:.1f} times the time and {larger:.1f} times the memory blocks of 100,000"
        yield slower < MOST_GROWTH and larger < most_growth, f"a million rows {title}: {growth}"


def saving(folder: Path, count: int = 1_000_000) -> Iterator[tuple[bool, str]]:
    """`import_rows` in bulk. It may keep each row's key and unique value, and no more."""
    from django.db import transaction

    from example_project.members.serializers import MemberSerializer
    from mindoff_validation.imports import Row, import_rows

    def cost(rows: int) -> tuple[float, int]:
        """The seconds, and the most memory blocks that were added on the way."""
        path, blocks = folder / "members.csv", []
        path.write_bytes(members_csv(rows))

        def note(row: Row) -> None:
            if row.number % (rows // 10) == 0:
                blocks.append(sys.getallocatedblocks())

        options = {"match_by": "email", "skip_failed": True, "bulk": True, "on_row": note}
        gc.collect()
        before, start = sys.getallocatedblocks(), time.perf_counter()
        with transaction.atomic():
            assert import_rows(path, MemberSerializer, **options).created > rows * 0.97
            transaction.set_rollback(True)
        return time.perf_counter() - start, max(blocks) - before

    small, large = cost(count // 10), cost(count)
    slower, kept = large[0] / small[0], (large[1] - small[1]) / (count - count // 10)
    yield slower < MOST_GROWTH, f"saving {count:,} rows: {slower:.1f} times the time of a tenth"
    yield kept < MOST_BLOCKS_KEPT, f"saving {count:,} rows: {kept:.1f} memory blocks for each"


def blocks_after_inline_schemas(start: int, stop: int) -> int:
    for number in range(start, stop):
        compile_schema({f"field_{number}": f"int|min:{number}"})
    gc.collect()
    return sys.getallocatedblocks()


def seconds_without_collecting(call: Call) -> float:
    """A full collection may miss a small input altogether, and never misses a large one."""
    gc.collect()
    gc.disable()
    try:
        start = time.perf_counter()
        call()
        return time.perf_counter() - start
    finally:
        gc.enable()


def time_growth(small: Call, large: Call) -> float:
    return median(
        seconds_without_collecting(large) / seconds_without_collecting(small) for _ in range(7)
    )


def results(folder: Path) -> Iterator[tuple[bool, str]]:
    posting("/price/", "{")()  # So that no case pays for loading Django.
    for title, call in hostile():
        start = time.perf_counter()
        call()
        seconds = time.perf_counter() - start
        yield seconds < 1, f"{title}: {seconds:.2f} s"
    for title, small, large in growing(folder):
        peaks = Workload(title, {"small": small, "large": large}, measures_memory=True).measure()
        growths = {"time": time_growth(small, large), "memory": peaks["large"] / peaks["small"]}
        for measure, growth in growths.items():
            yield growth < MOST_GROWTH, f"ten times the {title}: {growth:.1f} times the {measure}"
    yield from imports(folder)
    yield from saving(folder)
    early = blocks_after_inline_schemas(0, 10_000)
    growth = blocks_after_inline_schemas(10_000, 100_000) / early
    yield growth < 1.05, f"100,000 inline schemas: {growth:.3f} times the memory blocks of 10,000"


def main() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS_CAP, CPU_SECONDS_CAP))
    os.environ.update(
        DJANGO_SETTINGS_MODULE="example_project.settings",
        EXAMPLE_DATABASE=":memory:",
        EXAMPLE_DEBUG="0",
    )
    django.setup()
    call_command("migrate", verbosity=0)
    failed = False
    with tempfile.TemporaryDirectory() as folder:
        for holds, line in results(Path(folder)):
            print("ok    " if holds else "FAILED", line, flush=True)
            failed = failed or not holds
    raise SystemExit(failed)


if __name__ == "__main__":
    main()
