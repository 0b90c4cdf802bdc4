"""The fast parser and our own reader give the same value, or the same refusal."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mindoff_validation.reading.bodies import json_from_bytes
from mindoff_validation.reading.fast_json import UNDECIDED, read_quickly
from mindoff_validation.reading.json_text import JsonError, read_json

EDGES = ["1e999", "-1E+309", "1e0000400", "1e308", "1e-999", "-0", "-0.0", "01", "1.", "NaN"]
EDGES += ["-Infinity", "9" * 309 + ".0", "9" * 220 + "e99", "9" * 4300, "9" * 4301, "true", "null"]
EDGES += [r'"\ud800"', r'"\ud83d\ude00"', r'"\u0000"', '"\x7f"', '"\t"', r'"\x"', "\f1", "\xa01"]

numbers = st.from_regex(
    r"-?(0|[1-9][0-9]{0,30})(\.[0-9]{1,30})?([eE][+-]?[0-9]{1,3})?", fullmatch=True
)
texts = (st.text('[]{}"\\,n1e', max_size=6) | st.text(max_size=4)).map(
    lambda text: json.dumps(text, ensure_ascii=False)
)
keys = texts | st.sampled_from(['"a"', r'"\u0061"'])
documents = st.recursive(
    numbers | texts | st.sampled_from(EDGES),
    lambda inner: (
        st.lists(inner, max_size=4).map(lambda items: f"[{', '.join(items)}]")
        | st.lists(st.tuples(keys, inner).map(":".join), max_size=4).map(
            lambda pairs: f"{{{','.join(pairs)}\n}}"
        )
    ),
)


def outcome(read, *arguments):
    try:
        return repr(read(*arguments))  # Which tells 1 from 1.0, and 0.0 from -0.0.
    except JsonError as error:
        return error.rule, str(error.message)


def assert_same(text, limit):
    assert outcome(json_from_bytes, text.encode(), None, limit) == outcome(read_json, text, limit)


@given(st.lists(documents, min_size=3, max_size=3))
def test_random_documents(texts):
    for text in texts:
        for limit in (1, 2, 3, 100):
            assert_same(text, limit)


@given(documents, st.integers(0, 200), st.sampled_from(["", *'"\\,[]{}e0']))
def test_damaged_documents(text, at, piece):
    at %= len(text)
    assert_same(f"[{text[:at]}{piece}{text[at + 1 :]}]", 2)


@pytest.mark.parametrize("form", ["{}", "[{}]", '{{"a":{}}}', "[{} ,1]", "[{}\n]"])
def test_where_the_parsers_differ(form):
    for edge in EDGES:
        assert_same(form.format(edge), 100)


@pytest.mark.parametrize("limit", [100, 200, 500])
@pytest.mark.parametrize("core", ["", "1", '"]]"', r'"\\","[\"["'])
def test_depth(limit, core):
    for depth in (limit - 1, limit, limit + 1):
        assert_same("[" * depth + core + "]" * depth, limit)


@pytest.mark.parametrize("raw", [b'"\xff"', b'"\xed\xa0\x80"', b"\xef\xbb\xbf1", b"1\x00", b""])
def test_other_encodings_are_left_to_our_reader(raw):
    assert read_quickly(raw, 100) is UNDECIDED


def test_everyday_data_takes_the_fast_way():
    rows = [{"id": "550e8400-e29b-41d4-a716-446655e40000", "note": 'a "[b]"\n', "n": 1e-7}] * 200
    assert read_quickly(json.dumps(rows).encode(), 2) == rows
