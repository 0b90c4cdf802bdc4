import json

import pytest
from rest_framework import serializers as s
from rest_framework.test import APIRequestFactory

from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.drf import AggregateValidationMixin, cross_check, exception_handler

from ..conftest import faults_of


def is_even(value):
    kit.ensure(value % 2 == 0, msg="odd")


class Line(AggregateValidationMixin, s.Serializer):
    qty = s.IntegerField()

    def validate_qty(self, qty):
        kit.ensure_greater(qty, 0, msg="low", code="MINE")
        kit.ensure_not_equal(qty, -1, msg="minus one")
        return qty


class Booking(AggregateValidationMixin, s.Serializer):
    name = s.CharField(max_length=5)
    starts = s.IntegerField(source="window.starts")
    ends = s.IntegerField(required=False)
    pairs = s.IntegerField(required=False, validators=[is_even])
    lines = Line(many=True, required=False)

    def validate_name(self, name):
        kit.ensure_not_equal(name, "other", field="lines[0].qty", msg="elsewhere")
        kit.ensure_not_equal(name, "both", msg="ours")
        if name == "both":
            raise s.ValidationError("theirs")
        kit.ensure_not_equal(name, "final", msg="finalized")
        if name == "final":
            kit.finalize(code="MINE")
        return name.upper()

    @cross_check("starts", "ends")
    def in_order(self, attrs):
        kit.ensure_lesser(attrs["window"]["starts"], attrs["ends"], field="ends", msg="early")

    def validate(self, attrs):
        kit.ensure_not_equal(attrs.get("name"), "WHOLE", msg="whole")
        return attrs


def errors(**changes):
    serializer = Booking(data={"name": "ada", "starts": 1} | changes)
    serializer.is_valid()
    return json.loads(json.dumps(serializer.errors))


def on_the_wire(serializer):
    with pytest.raises(s.ValidationError) as raised:
        serializer.is_valid(raise_exception=True)
    response = exception_handler(raised.value, {"request": APIRequestFactory().get("/")})
    return [(item["field"], item["code"], item["rule"]) for item in response.data["data"]]


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"name": "whole"}, {"non_field_errors": ["whole"]}),
        ({"name": "both"}, {"name": ["theirs", "ours"]}),
        ({"name": "other"}, {"lines": {"0": {"qty": ["elsewhere"]}}}),
        ({"name": "final", "pairs": 1}, {"name": ["finalized"], "pairs": ["odd"]}),
        ({"name": "whole", "pairs": 1}, {"pairs": ["odd"]}),
        ({"ends": 0, "pairs": 1}, {"ends": ["early"], "pairs": ["odd"]}),
        ({"ends": 0, "name": "whole"}, {"ends": ["early"], "non_field_errors": ["whole"]}),
        ({"ends": 0, "starts": "x"}, {"starts": ["A valid integer is required."]}),
    ],
)
def test_failures_land_in_serializer_errors(changes, expected):
    assert errors(**changes) == expected


def test_valid_data_keeps_the_hooks_results():
    serializer = Booking(data={"name": "ada", "starts": 1, "lines": [{"qty": 1}]})
    assert serializer.is_valid()
    assert serializer.validated_data == {
        "name": "ADA",
        "window": {"starts": 1},
        "lines": [{"qty": 1}],
    }


def test_paths_codes_and_rules_reach_the_wire():
    data = {"name": "final", "starts": 1, "ends": 0, "lines": [{"qty": 1}, {"qty": -1}, {}]}
    assert on_the_wire(Booking(data=[data], many=True)) == [
        ("[0].name", "MINE", "not_equal"),
        ("[0].ends", "VALIDATION_ERR", "lesser"),
        ("[0].lines[1].qty", "MINE", "greater"),
        ("[0].lines[1].qty", "VALIDATION_ERR", "not_equal"),
        ("[0].lines[2].qty", "VALIDATION_ERR", "required"),
    ]


def test_a_failure_joins_the_errors_of_a_nested_list():
    data = {"name": "other", "starts": 1, "lines": [{"qty": 1}, {}]}
    assert {field for field, *_ in on_the_wire(Booking(data=data))} == {
        "lines[0].qty",
        "lines[1].qty",
    }


