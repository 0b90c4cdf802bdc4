import ipaddress
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Annotated, NamedTuple

import jsonschema
import pytest
from django.http import QueryDict

from mindoff_validation import Rule, SchemaError, compile_schema, validate_schema
from mindoff_validation.classes import v, validate_dict
from mindoff_validation.drf import SchemaField, SchemaSerializer
from mindoff_validation.notation.cache import forget_everything
from mindoff_validation.rules import register_type
from mindoff_validation.rules.types import registered
from mindoff_validation.schema import Coerce, Schema

from ..conftest import faults


class Point(NamedTuple):
    x: int
    y: Annotated[int, "int|min:0"]
    label: str = ""


PASSING = [
    ("time", "09:30", time(9, 30)),
    ("time", " 9:05\u202fPM ", time(21, 5)),
    ("time", "12:00 am", time(0)),
    ("time|between:09:00,17:00", "17:00:00", time(17)),
    (time, "09:30:15.5", time(9, 30, 15, 500000)),
    ("duration", "PT1H30M", timedelta(minutes=90)),
    ("duration", "P2W", timedelta(days=14)),
    ("duration|max:P4D", "3 04:05:06", timedelta(days=3, hours=4, minutes=5, seconds=6)),
    (timedelta, "-1 day, 23:00:00", timedelta(hours=-1)),
    ("day|format:dmy", "03/04/2025", date(2025, 4, 3)),
    (ipaddress.IPv4Address, "10.0.0.1", ipaddress.ip_address("10.0.0.1")),
    (ipaddress.IPv6Network, "2001:db8::/64", ipaddress.ip_network("2001:db8::/64")),
    (ipaddress.IPv4Interface, "10.0.0.1/8", ipaddress.ip_interface("10.0.0.1/8")),
    (Point, [1, 2], Point(1, 2)),
    (Point, {"y": 2, "x": 1, "label": "a"}, Point(1, 2, "a")),
    ("float|gt:0|lt:1|multiple_of:0.1", 0.3, 0.3),
    ("decimal|digits:5|places:2", "999.99", Decimal("999.99")),
    ("list[int|min:1]|max:2", ["1", 2], [1, 2]),
    ("list[list[str|re:[a-c]+|optional]]", [["ab"]], [["ab"]]),
    ("set[int]|split", "4, 5,,4", {4, 5}),
    ("str|re:a|split", "split", "split"),
    (Rule({"type": "list", "items": "int", "split": True}), "4", [4]),
]


@pytest.mark.parametrize(("schema", "given", "cleaned"), PASSING)
def test_it_is_read_shown_and_described(schema, given, cleaned):
    result = validate_schema(given, schema)
    assert (result, type(result)) == (cleaned, type(cleaned))
    shown = SchemaField(schema).to_representation(result)
    assert validate_schema(shown, schema) == cleaned
    jsonschema.validate(shown, compile_schema(schema).json_schema())
    if isinstance(given, str):
        form = QueryDict(mutable=True)
        form["a"] = given
        assert validate_schema(form, {"a": schema}) == {"a": cleaned}


@pytest.mark.parametrize(
    ("schema", "rule", "values"),
    [
        ("time", "type", ["24:00", "9", "9.30", "13:00 pm", "09:30 x", "", 930, "٠٩:٣٠"]),
        ("time", "time", ["09:30Z", "09:30+02:00", time(9, tzinfo=UTC)]),
        (time, "type", ["9:05 pm", "09:05 pm", "09:05:00 pm", "0930"]),
        ("duration", "duration", ["P1M", "P1Y2D", "P1MT5M", "3 months"]),
        ("duration", "type", ["", "P", "PT", "P1DT", "1,000", 90, "9" * 30, "P" + "9" * 30 + "W"]),
        ("duration|gt:PT0S", "range", ["0", "-PT1S"]),
        ("day", "day", ["2025-03-04T23:00:00-05:00", "4 March 2025 9pm", datetime(2025, 3, 4)]),
        (ipaddress.IPv4Address, "type", ["::1", "10.0.0.256", "010.0.0.1", 1, True]),
        (ipaddress.IPv6Address, "type", ["fe80::1%eth0"]),
        (ipaddress.IPv4Network, "type", ["10.0.0.1/8"]),
        (Point, "length", [[1], [1, 2, "a", 4]]),
        ("int|gt:1|lt:5", "range", [1, 5]),
        ("day|lt:2025-01-01", "range", ["2025-01-01"]),
        ("decimal|multiple_of:0.05", "multiple_of", ["0.07"]),
        ("decimal|digits:5|places:2", "digits", ["1000", "1000.5"]),
        ("int|digits:2", "digits", [100, -100]),
    ],
)
def test_it_is_refused(schema, rule, values):
    assert [faults(value, schema) for value in values] == [[(None, rule)]] * len(values)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("str|gt:1", "does not apply"),
        ("int|gt:5|lt:5", "Nothing is above 5"),
        ("int|gt:5|max:5", "Nothing is above 5"),
        ("float|multiple_of:0", "above 0"),
        ("decimal|digits:1|places:2", "counts the places"),
        ("list[int", "never closed"),
        ("list[itn]", "Did you mean 'int'"),
        ("list[str]|strip", "Put it inside"),
        ("list|lower|split", "goes on the items"),
        ("list[int|alias:a]", "field map"),
        ("list[" * 200 + "int" + "]" * 200, "nesting depth"),
        ({"a": "int|alias:b", "b": "int"}, "given twice"),
    ],
)
def test_a_wrong_rule(rule, message):
    with pytest.raises(SchemaError, match=message):
        compile_schema(rule)


