import json
from datetime import date
from ipaddress import IPv6Address
from typing import Literal

import jsonschema
import pydantic
import pytest
from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict
from rest_framework import serializers

from mindoff_validation import SchemaError, compile_schema, mo_response_kit, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.classes import v, validate_dict
from mindoff_validation.drf import SchemaField, SchemaSerializer
from mindoff_validation.errors import SchemaWarning
from mindoff_validation.schema import Schema

from ..conftest import error_of, faults, faults_of
from ..models import Colour


class BookSerializer(serializers.Serializer):
    title = serializers.CharField(max_length=5)
    pages = serializers.IntegerField(min_value=1)
    out = serializers.DateField(required=False)


class BookForm(forms.Form):
    title = forms.CharField(max_length=5)
    pages = forms.IntegerField(min_value=1)
    out = forms.DateField(required=False)


class BookModel(pydantic.BaseModel):
    title: str = pydantic.Field(max_length=5)
    pages: int = pydantic.Field(ge=1)
    out: date | None = None


BOOK = {"title": "Emma", "pages": 3, "out": "2025-03-04"}
CLEANED = BOOK | {"out": date(2025, 3, 4)}


def fields_at_fault(data, schema, **options):
    return [field for field, _ in faults(data, schema, **options)]


@pytest.mark.parametrize("cls", [BookSerializer, BookForm, BookModel])
class TestEach:
    def test_gives_cleaned_data(self, cls):
        assert dict(validate_schema(BOOK, cls)) == CLEANED
        assert dict(validate_schema(QueryDict("title=Emma&pages=3&out=2025-03-04"), cls)) == CLEANED
        nested = QueryDict("b[0].title=Emma&b[0].pages=3&b[0].out=2025-03-04")
        assert dict(validate_schema(nested, {"b": [cls]})["b"][0]) == CLEANED

    def test_faults_join_the_one_list(self, cls):
        data = {"n": "x", "books": [BOOK, {"title": "Too long"}, 5]}
        assert fields_at_fault(data, {"n": "int", "books": [cls]}) == [
            "n",
            "books[1].title",
            "books[1].pages",
            "books[2]",
        ]

    @pytest.mark.parametrize("value", [None, 5, [1], {"a": 1}, True, "\0"])
    def test_no_value_crashes_it(self, cls, value):
        assert "out" in fields_at_fault(dict.fromkeys(BOOK, value) | {"out": [value]}, cls)

    def test_in_the_other_notations(self, cls):
        class Shelf:
            book: cls = +v()

        assert dict(validate_dict(Shelf, {"book": BOOK}).get().book) == CLEANED
        assert dict(Schema({"book": cls})({"book": BOOK})["book"]) == CLEANED
        assert validate_schema(None, cls | None) is None

    def test_an_instance_passes(self, cls):
        instance = cls(**BOOK) if cls is BookModel else cls()
        assert validate_schema(instance, cls) is instance
        with pytest.raises(SchemaError, match=f"Give the class {cls.__name__}"):
            compile_schema(instance)

    def test_partial(self, cls):
        assert validate_schema({"pages": 2}, cls, validation_mode="basic") == {"pages": 2}
        assert fields_at_fault({"pages": 0}, cls, validation_mode="basic") == ["pages"]
        assert fields_at_fault([{"pages": 2}], [cls], validation_mode="merge") == ["[0].title"]

    def test_unknown_keys(self, cls):
        assert faults(BOOK | {"x": 1}, cls, unknown="reject") == [("x", "unknown")]

    def test_json_schema_and_output(self, cls):
        described = compile_schema(cls).json_schema()
        assert described["required"] == ["title", "pages"]
        assert described["properties"]["title"]["maxLength"] == 5
        assert described["properties"]["pages"] == {"type": "integer", "minimum": 1}
        jsonschema.validate(BOOK, described)
        assert SchemaField(cls).to_representation(validate_schema(BOOK, cls)) == BOOK

    def test_in_a_schema_serializer_no_hook_sees_unchecked_input(self, cls):
        class Outer(SchemaSerializer):
            class Meta:
                schema = cls

            def validate_pages(self, pages):
                return pages + 1

        good = Outer(data=BOOK)
        assert good.is_valid()
        assert good.data == BOOK | {"pages": 4}
        assert [field for field, _ in faults_of(Outer(data={"pages": "3"}))] == ["title"]


def test_a_model_serializer_brings_the_models_limits(stored):
    class ColourSerializer(serializers.ModelSerializer):
        class Meta:
            model, fields = Colour, ["id", "name"]

    assert faults({"name": "x" * 500}, ColourSerializer) == [("name", "max_length")]
    assert [*compile_schema(ColourSerializer).json_schema()["properties"]] == ["name"]


