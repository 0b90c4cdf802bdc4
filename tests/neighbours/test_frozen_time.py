"""Schemas while freezegun or time-machine has stopped the clock."""

import dataclasses
import datetime as dt

import freezegun
import pytest
import time_machine
from django.http import QueryDict

from mindoff_validation import compile_schema, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.classes import v, validate_dict
from mindoff_validation.schema import Coerce, Range

from ..conftest import faults

DAY, MOMENT = dt.date(2030, 5, 1), dt.datetime(2030, 5, 1, 9, tzinfo=dt.UTC)


@pytest.fixture(autouse=True, params=[freezegun.freeze_time, time_machine.travel])
def frozen(request):
    with request.param(dt.datetime(2029, 1, 1, tzinfo=dt.UTC)):
        yield


@pytest.mark.parametrize(
    ("name", "text", "cleaned"),
    [("date", "2030-05-01", DAY), ("datetime", "2030-05-01T09:00Z", MOMENT)],
)
def test_each_notation_reads_a_date(name, text, cleaned):
    cls = getattr(dt, name)
    for schema in (cls, cls | None, Coerce(cls), f"{name}|min:2030-01-01"):
        for data in ({"at": text}, {"at": cleaned}, QueryDict(f"at={text}")):
            assert validate_schema(data, {"at": schema}) == {"at": cleaned}
    assert (
        validate_schema({"at": text}, dataclasses.make_dataclass("A", [("at", cls)])).at == cleaned
    )
    annotated = type("B", (), {"__annotations__": {"at": cls}, "at": +v()})
    assert validate_dict(annotated, {"at": text}).get().at == cleaned
    assert faults({"at": "soon"}, {"at": cls}) == [("at", "type")]


def test_bounds_checks_and_json_schema():
    assert faults(DAY, Range(max=dt.date.today())) == [(None, "range")]
    assert kit.ensure_greater(MOMENT, dt.datetime.now(dt.UTC))
    assert compile_schema("datetime|format:dmy").json_schema()["format"] == "date-time"
