"""Existing serializers, compiled, beside DRF and the accelerators that are installed."""

from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec

from django.db import connection
from django.test.utils import CaptureQueriesContext

from example_project.orders.samples import products

from .drf_serializers import DRF, OURS, family, through_drf
from .harness import Target, Workload, require_agreement
from .payloads import FAULTY, FIVE_FAULTS, VALID, changed

FAMILIES = {"DRF": DRF, "ours": OURS} | {
    name: family(import_module(f"{package}.serializers"))
    for name, package in (("django-fastdrf", "fastdrf"), ("drf-oxide", "drf_oxide"))
    if find_spec(package)
}


def _workload(title, name, times, valid, faulty, *, timed=None, is_ahead=False) -> Workload:
    many = isinstance(valid, list)
    contenders = {
        who: through_drf(getattr(each, name), many=many) for who, each in FAMILIES.items()
    }
    require_agreement(contenders, valid, faulty)
    calls = {who: c.reporting(timed) if timed else c.on(valid) for who, c in contenders.items()}
    targets = [Target("ours", "DRF", 1 / times)] if times else []
    targets += [Target("ours", "drf-oxide", 1)] if is_ahead and "drf-oxide" in FAMILIES else []
    return Workload(
        title,
        calls,
        targets,
        rounds=15 if many else 200,
        row_of="Existing serializers: times faster than",
        as_speed=True,
    )


def _queries(serializer, rows) -> int:
    connection.queries_log.clear()
    with CaptureQueriesContext(connection) as queries:
        serializer(data=rows, many=True).is_valid(raise_exception=True)
    return len(queries)


def compiled_serializers() -> Iterator[Workload]:
    rows = products(500)
    wrong = [changed(rows[0], fault) for fault in (("price", "x"), ("kind", "x"), ("contact", ""))]
    unrelated = [changed(rows[0], fault) for fault in (("supplier", 0), ("tags", [0]))]
    wrong_rows = [[*rows[1:9], row] for row in wrong]
    yield _workload("the order of 20 lines", "Order", 15, VALID, FAULTY)
    yield _workload("the same with five failures", "Order", None, VALID, FAULTY, timed=FIVE_FAULTS)
    yield _workload("the order with a hook at every level", "Hooked", None, VALID, FAULTY)
    yield _workload("a `ModelSerializer` of nine plain fields", "Plain", 8, rows[0], wrong)
    yield _workload("500 rows of that", "Plain", 15, rows, wrong_rows, is_ahead=True)
    title = "the nine fields, with a `validate()` and an `__init__` that changes two"
    yield _workload(title, "Tailored", None, rows[0], wrong)
    yield _workload("500 rows of that", "Tailored", None, rows, wrong_rows)
    title = "the nine fields, a unique one, a foreign key and three many-to-many keys"
    yield _workload(title, "Related", None, rows[0], unrelated)
    counts = {who: _queries(each.Related, rows) for who, each in FAMILIES.items()}
    assert counts["ours"] <= 10
    title = f"500 rows of that (queries: {'; '.join(f'{who} {n:,}' for who, n in counts.items())})"
    yield _workload(title, "Related", 15, rows, [[*rows[1:9], row] for row in unrelated])
    yield _workload(
        "five fields of a custom class, which are not compiled", "Custom", 0.9, rows[0], wrong[2:]
    )


WORKLOADS = [compiled_serializers]