def test_a_bug_in_a_serializer_is_not_taken_for_bad_input():
    class Buggy(serializers.Serializer):
        def validate(self, attrs):
            return self.context["nothing"]

    with pytest.raises(KeyError):
        validate_schema({}, Buggy)


def test_a_merge_reaches_the_lists_of_a_serializer_and_of_a_model():
    class Serializer(serializers.Serializer):
        first, books = BookSerializer(), BookSerializer(many=True)

    class Model(pydantic.BaseModel):
        first: BookModel
        books: list[BookModel]

    patch = {"first": {"pages": 1}, "books": [{"pages": 1}]}
    for cls in (Serializer, Model):
        assert fields_at_fault(patch, cls, validation_mode="merge") == ["books[0].title"]
        assert validate_schema(patch, cls, validation_mode="basic") == patch
        assert validate_schema({}, cls, validation_mode="merge") == {}


class TestForm:
    class Wide(forms.Form):
        name = forms.CharField(required=False)
        agreed = forms.BooleanField(required=False)
        tags = forms.MultipleChoiceField(choices=[(1, "a"), (2, "b")], required=False)
        extra = forms.JSONField(required=False)
        at = forms.SplitDateTimeField(required=False)
        file = forms.FileField(required=False)

    def test_json_values_mean_what_they_say(self):
        data = {"agreed": "no", "tags": [1], "extra": "text", "at": ["2025-03-04", "10:00"]}
        cleaned = validate_schema(data, self.Wide)
        assert (cleaned["agreed"], cleaned["tags"], cleaned["extra"]) == (False, ["1"], "text")
        assert cleaned["at"].hour == 10

    def test_what_django_would_misread_is_refused(self):
        data = {"name": {"a": 1}, "agreed": "maybe", "tags": [[1]], "at": "now", "file": "a.txt"}
        assert faults(data, self.Wide) == [(name, "type") for name in data]

    def test_an_upload(self):
        upload = SimpleUploadedFile("a.txt", b"a")
        assert validate_schema(MultiValueDict({"file": [upload]}), self.Wide)["file"] is upload


class TestPydantic:
    def test_a_path_has_no_names_of_branches(self):
        class Card(pydantic.BaseModel):
            kind: Literal["card"]
            card: dict
            amount: int

        class Cash(pydantic.BaseModel):
            kind: Literal["cash"]

        class Payment(pydantic.BaseModel):
            by: Card | Cash = pydantic.Field(discriminator="kind")

        for amount in ({}, {"amount": "x"}):
            data = {"by": {"kind": "card", "card": {}} | amount}
            assert fields_at_fault(data, Payment) == ["by.amount"]

    def test_a_strict_model_reads_json_and_queries(self):
        class Strict(BookModel, strict=True):
            pass

        assert validate_schema(BOOK, Strict).out == date(2025, 3, 4)
        assert validate_schema(QueryDict("title=a&pages=3&out="), Strict).pages == 3
        assert fields_at_fault(BOOK | {"pages": "3"}, Strict) == ["pages"]

    def test_validators_aliases_and_recursion(self):
        class Span(pydantic.BaseModel, extra="forbid"):
            low: int = pydantic.Field(alias="from")
            high: int = 9
            parts: list["Span"] = []

            @pydantic.model_validator(mode="after")
            def ordered(self):
                kit.ensure_lesser_equal(self.low, self.high, field="high", msg="is too low")
                return self

        wrong = {"from": 2, "high": 1}
        for mode in ("strict", "basic", "merge"):
            error = error_of(
                validate_schema, {"from": 1, "parts": [wrong]}, Span, validation_mode=mode
            )
            assert str(error.failures[0]) == "parts[0].high: is too low"
            assert faults({"from": 1, "x": 1}, Span, validation_mode=mode) == [("x", "unknown")]
        with pytest.warns(SchemaWarning, match="skipped"):
            assert validate_schema({"from": 20}, Span, validation_mode="basic") == {"low": 20}
        jsonschema.validate({"from": 1, "parts": [wrong]}, compile_schema(Span).json_schema())


def test_a_union_takes_the_class_that_knows_the_keys():
    class Film(serializers.Serializer):
        minutes = serializers.IntegerField()

    assert validate_schema({"pages": 2}, Film | BookSerializer, validation_mode="merge") == {
        "pages": 2
    }


def test_output_of_models_and_of_their_partial_dicts():
    class Name(pydantic.BaseModel):
        first: str = pydantic.Field(alias="firstName")

    class Person(pydantic.BaseModel):
        name: Name

    data = {"name": {"firstName": "Ada"}}
    patch = validate_schema(data, Person, validation_mode="merge")
    assert SchemaField(Person).to_representation(patch) == data
    cleaned = validate_schema([data, "::1"], tuple[Person, IPv6Address])
    response = mo_response_kit.json_response(code="SUCCESS", data=cleaned)
    assert json.loads(response.content)["data"] == [data, "::1"]
