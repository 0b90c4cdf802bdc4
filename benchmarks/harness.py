"""Times the contenders of one workload in turn, so that all meet the same machine."""

import gc
import operator
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import dataclass, field
from statistics import median

ROUNDS = 200
BATCH_SECONDS = 0.001
SLOW_SECONDS = 0.02  # A call this long runs once in a round, with no call to warm it up.

Call = Callable[[], object]


@dataclass
class Target:
    """The cost of `ours` over that of `peer` should be at most `limit`."""

    ours: str
    peer: str
    limit: float


@dataclass
class Workload:
    title: str
    contenders: dict[str, Call]  # The first is the one that the others are compared with.
    targets: list[Target] = field(default_factory=list)
    divisors: dict[str, int] = field(default_factory=dict)  # For a cost per line.
    measures_memory: bool = False
    rounds: int = ROUNDS
    row_of: str = ""  # The title of a table that has one row for each workload.
    as_speed: bool = False  # That table says how many times faster each contender is.

    def measure(self) -> dict[str, float]:
        """Microseconds for each call, or peak megabytes."""
        if self.measures_memory:
            return {name: _peak_megabytes(call) for name, call in self.contenders.items()}
        batches = {name: _batch_size(call) for name, call in self.contenders.items()}
        times: dict[str, list[float]] = {name: [] for name in batches}
        for number in range(self.rounds):
            for name, call in self.contenders.items():
                seconds = _at_depth(number * 37 % 200, call, batches[name])
                times[name].append(1e6 * seconds / self.divisors.get(name, 1))
        # A shared machine changes speed from second to second. Ratios within a round do not.
        first = next(iter(times.values()))
        return {
            name: median(first) * median(map(operator.truediv, each, first))
            for name, each in times.items()
        }


def _at_depth(frames: int, call: Call, count: int) -> float:
    """CPython maps and unmaps memory each time its stack crosses a 16 KB boundary.

    At an unlucky depth that slows any one contender by up to a half, so the depth is varied.
    """
    if frames:
        return _at_depth(frames - 1, call, count)
    if count > 1:
        call()  # The contender before this one has filled the processor's caches.
    return _seconds(call, count)


def _seconds(call: Call, count: int) -> float:
    start = time.perf_counter()
    for _ in range(count):
        call()
    return (time.perf_counter() - start) / count


def _batch_size(call: Call) -> int:
    if _seconds(call, 1) < SLOW_SECONDS:
        _seconds(call, 10)  # CPython tunes code only after some calls.
    seconds = _seconds(call, 3)
    return 1 if seconds > SLOW_SECONDS else max(2, int(BATCH_SECONDS / seconds))


def _peak_megabytes(call: Call) -> float:
    gc.collect()
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 2**20
    finally:
        tracemalloc.stop()


@dataclass
class Contender:
    """`check` refuses data by raising `error`, or by returning something false."""

    check: Callable[[object], object]
    error: type[Exception] | tuple[()] = ()
    report: Callable[[object], object] = str  # From the error to the list of faults.

    def on(self, data: object) -> Call:
        check = self.check
        return lambda: check(data)

    def reporting(self, data: object) -> Call:
        def call() -> object:
            try:
                self.check(data)
            except self.error as error:
                return self.report(error)
            raise AssertionError("The faulty payload passed.")

        return call

    def accepts(self, data: object) -> bool:
        try:
            return bool(self.check(data))
        except self.error:
            return False


def require_agreement(contenders: dict[str, Contender], valid: object, faulty: list) -> None:
    """A comparison is fair only if all do the same checks."""
    for name, contender in contenders.items():
        assert contender.accepts(valid), f"{name} refuses the valid payload"
        for index, data in enumerate(faulty):
            assert not contender.accepts(data), f"{name} accepts faulty payload {index}"
