from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from django.http import QueryDict
from hypothesis import given
from hypothesis import strategies as st

from mindoff_validation import MindoffValidationError, validate_schema

from ..conftest import error_of, faults

# Each must be read. The format says how much of the moment the text holds.
CLEAR = """
%Y-%m-%d | %Y/%m/%d | %Y.%m.%d | %Y%m%d | %d %B %Y | %d %b %Y | %B %d, %Y | %b. %d, %Y | %d-%b-%Y
%d%b%Y | %A, %B %d, %Y | %Y %b %d | %Y-%m-%dT%H:%M%z | %Y-%m-%d %H:%M:%S.%f%z | %Y%m%dT%H%M%S%z
%a, %d %b %Y %H:%M:%S %z | %a %b %d %H:%M:%S %Y | %a %b %d %H:%M:%S %z %Y | %d/%b/%Y:%H:%M:%S %z
%a %b %d %Y %H:%M:%S GMT%z | %a %b %d %Y %H:%M:%S GMT%z (Mitteleuropäische Zeit) | %Y%m%d%H%M%S
%Y-%m-%d %H:%M:%S,%f | %B %d, %Y at %I:%M %p | %b %d, %Y, %I:%M:%S %p | %H:%M %d %B %Y
%Y-%m-%d %H:%M:%S %z CET | %Y-%m-%d %H:%M EST%z | %d %B %Y %Hh%M | %d %b %Y %I%p | %Y-%m-%dT%H
%Y-%m-%dT%H:%M:%S%z[Europe/Paris] | %A, %d-%b-%Y %H:%M:%S UTC%z | %I:%M %p on %B %d, %Y
"""
DAY_FIRST = "%d/%m/%Y | %d.%m.%Y, %H:%M:%S | %d-%m-%Y %H:%M %z"
MONTH_FIRST = "%m/%d/%Y | %m/%d/%Y, %I:%M:%S %p | %m-%d-%Y %H:%M"
UNCLEAR = """
%d/%m/%y | %y-%m-%d | %y%m%d | %d %b %y | %d%m%Y | %m%d%Y | %Y-%j | %G-W%V-%u | %Y:%m:%d %H:%M:%S
%Y-%m-%d %H.%M.%S | %Y-%m-%d%z | %b %d %H:%M:%S | %Y-%m-%d %H%M | %d %B %Y %H | %Y-%m-%d %H:%M CST
"""


def formats(text):
    return [each.strip() for line in text.strip().splitlines() for each in line.split("|")]


def as_far_as_written(moment, format):
    """What `strptime`, which is told the format, makes of the text."""
    read = datetime.strptime(moment.strftime(format), format)
    if "%y" in format or not {"%Y", "%G"} & {format[i : i + 2] for i in range(len(format))}:
        read = read.replace(year=moment.year)
    return read if read.tzinfo else read.replace(tzinfo=UTC)


def read(text, order=""):
    try:
        return validate_schema(text, "datetime" + (order and f"|format:{order}"))
    except MindoffValidationError:
        return None


zones = st.integers(-48, 56).map(lambda quarters: timezone(timedelta(minutes=15 * quarters)))


@given(st.datetimes(datetime(1900, 1, 1), datetime(2099, 12, 31), timezones=zones))
def test_a_printed_moment_is_read_as_itself_or_refused(moment):
    for text, orders in [
        (CLEAR, ("", "dmy", "mdy")),
        (DAY_FIRST, ("dmy",)),
        (MONTH_FIRST, ("mdy",)),
    ]:
        for format in formats(text):
            right = as_far_as_written(moment, format)
            assert read(moment.strftime(format)) in (right, None), format
            for order in orders:
                found = read(moment.strftime(format), order)
                assert (found, found and found.utcoffset()) == (right, right.utcoffset()), format
    for format in formats(UNCLEAR):
        assert read(moment.strftime(format)) is None, format


@pytest.mark.parametrize(
    "text",
    [
        *["2031-05-06T10:00:00 02:00", "2031-05-06 10:00 11:00", "2031-05-06 2031-05-07"],
        *["2031-05-06 10:00 +0100 +0200", "2031-05-06 10:00 +0100 UTC", "2031-05-06 10:00 EST+5"],
        *["2031-05-06 10:00 +0100 pm", "2031-05-06 13:00 pm", "2031-05-06 10:00 (Paris)"],
        *["2031-05-06 10:00 GMT+0100 (GMT+02:00)", "2031-13-05", "6 May June 2031", "6 May 2031 7"],
        *["Tue Wed 6 May 2031", "2031-05-06 10:00 - 11:00", "2031-05-06 10:30.5", "٦ May 2031"],
    ],
)
def test_text_with_a_part_that_is_not_accounted_for(text):
    assert read(text) is None


def test_a_declared_order_binds(configure):
    assert "month first" in str(error_of(validate_schema, "13/04/2025", "date|format:mdy"))
    configure(DATE_ORDER="dmy")
    assert faults("04/13/2025", "date") == [(None, "date")]
    assert validate_schema("2025/03/04", "date") == date(2025, 3, 4)


@pytest.mark.parametrize("schema", ["date", "datetime", "datetime|format:dmy", datetime])
@pytest.mark.parametrize("rest", ["T10:00:00+02:00", "T10:00+0200", " 10:00:00.000+02"])
def test_a_plus_that_became_a_space(schema, rest):
    read = validate_schema(QueryDict(f"at=2031-05-06{rest}"), {"at": schema})
    assert read["at"].isoformat() == "2031-05-06T10:00:00+02:00"


def test_text_for_a_strict_date_is_named_as_the_cause():
    for rule in ("date|strict", "datetime|strict"):
        assert "not text" in str(error_of(validate_schema, "2025-03-04", rule))
