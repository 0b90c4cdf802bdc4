"""Workloads on the order."""

from collections.abc import Iterator

from mindoff_validation import compile_schema
from mindoff_validation.engine import compiler
from mindoff_validation.notation.cache import forget_everything

from . import ours, peers
from .harness import Target, Workload, require_agreement
from .payloads import FAULTY, FIVE_FAULTS, VALID, order

EVERYONE = peers.CONTENDERS | ours.CONTENDERS
COMPILED = "ours: compiled"


def valid_order() -> Iterator[Workload]:
    require_agreement(EVERYONE, VALID, FAULTY)
    others = ("validate_data", "Schema", "TypedDict", "dataclass")
    yield Workload(
        "A valid order",
        {name: contender.on(VALID) for name, contender in EVERYONE.items()},
        [
            Target(COMPILED, "pydantic", 1.0),
            *(Target(f"ours: {name}", "pydantic", 1.25) for name in others),
            Target("ours: annotated class", "pydantic", 1.5),
            Target("ours: annotated class, with a lambda", "pydantic", 1.5),
            Target("ours: uncompiled dict", COMPILED, 2.0),
        ],
    )


def faulty_order() -> Iterator[Workload]:
    names = ("pydantic", "msgspec", "DRF", COMPILED)
    calls = {name: EVERYONE[name].reporting(FIVE_FAULTS) for name in names}
    assert len(calls["pydantic"]()) == len(calls[COMPILED]()) == 5
    title = "An order with five failures, through to the list of messages"
    yield Workload(title, calls, [Target(COMPILED, "pydantic", 1.1)])


def large_order() -> Iterator[Workload]:
    orders = {count: order(count) for count in (1000, 100_000)}
    sizes = {
        f"{label}, {count:,} lines": (name, count)
        for label, name in (("pydantic", "pydantic"), ("ours", COMPILED))
        for count in orders
    }
    calls = {label: EVERYONE[name].on(orders[count]) for label, (name, count) in sizes.items()}
    yield Workload(
        "Large orders, for each line",
        calls,
        [Target("ours, 100,000 lines", "ours, 1,000 lines", 1.3)],
        divisors={label: count for label, (_, count) in sizes.items()},
        rounds=15,
    )
    yield Workload(
        "Peak memory for 100,000 lines",
        {"pydantic": calls["pydantic, 100,000 lines"], "ours": calls["ours, 100,000 lines"]},
        [Target("ours", "pydantic", 1.0)],
        measures_memory=True,
    )


def compiling() -> Iterator[Workload]:
    def from_nothing() -> None:
        forget_everything()
        compiler._code_for.cache_clear()
        compile_schema(ours.FIELD_MAP)

    yield Workload(
        "Compiling the order's schema, with every cache empty",
        {"one validation": EVERYONE[COMPILED].on(VALID), "ours: compiling": from_nothing},
        [Target("ours: compiling", "one validation", 200)],
    )


WORKLOADS = [valid_order, faulty_order, large_order, compiling]
