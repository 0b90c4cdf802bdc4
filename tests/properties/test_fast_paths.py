"""A fast path gives exactly the slow path's answer."""

from dataclasses import replace
from datetime import UTC, timedelta, timezone

from hypothesis import example, given
from hypothesis import strategies as st

from mindoff_validation import compile_schema
from mindoff_validation.engine.converters import dates, formats
from mindoff_validation.engine.runner import Runner

from .conftest import any_values, unwrapped

PIECES = ["a", "Z9", "-", ".", "_", "+", "@", "com", "x" * 40, "é", ":", "80", "/", "?", "[", "%"]
noise = st.lists(st.sampled_from(PIECES), max_size=4).map("".join)


@given(st.builds("{}a@{}a.com".format, noise, noise))
@example("a" * 300 + "@" + "x" * 40 + ".com")
def test_email(text):
    assert formats.email(text) == formats.django_email(text)


@given(st.builds("http://{}a.com{}".format, noise, noise))
@example("https://" + ("x" * 42 + ".") * 5 + "x" * 24 + ":9999/" + "~" * 1000)
def test_url(text):
    assert (formats.url(text) == text) is (formats.django_url(text) == text)


ZONES = st.sampled_from([None, UTC, timezone(timedelta(hours=-5, minutes=-30))])


@given(st.datetimes(timezones=ZONES), st.sampled_from("T "), st.sampled_from([None, "dmy", "mdy"]))
def test_iso_dates(moment, separator, order):
    moment = moment.replace(year=max(moment.year, 1004) // 4 * 4, day=min(moment.day, 28))
    texts = [moment.isoformat(separator, unit) for unit in ("minutes", "seconds", "microseconds")]
    for text in (moment.date().isoformat(), *texts, texts[1].replace("+00:00", "Z")):
        assert dates.read_iso(text) == dates.read_written(text, order)


RULES = [
    "int",
    "int|min:0",
    "int|between:1,99",
    "float",
    "float|max:5",
    "bool",
    "str",
    "str|in:s,ada",
]
RULES += [
    "str|re:[a-z]+",
    r"str|re:\w*",
    "str|re:[^a]*",
    "str|re:.*",
    r"str|re:[\x00-z]*",
    "str|max:3",
]
FAST = [compile_schema(rule) for rule in RULES]
SLOW = [Runner(replace(s.tree, kind=replace(s.tree.kind, is_plain=False)), s.options) for s in FAST]


@given(st.lists(any_values | st.floats() | st.text("a\0\ud800\n", max_size=2), min_size=3))
def test_inline_checks(values):
    for value in unwrapped(values):
        for fast, slow in zip(FAST, SLOW, strict=True):
            fast_errors, slow_errors = [], []
            results = fast.run(value, fast_errors), slow.run(value, slow_errors)
            assert fast_errors == slow_errors
            assert fast_errors or (type(results[0]), results[0]) == (type(results[1]), results[1])
