"""The items of a long list share proofs. What changes between two items is seen, as in DRF."""

import pytest
from django.core.validators import MaxValueValidator
from django.test import override_settings
from rest_framework import serializers

from mindoff_validation.drf import AggregateValidationMixin

from .conftest import outcome, same_both_ways

ROWS = [{"name": f" n{at} ", "size": at, "note": "x", "id": at} for at in range(60)]
ODD_ROWS = [{"name": "n"}, {"name": "n", "size": "x"}, {"size": None}, None, [], {"size": 101}]


def refuse(value):
    raise serializers.ValidationError("no")


class Refusing(MaxValueValidator):
    def __call__(self, value):
        refuse(value)


class Doubled(serializers.IntegerField):
    def to_internal_value(self, data):
        return 2 * super().to_internal_value(data)


def swap_validator(field):
    field.validators = [Refusing(100, message=field.validators[0].message)]


CHANGES = {
    "nothing": lambda s: None,
    "a limit": lambda s: setattr(s.fields["size"].validators[0], "limit_value", 45),
    "a new validator": lambda s: s.fields["size"].validators.append(refuse),
    "a new list of validators": lambda s: setattr(s.fields["size"], "validators", [refuse]),
    "an equal validator": lambda s: swap_validator(s.fields["size"]),
    "required": lambda s: setattr(s.fields["size"], "required", True),
    "a default": lambda s: setattr(s.fields["size"], "default", 7),
    "a source": lambda s: setattr(s.fields["size"], "source_attrs", ["a", "b"]),
    "a field's method": lambda s: setattr(s.fields["size"], "to_internal_value", bool),
    "a field's class": lambda s: setattr(s.fields["size"], "__class__", Doubled),
    "a field that was not built": lambda s: setattr(s.fields["name"], "trim_whitespace", False),
    "a field made read-only": lambda s: setattr(s.fields["size"], "read_only", True),
    "a field made writable": lambda s: setattr(s.fields["id"], "read_only", False),
    "a read-only default": lambda s: setattr(s.fields["id"], "default", lambda: refuse(0)),
    "a field removed": lambda s: s.fields.pop("name"),
    "a field added": lambda s: s.fields.update(note=serializers.CharField()),
    "a field replaced": lambda s: s.fields.update(size=Doubled()),
    "a hook": lambda s: setattr(s, "validate_name", str.upper),
    "a hook on the class": lambda s: setattr(type(s), "validate_size", staticmethod(str)),
    "the serializer's validators": lambda s: s.validators.append(refuse),
    "run_validators": lambda s: setattr(s, "run_validators", refuse),
    "validate": lambda s: setattr(s, "validate", refuse),
    "to_internal_value": lambda s: setattr(s, "to_internal_value", refuse),
    "validate_empty_values": lambda s: setattr(s, "validate_empty_values", lambda d: (True, {})),
    "set_value": lambda s: setattr(s, "set_value", lambda to, keys, value: to.update(last=value)),
}


def row_class(bases, calls, change, when, is_tailored):
    class Row(*bases, serializers.Serializer):
        id = serializers.IntegerField(read_only=True)
        name = serializers.CharField()
        size = serializers.IntegerField(max_value=100, required=False)

        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            if is_tailored:
                self.fields["size"].allow_null = True
                self.fields["id"].label = "Number"

        def validate(self, attrs):
            calls.append(dict(attrs))
            if len(calls) == when:
                change(self)
            return attrs

    return Row


@pytest.mark.parametrize("is_tailored", [True, False])
@pytest.mark.parametrize("when", [1, 16, 17, 40])
@pytest.mark.parametrize("change", CHANGES)
def test_a_change_between_two_items_is_seen(change, when, is_tailored):
    for rows in (ROWS, ROWS + ODD_ROWS):
        found = []
        for mode, bases in (("none", ()), ("mixin", (AggregateValidationMixin,)), ("all", ())):
            calls = []
            with override_settings(MINDOFF_VALIDATION={"COMPILE_SERIALIZERS": mode}):
                cls = row_class(bases, calls, CHANGES[change], when, is_tailored)
                found.append((outcome(lambda: cls(data=rows, many=True)), calls))  # noqa: B023
        assert found[1] == found[0]
        assert found[2] == found[0]


class Line(AggregateValidationMixin, serializers.Serializer):
    name = serializers.CharField()
    size = serializers.IntegerField(max_value=100, required=False)


class Order(AggregateValidationMixin, serializers.Serializer):
    lines = Line(many=True)


@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("odd", ODD_ROWS)
def test_one_odd_item_among_proven_ones(odd, partial):
    lines = [*ROWS[:3], odd, *ROWS[:3], odd]
    same_both_ways(lambda: Order(data={"lines": lines}, partial=partial), which="mixin")
    same_both_ways(lambda: Line(data=lines, many=True, partial=partial), which="mixin")
