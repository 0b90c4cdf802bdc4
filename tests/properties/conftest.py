"""Strategies that the property tests share."""

import collections
import datetime as dt
import decimal
import enum
import fractions
import functools
import types
import uuid

from hypothesis import strategies as st


class Level(enum.IntEnum):
    LOW = 1


class Text(str):
    pass


def _cyclic():
    cycle = {"name": "a"}
    cycle.update(kids=[cycle], a=cycle)
    return cycle


NAMES = ["a", "b", "name", "email", "size", "lines", "qty", "kids"]
TEMPTING = [
    "", " 5 ", "1", "-0", "1.5", "1e5", "yes", "s", "ada", "a@example.com", "http://a.de", "::1",
    "1.0.0", "red", "rgb(1,2,3)", "hsl(1e999,0%,0%)", "+14155552671", "2025-03-04", "03/04/2025",
    "9999-12-31T23:59:59-12:00", "0001-01-01T00:00", "4 March 2025 10:30 +25", "0" * 32,
]  # fmt: skip
AWKWARD = [
    float("nan"), float("inf"), -0.0, 10**400, 10**5000, -(10**5000), 1j, b"\xff", "\0", "\ud800",
    decimal.Decimal("sNaN"), decimal.Decimal("1e999999"), decimal.Decimal("0.10"),
    fractions.Fraction(1, 3), dt.date.min, dt.datetime.max, dt.datetime.min.replace(tzinfo=dt.UTC),
    dt.time(), dt.timedelta(1), uuid.UUID(int=0), Level.LOW, Text("1"), object(), int, len, ...,
    (), (1, [2]), {1, "a"}, frozenset(), range(3), bytearray(b"a"), {None: 1, (1,): 2, 10**5000: 3},
    collections.defaultdict(list), types.MappingProxyType({"a": 1}), _cyclic(),
    functools.reduce(lambda inner, _: [inner], range(3000), []),
]  # fmt: skip

json_scalars = (
    st.none()
    | st.booleans()
    | st.integers(-3, 120)
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.sampled_from(TEMPTING)
    | st.text(max_size=8)
)


def _containers(inner):
    keys = st.sampled_from(NAMES) | st.text(max_size=3)
    return st.lists(inner, max_size=4) | st.dictionaries(keys, inner, max_size=4)


json_values = st.recursive(json_scalars, _containers, max_leaves=8)


class Drawn:
    """Hypothesis prints and hashes what it draws, which some of these values do not survive."""

    def __init__(self, index):
        self.index, self.value = index, AWKWARD[index]

    def __repr__(self):
        return f"AWKWARD[{self.index}]"


def unwrapped(value):
    if isinstance(value, dict):
        return {key: unwrapped(item) for key, item in value.items()}
    if isinstance(value, list):
        return [unwrapped(item) for item in value]
    return value.value if isinstance(value, Drawn) else value


_awkward = st.integers(0, len(AWKWARD) - 1).map(Drawn)
any_values = st.recursive(json_scalars | _awkward, _containers, max_leaves=6)
