"""That work and answers are bounded. `make limits` measures the time and memory."""

import gc
import json
import linecache
from decimal import Decimal
from typing import Any

import pytest

from mindoff_validation import compile_schema, validate_schema
from mindoff_validation.engine.compiler import CACHED_SOURCES
from mindoff_validation.notation.cache import CACHED_SCHEMAS

from ..conftest import faults


@pytest.mark.django_db
@pytest.mark.parametrize("url", ["/price/", "/quotes/"])
def test_the_answer_to_a_million_wrong_items_is_small(client, url):
    body = json.dumps({"lines": [0] * 1_000_000}, separators=(",", ":"))
    response = client.post(url, body, "application/json")
    assert (len(response.json()["data"]), len(response.content) < 150_000) == (1001, True)
    assert response.json()["data"][-1]["rule"] == "too_many_failures"


def test_unknown_keys_stop_at_the_limit():
    data = {f"nam{number}": 0 for number in range(100_000)}
    assert len(faults(data, {"name": "str|optional"}, unknown="reject")) == 1001


def test_a_set_that_would_take_quadratic_time_is_refused():
    colliding = [number * (2**61 - 1) for number in range(500)]
    assert faults(colliding, set[int]) == faults(colliding, set[Decimal]) == [(None, "size")]
    assert validate_schema([1, 2] * 500, set[int]) == {1, 2}


def test_a_long_key_is_cut_short():
    [(field, _)] = faults({"k" * 1_000_000: 0}, {}, unknown="reject")
    assert len(field) == 200


def test_inline_schemas_do_not_pile_up():
    def held():
        gc.collect()
        return sum(name.startswith("<mindoff_validation") for name in linecache.cache)

    before = held()
    for number in range(1000):  # Each has source of its own.
        compile_schema(tuple[*(bool if number >> bit & 1 else Any for bit in range(10))])
    assert held() - before <= CACHED_SOURCES + 2 * CACHED_SCHEMAS < 1000
