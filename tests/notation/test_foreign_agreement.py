"""A serializer, a form or a pydantic model gives as a schema what it gives by itself."""

import random
from datetime import date
from pathlib import Path

import pydantic
import pytest
from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.http import QueryDict
from django.utils import translation
from django.utils.datastructures import MultiValueDict
from pydantic import AliasChoices, AliasPath, Field
from rest_framework import serializers

from mindoff_validation import MindoffValidationError, validate_schema
from mindoff_validation.errors import SchemaWarning

from ..conftest import faults


class TripForm(forms.Form):
    price = forms.DecimalField(localize=True, max_value=5000)
    seats = forms.IntegerField(localize=True, required=False)
    leaves = forms.SplitDateTimeField(required=False)
    booked = forms.DateField(required=False, input_formats=["%d/%m/%Y"])
    born = forms.DateField(required=False, widget=forms.SelectDateWidget)


class TripSerializer(serializers.Serializer):
    price = serializers.DecimalField(7, 3, localize=True)
    seats = serializers.IntegerField(source="places", default=1)
    stops = serializers.ListField(child=serializers.CharField(max_length=4), required=False)


class Trip(pydantic.BaseModel, populate_by_name=True):
    seats: int = Field(1, validation_alias=AliasChoices("places", "n"), le=5)
    start: str = Field("", validation_alias=AliasPath("stops", 0))
    ticket: Path = Path()
    fares: dict = {}
    child: bool = False
    guardian: str = Field("", validate_default=True)

    @pydantic.field_validator("guardian")
    @classmethod
    def is_named_for_a_child(cls, guardian, info):
        assert guardian or not info.data.get("child")
        return guardian


def by_form(data):
    form = TripForm(data)
    return set(form.errors) or form.cleaned_data


def by_serializer(data):
    serializer = TripSerializer(data=data)
    return serializer.validated_data if serializer.is_valid() else set(serializer.errors)


def by_model(data):
    try:
        return Trip.model_validate(data)
    except pydantic.ValidationError as error:
        return {each["loc"][0] for each in error.errors()}


NUMBERS = [1.234, 2, "1,5", "1.234", 7000, 3.0, "x"]
STOPS = [["Ulm"], ["Ulm", "Bonn"], ["Bremen"], [None]]
FORM_VALUES = {
    "price": NUMBERS,
    "seats": NUMBERS,
    "leaves_0": ["2031-05-06", date(2031, 5, 6), "x"],
    "leaves_1": ["08:30"],
    "booked": [date(2031, 1, 2), "02/01/2031"],
    "born_year": ["1990"],
    "born_month": ["2"],
    "born_day": ["3", "30"],
}
MODEL_VALUES = {
    "seats": NUMBERS,
    "places": [2, 9],
    "n": [3, "x"],
    "stops": STOPS,
    "ticket": ["a.pdf", 3],
    "fares": [{1: (2, 3)}, {"a": 1}],
    "child": [True, "no"],
    "guardian": ["Ida", ""],
}


@pytest.mark.parametrize("language", ["en", "de"])
@pytest.mark.parametrize(
    ("cls", "by_itself", "values"),
    [
        (TripForm, by_form, FORM_VALUES),
        (TripSerializer, by_serializer, {"price": NUMBERS, "seats": NUMBERS, "stops": STOPS}),
        (Trip, by_model, MODEL_VALUES),
    ],
)
def test_random_data_gives_the_same(settings, language, cls, by_itself, values):
    settings.USE_THOUSAND_SEPARATOR = True
    chance, verdicts = random.Random(5), set()
    with translation.override(language):
        for _ in range(300):
            data = {
                key: chance.choice(each) for key, each in values.items() if chance.random() < 0.6
            }
            try:
                ours = validate_schema(data, cls, unknown="reject")
            except MindoffValidationError as error:
                ours = {failure.path[0] for failure in error.failures}
            assert ours == by_itself(data), data
            verdicts.add(isinstance(ours, set))
    assert verdicts == {True, False}


def test_a_form_knows_its_prefix_and_the_fields_that_it_adds():
    class Prefixed(TripForm):
        prefix = "trip"

        def __init__(self, **kwargs):
            super().__init__(**kwargs)
            self.fields["note"] = forms.CharField()

    sent = QueryDict("trip-price=1&trip-note=a&trip-born_day=&seats=2")
    assert faults(sent, Prefixed, unknown="reject") == [("seats", "unknown")]


def test_a_list_in_a_part_of_a_field_is_refused():
    assert faults({"price": 1, "leaves_0": ["a"]}, TripForm) == [("leaves", "type")]


class Post(pydantic.BaseModel, populate_by_name=True, arbitrary_types_allowed=True):
    is_public: bool = Field(alias="isPublic")
    tag_names: list[str] = Field([], alias="tagNames")
    scans: list[UploadedFile] = []


@pytest.mark.parametrize("keys", [("isPublic", "tagNames"), ("is_public", "tag_names")])
def test_a_form_body_is_read_alike_under_each_alias(keys):
    scan = SimpleUploadedFile("a.png", b"x")
    sent = MultiValueDict({keys[0]: ["on"], keys[1]: ["new"], "scans": [scan]})
    post = validate_schema(sent, Post, unknown="reject")
    assert (post.is_public, post.tag_names, post.scans) == (True, ["new"], [scan])


def test_a_missing_alias_path_is_named_whole():
    class Route(pydantic.BaseModel):
        start: str = Field(validation_alias=AliasPath("stops", 0))

    assert faults({}, Route) == [("stops[0]", "required")]


def test_a_strict_model_gets_keys_that_are_not_text():
    class Fares(pydantic.BaseModel, strict=True):
        by_zone: dict

    assert validate_schema({"by_zone": {1: 2}}, Fares).by_zone == {1: 2}


def stay_with(validator):
    class Stay(pydantic.BaseModel):
        first: int = 0
        last: int = 0
        _notes: list = pydantic.PrivateAttr(default_factory=list)
        check = validator

    return Stay


def on_last(function, mode="after"):
    return stay_with(pydantic.field_validator("last", mode=mode)(function))


def on_model(function, mode="after"):
    return stay_with(pydantic.model_validator(mode=mode)(function))


def in_order(first, last, result):
    assert first is None or first <= last
    return result


@pytest.mark.parametrize(
    "cls",
    [
        on_last(lambda last, info: in_order(info.data["first"], last, last)),
        on_last(lambda last, info: in_order(info.data.get("first"), last, last)),
        on_last(lambda last, info: in_order(info.data["first"], last, last), "before"),
        on_last(lambda last, run, info: in_order(info.data["first"], last, run(last)), "wrap"),
        on_model(lambda self: self._notes.append(1) or in_order(self.first, self.last, self)),
        on_model(lambda data: in_order(data["first"], data["last"], data), "before"),
    ],
)
def test_a_validator_that_reads_an_unsent_field_warns(cls):
    with pytest.warns(SchemaWarning, match="'first'"):
        assert validate_schema({"last": 2}, cls, validation_mode="basic") == {"last": 2}
    assert len(faults({"first": 3, "last": 2}, cls, validation_mode="basic")) == 1


def test_a_plain_validator_is_never_skipped():
    cls = on_last(lambda last, info: info.data["first"] + last, "plain")
    assert faults({"last": "x"}, cls, validation_mode="basic") == [("last", "value_error")]


def test_another_key_error_is_a_bug():
    with pytest.raises(KeyError):
        validate_schema(
            {"last": 2}, on_last(lambda last, info: info.data["typo"]), validation_mode="basic"
        )
