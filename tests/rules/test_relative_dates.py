"""Bounds that move with the clock, and periods."""

import datetime as dt

import freezegun
import pytest
import time_machine
from dateutil.relativedelta import relativedelta
from django.utils import timezone

from mindoff_validation import SchemaError, compile_schema, mo_response_kit, validate_schema

from ..conftest import error_of, faults


@pytest.fixture(params=["freezegun", "time-machine"])
def at(request):
    if request.param == "freezegun":
        return freezegun.freeze_time
    return lambda text: time_machine.travel(dt.datetime.fromisoformat(text), tick=False)


@pytest.mark.parametrize(
    ("now", "rule", "good", "bad"),
    [
        ("2026-02-28T12:00Z", "day|max:today-18y", "2008-02-28", "2008-02-29"),
        ("2026-03-01T12:00Z", "day|max:today-18y", "2008-02-29", "2008-03-02"),
        ("2028-02-29T12:00Z", "day|max:today-18y", "2010-02-28", "2010-03-01"),
        ("2030-01-31T12:00Z", "day|between:today,today+1mo", "2030-02-28", "2030-03-01"),
        ("2030-01-01T23:30Z", "day|min:today", "2030-01-02", "2030-01-01"),
        ("2030-01-01T12:00Z", "day|between:2029-01-01,today + 1w - 1d", "2030-01-07", "2030-01-08"),
        ("2030-01-01T12:00Z", "day|lt:now", "2029-12-31", "2030-01-01"),
        ("2030-01-01T12:00Z", "datetime|max:today", "2030-01-01T22:59Z", "2030-01-01T23:00Z"),
        ("2030-01-01T12:00Z", "datetime|gt:now", "2030-01-01T13:01", "2030-01-01T13:00"),
        ("2030-01-01T12:00Z", "datetime|min:today+9h", "2030-01-01T09:00", "2030-01-01T08:59"),
        ("2030-10-26T12:00Z", "datetime|max:now+1d", "2030-10-27T13:00Z", "2030-10-27T13:01Z"),
        ("2030-01-01T12:00Z", "datetime|gt:now", "9999-12-31T23:00Z", "0001-01-02T00:00Z"),
    ],
)
def test_a_bound_is_read_at_each_validation_in_the_current_zone(at, now, rule, good, bad):
    schema = compile_schema(rule)
    with at(now), timezone.override("Europe/Berlin"):
        assert (faults(good, schema), faults(bad, schema)) == ([], [(None, "range")])


def test_the_message_names_the_date_at_which_the_value_failed(at):
    with at("2030-06-01T12:00Z"):
        error = error_of(validate_schema, "2029-01-01", "day|max:today-18y")
        assert validate_schema({}, {"on": "day|default:today+1d"}) == {"on": dt.date(2030, 6, 2)}
    assert error.failures[0].message == "must not be after 2012-06-01"


@time_machine.travel(dt.datetime(2030, 10, 27, 0, 30, tzinfo=dt.UTC), tick=False)
def test_minutes_are_time_that_passes_in_the_repeated_hour():
    with timezone.override("Europe/Berlin"):
        assert faults("2030-10-27T01:30Z", "datetime|max:now+60min") == []
        assert faults("2030-10-27T01:31Z", "datetime|max:now+60min") == [(None, "range")]


def test_without_time_zones(settings):
    settings.USE_TZ = False
    assert faults("2999-01-01T00:00", "datetime|gt:now") == []
    assert faults("2000-01-01T00:00Z", "datetime|gt:now") == [(None, "range")]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("day|max:today-3m", "units are"),
        ("day|max:today+9999y", "end of the calendar"),
        ("day|between:today+1d,today", "between:today,today\\+1d"),
        ("int|max:today", "as the type is int"),
    ],
)
def test_a_wrong_bound(rule, words):
    with pytest.raises(SchemaError, match=words):
        compile_schema(rule)


@pytest.mark.parametrize(
    ("text", "period"),
    [
        ("P1Y6M", relativedelta(years=1, months=6)),
        ("-P1MT30M", relativedelta(months=-1, minutes=-30)),
        ("P0D", relativedelta()),
    ],
)
def test_a_period_is_read_and_written(text, period):
    assert validate_schema(text, "period") == validate_schema(text, relativedelta) == period
    assert text.encode() in mo_response_kit.json_response(code="SUCCESS", data=[period]).content


@pytest.mark.parametrize(
    "value", ["P", "PT", "P1YT", "P1.5Y", "P1M1Y", "P9999Y", "1 year", 5, None]
)
def test_what_is_not_a_period(value):
    assert faults(value, "period") == [(None, "type")]
