"""The checks that say what the rules say: of schemas, formats, lengths, dates and rows."""

import asyncio
import pickle
from datetime import UTC, date, datetime

import pytest
import time_machine
from django import forms
from django.core.exceptions import SynchronousOnlyOperation
from django.utils import timezone
from rest_framework import serializers

from mindoff_validation import MindoffValidationError, Rule, SchemaError, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.drf import AggregateValidationMixin
from mindoff_validation.forms import AggregateFormMixin
from mindoff_validation.testing import assert_failures

from ..conftest import error_of, run_python
from ..models import Colour

LINE = {"sku": "slug", "qty": "int|between:1,99"}
BAD_LINE = {"qty": 500}
BOTH = {"line.sku": "required", "line.qty": "range"}
UNCHECKABLE = "is not of a type that can be checked here"


def said(function, *args):
    try:
        function(*args)
    except MindoffValidationError as error:
        return [(failure.rule, failure.message) for failure in error.failures]
    return []


def test_valid_says_what_the_rule_says():
    assert kit.ensure_valid("5", "int|between:1,99") is True
    error = error_of(kit.ensure_valid, 500, "int|between:1,99", field="qty")
    assert str(error) == "qty: must be between 1 and 99"
    assert error.data["context"] == {"value": 500}


def test_valid_reports_each_failure_in_each_mode():
    error = error_of(kit.ensure_valid, BAD_LINE, LINE, field="line")
    assert_failures(error, BOTH)
    assert_failures(pickle.loads(pickle.dumps(error)), BOTH)

    with pytest.raises(ValueError, match=r"line\.sku: is required; line\.qty: must be") as raised:
        kit.ensure_valid(BAD_LINE, LINE, field="line", is_exception=True, code="MINE")
    assert_failures(raised, BOTH)
    assert raised.value.code == "MINE"

    assert kit.ensure_valid(BAD_LINE, LINE, field="line", is_aggregate=True) is None
    assert_failures(error_of(kit.finalize), BOTH)

    with pytest.raises(MindoffValidationError) as raised, kit.aggregate():
        assert kit.ensure_valid(BAD_LINE, LINE, field="line") is None
    assert_failures(raised, BOTH)


def test_valid_gives_its_keywords_to_each_failure():
    error = error_of(kit.ensure_valid, BAD_LINE, LINE, msg="no", code="MINE", rule="line")
    assert error.code == "MINE"
    assert [(f.field, f.rule, f.message, f.code) for f in error.failures] == [
        ("sku", "line", "no", "MINE"),
        ("qty", "line", "no", "MINE"),
    ]


def test_valid_keeps_a_rules_own_wording():
    error = error_of(kit.ensure_valid, 0, Rule("int|min:1", msg="no", code="MINE", rule="qty"))
    assert [(f.rule, f.message, f.code) for f in error.failures] == [("qty", "no", "MINE")]


@pytest.mark.parametrize("field", [None, "line"])
def test_valid_in_the_hooks_of_serializers_and_forms(field):
    class Serializer(AggregateValidationMixin, serializers.Serializer):
        line = serializers.JSONField()

        def validate_line(self, line):
            kit.ensure_valid(line, LINE, field=field)
            return line

    class Form(AggregateFormMixin, forms.Form):
        line = forms.JSONField()

        def clean_line(self):
            kit.ensure_valid(self.cleaned_data["line"], LINE, field=field)

    assert_failures(Serializer(data={"line": BAD_LINE}), BOTH)
    assert_failures(Form({"line": '{"qty": 500}'}), BOTH)


def test_valid_stops_at_the_limit_and_says_so(configure):
    configure(MAX_FAILURES=2)
    expected = {"n[0]": "mine", "n[1]": "mine", None: "too_many_failures"}
    assert_failures(error_of(kit.ensure_valid, [*"abcd"], [int], field="n", rule="mine"), expected)
    kit.ensure_valid([*"abcd"], [int], field="n", rule="mine", is_aggregate=True)
    assert_failures(error_of(kit.finalize), expected)


def test_a_wrong_call_is_not_the_inputs_failure():
    with pytest.raises(SchemaError):
        kit.ensure_valid(1, "int|betwen:1,2", is_aggregate=True)
    with pytest.raises(TypeError, match="Give min_length or max_length"):
        kit.ensure_length("a")


@pytest.mark.parametrize("value", ["ada@example.com", "ada", " ada@example.com", "", None, 5])
def test_email_is_the_rule(value):
    assert said(kit.ensure_email, value) == said(validate_schema, value, "email")


@pytest.mark.parametrize("value", ["+442079460958", "020 7946 0958", "+1415 x12", "12", None])
@pytest.mark.parametrize(("region", "rule"), [(None, "phone"), ("gb", "phone|region:GB")])
def test_phone_is_the_rule(value, region, rule):
    assert said(kit.ensure_phone, value, region) == said(validate_schema, value, rule)