def test_other_notations_read_the_types():
    class Shift:
        start: time = +v()
        length: timedelta = +v()
        at: Point = +v()

    shift = validate_dict(Shift, {"start": "9pm", "length": "PT8H", "at": [1, 2]}).get()
    assert (shift.start, shift.length, shift.at) == (time(21), timedelta(hours=8), Point(1, 2))
    assert str(Schema(Coerce(ipaddress.IPv4Address))(1)) == "0.0.0.1"


def test_a_named_tuple_has_paths_in_both_forms_and_reads_a_query():
    assert faults([["a", -1], {"x": 1}], [Point]) == [
        ("[0][0]", "type"),
        ("[0][1]", "range"),
        ("[1].y", "required"),
    ]
    for query in ("p=1&p=2", "p.x=1&p.y=2", "p[0]=1&p[1]=2", "p=[1,2]"):
        assert validate_schema(QueryDict(query), {"p": Point}) == {"p": Point(1, 2)}


def test_split_reads_every_value_of_a_query():
    schema = {"ids": "list[int]|split"}
    assert validate_schema(QueryDict("ids=4,5&ids=6"), schema) == {"ids": [4, 5, 6]}
    assert validate_schema(QueryDict("ids=,"), schema) == {"ids": []}
    assert faults(QueryDict("ids=4,x"), schema) == [("ids[1]", "type")]


def test_a_type_that_a_project_has_registered_wins():
    register_type("time", lambda value: value == "noon")
    try:
        assert validate_schema("noon", "time") == "noon"
    finally:
        del registered["time"]
        forget_everything()


class TestAlias:
    SCHEMA = compile_schema({"first_name": "str|alias:firstName"})

    def test_the_input_has_the_alias_and_the_result_the_name(self):
        assert validate_schema({"firstName": "A"}, self.SCHEMA) == {"first_name": "A"}
        assert validate_schema(QueryDict("firstName=A"), self.SCHEMA) == {"first_name": "A"}
        assert faults({"first_name": "A"}, self.SCHEMA) == [("firstName", "required")]
        assert self.SCHEMA.json_schema()["required"] == ["firstName"]

    def test_the_name_is_no_way_around_the_rule(self):
        options = {"unknown": "keep", "validation_mode": "basic"}
        assert validate_schema({"first_name": 1, "b": 2}, self.SCHEMA, **options) == {"b": 2}

    def test_in_classes(self):
        @dataclass
        class Plain:
            first: Annotated[str, "str|alias:firstName"] | None

        class Annotation:
            first: str = v(Rule("str|alias:firstName"))

        for cls in (Plain, Annotation):
            assert validate_schema({"firstName": "A"}, cls).first == "A"

    def test_depends_on_takes_the_name(self):
        depends = Rule({"type": "int", "depends_on": {"field": "is_on", "value": True}})
        assert faults({"on": True}, {"is_on": "bool|alias:on", "n": depends}) == [("n", "required")]

    def test_output_has_the_alias(self):
        class Person(SchemaSerializer):
            class Meta:
                schema = {"first_name": "str|alias:firstName", "pass_word": "str|alias:passWord"}
                write_only_fields = ["pass_word"]

        assert Person({"first_name": "A", "pass_word": "x"}).data == {"firstName": "A"}
        assert SchemaField(self.SCHEMA).to_representation({"firstName": "A"}) == {"firstName": "A"}
