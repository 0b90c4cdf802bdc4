"""Messages that a form can show as they are, and the details that let a client word its own."""

import pickle
from dataclasses import dataclass, field
from datetime import date
from typing import Annotated

import pytest
from django import forms
from django.contrib.auth.models import Group
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.validators import MinValueValidator
from django.utils import translation
from django.utils.translation import gettext_lazy
from rest_framework import serializers
from rest_framework.renderers import HTMLFormRenderer

from mindoff_validation import Rule, SchemaError, cross_check, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.drf import AggregateValidationMixin, SchemaField
from mindoff_validation.forms import AggregateFormMixin
from mindoff_validation.reading.errors import too_large
from mindoff_validation.responses.render import error_answer

from ..conftest import error_of

BACKWARDS = {"start_date": "2030-05-02", "end_date": "2030-05-01"}
UPLOAD = SimpleUploadedFile("a.txt", b"x" * 3000)


@dataclass
class Stay:
    start_date: date = field(metadata={"label": "Arrival"})
    end_date: Annotated[date, Rule("day|min:@start_date|label:Departure")]


def messages(data, schema):
    return [failure.message for failure in error_of(validate_schema, data, schema).failures]


def details(error):
    return [(item["label"], item["params"]) for item in error_answer(error).items]


@pytest.mark.parametrize(
    ("data", "schema", "message"),
    [
        (BACKWARDS, Stay, "must not be before Arrival"),
        (
            BACKWARDS,
            {"start_date": "day", "end_date": "day|gt:@start_date"},
            "must be after start date",
        ),
        (
            {"a": 1, "b": 1},
            {"a": "int|label:Least", "b": "int|gt:@a"},
            "must be greater than Least",
        ),
        ("10:00", "time|lt:09:00", "must be before 09:00:00"),
        ("1990-02-30", "day", "is a day that does not exist"),
        ("31/04/1990", "day", "is a day that does not exist"),
        ("1990-02-29T10:00", "datetime", "is a day that does not exist"),
        ({**BACKWARDS, "start_date": "2030-02-30"}, Stay, "is a day that does not exist"),
        (
            {"payBy": "a"},
            {"payBy": "str", "x": "str|required_if:payBy=a,b"},
            "is required when pay by is a or b",
        ),
        (
            {"tags": ["a"]},
            {"tags": "list[str]", "x": "str|required_if:tags=a"},
            "is required when tags includes a",
        ),
        (
            {"gift": True},
            {"gift": "bool", "x": "str|required_if:gift"},
            "is required when gift is set",
        ),
        (UPLOAD, "file|max:2048", "must be at most 2.04 kB"),
        (UPLOAD, "file|min:4001", "must be at least 4.01 kB"),
        (UPLOAD, "file|between:4001,4001", "must be between 4001 B and 4001 B"),
    ],
)
def test_wording(data, schema, message):
    assert messages(data, schema) == [message]


def test_labels_and_sizes_follow_the_language():
    schema = {"a": Rule({"type": "str", "label": gettext_lazy("Yes")}), "b": "str|same:a"}
    (failure,) = error_of(validate_schema, {"a": "x", "b": "y"}, schema).failures
    with translation.override("fr"):
        assert failure.message == "doit être identique à Oui"
        assert too_large(2_621_440).failure.message == "le corps ne doit pas dépasser 2,62 Mo"


def test_a_label_needs_a_field():
    with pytest.raises(SchemaError, match="label names a field"):
        validate_schema([], "list[int|label:Count]")


def test_forms_and_serializers_lend_their_labels():
    class Form(AggregateFormMixin, forms.Form):
        start_date = forms.DateField(label="Arrival")
        end_date = forms.DateField()

        @cross_check("start_date", "end_date")
        def in_order(self, values):
            return False

    class Serializer(AggregateValidationMixin, serializers.Serializer):
        start_date = serializers.DateField(label="Arrival")
        end_date = serializers.DateField()

        @cross_check("start_date", "end_date")
        def in_order(self, values):
            return False

    for schema in (Form, Serializer):
        assert messages(BACKWARDS, schema) == ["these are not valid together: Arrival, end date"]


def test_details_hold_only_what_the_schema_declares(configure):
    schema = {
        "password": "str|label:Your password|min:12|msg:is too short",
        "lines": [{"unit_size": "str|in:S,M", "tags": "list[int|gt:0]|label:Marks"}],
        "name": "str|not_in:root",
    }
    data = {"password": "secret", "lines": [{"unit_size": "X", "tags": [0]}], "name": "root"}
    error = error_of(validate_schema, data, schema)
    assert error_answer(error).items[0].keys() == {"field", "code", "rule", "message"}

    configure(FAILURE_DETAILS=True)
    expected = [
        ("Your password", {"min": 12}),
        ("Unit size", {"choices": ["S", "M"]}),
        ("Marks", {"gt": 0}),
        ("Name", {}),
    ]
    assert details(error) == details(pickle.loads(pickle.dumps(error))) == expected
    assert details(error_of(validate_schema, BACKWARDS, Stay)) == [
        ("Departure", {"other": "Arrival"})
    ]
    assert details(error_of(kit.ensure_in_range, 1, 5, 9)) == [(None, {})]


def test_details_of_a_serializer(configure):
    class Line(serializers.Serializer):
        qty = serializers.IntegerField(min_value=1, label="Quantity")

    class Order(serializers.Serializer):
        lines = Line(many=True)
        size = serializers.ChoiceField(["S", "M"])
        bid = serializers.IntegerField(validators=[MinValueValidator(lambda: 99)])
        group = serializers.PrimaryKeyRelatedField(queryset=Group.objects.none())

    configure(FAILURE_DETAILS=True)
    data = {"lines": [{"qty": 0}], "size": "X", "bid": 1}
    assert details(error_of(validate_schema, data, Order)) == [
        ("Quantity", {"min": 1}),
        ("Size", {"choices": ["S", "M"]}),
        ("Bid", {}),
        ("Group", {}),
    ]


def test_a_plain_serializers_form_shows_nested_messages():
    class Shop(serializers.Serializer):
        opening = SchemaField({"monday": {"hours": "int|max:24"}})

    shop = Shop(data={"opening": {"monday": {"hours": 30}}})
    assert not shop.is_valid()
    assert "monday.hours: must be at most 24" in HTMLFormRenderer().render(shop.data)
