"""A None that may mean "no" never passes in silence, and a re.Match never becomes the value."""

import re
from functools import partial
from typing import Annotated

import pytest
from django import forms
from django.core.validators import MinLengthValidator, validate_slug
from rest_framework import serializers

from mindoff_validation import Check, Rule, compile_schema, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.drf import AggregateValidationMixin
from mindoff_validation.errors import SchemaWarning
from mindoff_validation.forms import AggregateFormMixin
from mindoff_validation.schema import All, Coerce

from ..conftest import faults

pytestmark = pytest.mark.filterwarnings("error")

SKU = re.compile("[A-Z]{3}")
PRICES = {"ABC": 3}
TYPED = {
    "Check": Check,
    "Annotated": lambda f: Annotated[str, f],
    "All": lambda f: All(str, f),
    "transform": lambda f: Rule({"type": "str", "transform": f}),
}
PLACES = TYPED | {"nullable": lambda f: Annotated[str | None, f], "untyped": lambda f: f}


def matched(text):
    text = text.strip()
    return SKU.match(text)


def raising(text):
    if not SKU.match(text):
        raise ValueError


def handing_on(text):
    if text == "":
        return None
    return validate_slug(text)


def false_or_none(text):
    if not SKU.match(text):
        return False


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
@pytest.mark.parametrize(
    "search",
    [
        SKU.fullmatch,
        SKU.search,
        partial(SKU.match, pos=0),
        partial(re.fullmatch, "[A-Z]{3}"),
        partial(re.Pattern.match, SKU),
        lambda text: re.match("[A-Z]{3}", text, flags=re.ASCII),
        lambda text: SKU.match(text.strip() or "-"),
        lambda text, pattern=SKU: pattern.match(text),
        lambda text: re.compile("[A-Z]{3}").search(text),
        lambda text: matched(text),
        matched,
    ],
)
def test_a_mismatch_fails_and_a_match_keeps_the_text(place, search):
    assert faults("??", place(search)) == faults("", place(search)) == [(None, "invalid")]
    assert validate_schema("ABC", place(search)) == "ABC"


def test_what_is_taken_from_a_match_is_still_a_value():
    assert validate_schema("ABCD", lambda text: SKU.match(text).group()) == "ABC"
    assert validate_schema("ABCD", Coerce(SKU.match)).end() == 3


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
def test_a_match_of_any_other_function_keeps_the_text_and_warns(place):
    with pytest.warns(SchemaWarning, match="re.Match"):
        assert validate_schema("ABC", place(lambda text: text and SKU.match(text))) == "ABC"


@pytest.mark.parametrize("place", PLACES.values(), ids=PLACES)
@pytest.mark.parametrize(
    "function", [lambda text: PRICES.get(text), lambda text: SKU.match(text) and raising(text)]
)
def test_the_none_of_a_lambda_warns_once(place, function):
    schema = compile_schema(place(function))
    with pytest.warns(SchemaWarning, match="gave None") as caught:
        assert faults("??", schema) == faults("!!", schema) == []
    assert len(caught) == 1


@pytest.mark.parametrize("place", TYPED.values(), ids=TYPED)
@pytest.mark.parametrize("values", [("ABC", "??"), ("??", "ABC")])
@pytest.mark.parametrize("result", [True, "ABC"])
def test_none_beside_a_result_warns_in_either_order(place, values, result):
    def known(text):
        return {"ABC": result}.get(text)

    assert faults(values[0], place(known)) == []
    with pytest.warns(SchemaWarning, match="None for one value and a result for another"):
        faults(values[1], place(known))


@pytest.mark.parametrize("place", TYPED.values(), ids=TYPED)
@pytest.mark.parametrize(
    "function",
    [
        *[raising, handing_on, false_or_none],
        lambda text: raising(text),
        lambda text: validate_slug(text),
        lambda text: MinLengthValidator(3)(text),
        lambda text: validate_slug(text) if text else None,
        lambda text: MinLengthValidator(1)(text) or validate_slug(text),
        lambda text: kit.ensure_in(text, PRICES),
        lambda text: kit.ensure_in(text, PRICES, is_aggregate=True),
    ],
)
def test_a_function_that_fails_in_another_way_may_give_none(place, function):
    for _ in range(2):
        assert validate_schema("ABC", place(function)) == "ABC"
        assert faults("??", place(function))


def test_a_lambda_that_only_calls_a_validator_needs_no_declared_type():
    assert validate_schema("ABC", lambda text: MinLengthValidator(3)(text)) == "ABC"


def in_serializer(validator, text):
    field = serializers.CharField(validators=[validator])
    cls = type("Line", (AggregateValidationMixin, serializers.Serializer), {"sku": field})
    return cls(data={"sku": text}).is_valid()


def in_form(validator, text):
    field = forms.CharField(validators=[validator])
    return type("Line", (AggregateFormMixin, forms.Form), {"sku": field})({"sku": text}).is_valid()


@pytest.mark.parametrize("is_valid", [in_serializer, in_form])
class TestAFieldsValidator:
    @pytest.mark.parametrize("text", ["ABC", "??"])
    @pytest.mark.parametrize("search", [SKU.match, matched, lambda text: SKU.match(text)])
    def test_warns_if_it_is_a_search(self, is_valid, search, text):
        with pytest.warns(SchemaWarning, match="Check"):
            is_valid(search, text)

    @pytest.mark.parametrize("validator", [handing_on, lambda text: validate_slug(text)])
    def test_is_quiet_if_it_raises(self, is_valid, validator):
        assert [is_valid(validator, text) for text in ("ABC", "??")] == [True, False]


@pytest.mark.parametrize("function", [{"cat": 1}.get, lambda text: re.findall("[0-9]", text)])
def test_a_lookup_or_a_search_that_finds_nothing_is_warned_of(function):
    with pytest.warns(SchemaWarning):
        validate_schema("cow", Check(function))