@pytest.mark.parametrize("size", range(5))
@pytest.mark.parametrize(("kind", "item"), [("str", "é"), ("list", [1])])
@pytest.mark.parametrize(
    ("low", "high", "rule"),
    [(2, None, "min:2"), (None, 0, "max:0"), (1, 3, "min:1|max:3"), (2, 2, "min:2|max:2")],
)
def test_length_is_the_rules_min_and_max(size, kind, item, low, high, rule):
    value = item * size
    assert said(kit.ensure_length, value, low, high) == said(
        validate_schema, value, f"{kind}|{rule}"
    )


@pytest.mark.parametrize(
    ("name", "operands"),
    [
        ("length", (None, 1)),
        ("length", ("a", "1")),
        ("phone", ("+442079460958", "ZZ")),
        ("phone", (None, "GB|optional")),
        ("phone", ("+442079460958", ["GB"])),
        ("past", ("2001-01-01",)),
        ("future", (None,)),
        ("age", ("2001-01-01", 18)),
        ("exists", ([1],)),
    ],
)
def test_what_cannot_be_checked_fails(name, operands):
    assert said(getattr(kit, f"ensure_{name}"), *operands) == [(name, UNCHECKABLE)]


@pytest.mark.parametrize(
    ("name", "others"),
    [
        *[(name, ()) for name in ("not_none", "email", "phone", "past", "future", "exists")],
        *[("valid", (object,)), ("length", (1,)), ("age", (1,))],
    ],
)
def test_a_missing_await_is_refused(name, others):
    with pytest.raises(TypeError, match="Await it first"):
        getattr(kit, f"ensure_{name}")(asyncio.sleep(0), *others)


@pytest.mark.parametrize(
    ("zone", "moment", "is_past", "is_future"),
    [
        ("UTC", date(2030, 6, 1), False, False),
        ("UTC", date(2030, 6, 2), False, True),
        ("Asia/Tokyo", date(2030, 6, 1), True, False),
        ("Asia/Tokyo", date(2030, 6, 2), False, False),
        ("UTC", datetime(2030, 6, 2, 4), False, True),
        ("Asia/Tokyo", datetime(2030, 6, 2, 4), True, False),
        ("Asia/Tokyo", datetime(2030, 6, 1, 20, 1, tzinfo=UTC), False, True),
        ("Asia/Tokyo", datetime(2030, 6, 1, 20, tzinfo=UTC), False, False),
        ("Asia/Tokyo", datetime.min.replace(tzinfo=UTC), True, False),
    ],
)
def test_past_and_future_in_the_current_time_zone(zone, moment, is_past, is_future):
    with (
        time_machine.travel(datetime(2030, 6, 1, 20, tzinfo=UTC), tick=False),
        timezone.override(zone),
    ):
        assert (not said(kit.ensure_past, moment)) is is_past
        assert (not said(kit.ensure_future, moment)) is is_future


@pytest.mark.parametrize(
    ("now", "zone", "born", "passes"),
    [
        ("2026-02-28T20:00Z", "UTC", date(2008, 2, 29), False),
        ("2026-03-01T00:00Z", "UTC", date(2008, 2, 29), True),
        ("2026-02-28T20:00Z", "Asia/Tokyo", date(2008, 2, 29), True),
        ("2028-02-29T12:00Z", "UTC", date(2010, 2, 28), True),
        ("2028-02-29T12:00Z", "UTC", date(2010, 3, 1), False),
        ("2026-05-16T12:00Z", "UTC", date(1960, 5, 17), True),
        ("2026-05-17T12:00Z", "UTC", date(1960, 5, 17), False),
        ("2026-05-17T12:00Z", "Asia/Tokyo", datetime(2008, 5, 17, 20, tzinfo=UTC), False),
    ],
)
def test_age_counts_completed_years(now, zone, born, passes):
    failure = ("age", "must be the birth date of someone aged 18 to 65")
    with time_machine.travel(datetime.fromisoformat(now), tick=False), timezone.override(zone):
        assert said(kit.ensure_age, born, 18, 65) == ([] if passes else [failure])


def test_dates_are_checked_without_settings():
    script = """
from datetime import date, datetime
from mindoff_validation import mo_validation_kit as kit
print(kit.ensure_past(datetime.min), kit.ensure_future(date.max), kit.ensure_age(date.min, 18))
"""
    assert run_python("-c", script).stdout.split() == ["True"] * 3


def test_exists_costs_one_cheap_query(stored, django_assert_num_queries):
    with django_assert_num_queries(1) as queries:
        assert kit.ensure_exists(Colour.objects) is True
    assert "LIMIT 1" in queries[0]["sql"]
    with django_assert_num_queries(1):
        error = error_of(kit.ensure_exists, Colour.objects.filter(name="pink"), field="colour")
        assert "Colour" in repr(error.data)
        assert_failures(pickle.loads(pickle.dumps(error)), {"colour": "exists"})


def test_exists_in_async_code_is_not_the_inputs_failure(db):
    async def view():
        kit.ensure_exists(Colour.objects.all(), is_aggregate=True)

    with pytest.raises(SynchronousOnlyOperation):
        asyncio.run(view())