@pytest.mark.parametrize("data", [None, [], "text"])
def test_data_of_the_wrong_shape(data):
    assert [field for field, *_ in on_the_wire(Booking(data=data))] == [None]


def test_a_partial_update_without_an_instance_must_send_what_a_cross_check_reads():
    assert faults_of(Booking(data={"ends": 0}, partial=True)) == [("starts", "required")]
    assert Booking(data={"name": "Ada"}, partial=True).is_valid()


def test_the_callers_buffer_is_untouched():
    kit.ensure(False, msg="mine", is_aggregate=True)
    assert errors(name="final") == {"name": ["finalized"]}
    assert [item["message"] for item in kit.finalize(return_mode="list")] == ["mine"]


def test_to_internal_value_works_alone():
    with pytest.raises(s.ValidationError, match="low"):
        Line().to_internal_value({"qty": 0})


def test_a_hook_can_be_called_as_a_helper():
    class Reusing(Line):
        def validate(self, attrs):
            return {"qty": self.validate_qty(attrs["qty"] - 1)}

    assert on_the_wire(Reusing(data={"qty": 1})) == [(None, "MINE", "greater")]


def test_the_mixin_on_a_list_serializer():
    class Lines(AggregateValidationMixin, s.ListSerializer):
        def validate(self, attrs):
            kit.ensure_truthy(attrs)
            return attrs

    assert on_the_wire(Lines(child=Line(), data=[])) == [(None, "VALIDATION_ERR", "truthy")]


def test_read_only_fields_and_their_defaults_work_as_in_drf():
    seen = []

    class Owned(Line):
        owner = s.CharField(read_only=True, default="me")

        class Meta:
            validators = [seen.append]

    serializer = Owned(data={"qty": 1, "owner": "you"})
    assert serializer.is_valid()
    assert (serializer.validated_data, seen) == ({"qty": 1}, [{"qty": 1, "owner": "me"}])


def test_another_base_can_still_choose_the_fields():
    class Frozen(s.Serializer):
        _writable_fields = ()

    assert type("Both", (Line, Frozen), {})(data={}).is_valid()


def test_many_stops_at_the_limit(configure):
    configure(MAX_FAILURES=2)
    rules = [rule for *_, rule in on_the_wire(Line(data=[{}] * 50, many=True))]
    assert rules == ["required", "required", "too_many_failures"]


def test_wrong_definitions_name_the_fix():
    with pytest.raises(ValueError, match="before the serializer"):
        type("Late", (s.Serializer, AggregateValidationMixin), {})
    with pytest.raises((ValueError, RuntimeError)) as raised:  # Python 3.11 wraps it.
        type("Plain", (s.Serializer,), {"check": cross_check("a")(lambda self, attrs: None)})
    assert "Add AggregateValidationMixin" in str(raised.value.__cause__ or raised.value)
    typo = type("Typo", (Line,), {"check": cross_check("qtty")(lambda self, attrs: None)})
    with pytest.raises(ValueError, match="Did you mean 'qty'"):
        typo(data={}).is_valid()


def test_a_cross_check_waits_for_a_field_whose_source_is_the_whole_object():
    class Point(s.Serializer):
        x = s.IntegerField()

    class Shape(AggregateValidationMixin, s.Serializer):
        point = Point(source="*")
        width = s.IntegerField()

        @cross_check("point", "width")
        def fits(self, attrs):
            kit.ensure_lesser(attrs["x"], attrs["width"])

    assert faults_of(Shape(data={"width": 3}, partial=True)) == [("point", "required")]
    assert not Shape(data={"width": 3, "point": {"x": 4}}, partial=True).is_valid()


def test_a_check_in_a_related_field_with_many_lands_on_that_field():
    class Colour(s.RelatedField):
        def to_internal_value(self, data):
            kit.ensure_in(data, ["red"])

    class Car(AggregateValidationMixin, s.Serializer):
        colours = Colour(many=True, queryset=[])

    car = Car(data={"colours": ["blue"]})
    assert (car.is_valid(), list(car.errors)) == (False, ["colours"])
