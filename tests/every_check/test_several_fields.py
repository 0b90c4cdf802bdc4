"""Verdicts about several fields, in every notation and host that can run their check."""

import warnings
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import pydantic
import pytest
from django import forms
from django.db import models
from rest_framework import serializers

from mindoff_validation import MindoffValidationError, Rule, validate_schema
from mindoff_validation.errors import SchemaWarning

from .places import EVERY_SCHEMAS_HOSTS, PLACES, REFUSED, forget_model, in_pydantic_model
from .test_every_check_runs import TOLD
from .ways import (
    DAY,
    FIELD,
    INTEGER,
    TEXT,
    Kind,
    Way,
    cross_check_that_answers,
    cross_check_that_ensures,
)

SIBLING = "least"
NULLABLE = Kind(
    int | None,
    "int|nullable",
    partial(serializers.IntegerField, allow_null=True),
    partial(forms.IntegerField, required=False),
    partial(models.IntegerField, null=True, blank=True),
    is_nullable=True,
)
MOMENT = Kind(datetime, "datetime", None, None, None)
TAGS = Kind(list[str], "list[str]", None, None, None)
TEN_AM = "2030-05-02T10:00Z"


@dataclass
class Case:
    """Each payload is a pair of the sibling's value and the field's. `...` is not sent."""

    way: Way
    passes: list
    fails: list
    stored: tuple | None = None  # With it, the payloads are a PATCH.

    def places(self):
        like = "cross-check that ensures" if self.way.is_method else "same"
        return [place for place in PLACES if place.name not in TOLD[like]]


def rule(name, text, kind, sibling_kind):
    return Way(name, lambda: Rule(text), kind, sibling=SIBLING, sibling_kind=sibling_kind)


def method(name, write):
    return Way(name, write, NULLABLE, sibling=SIBLING, sibling_kind=INTEGER, is_method=True)


def payload(pair):
    return {k: v for k, v in zip((SIBLING, FIELD), pair, strict=True) if v is not ...}


def is_whole(host):
    """Whether a PATCH replaces the object there, and so is checked as a new one is."""
    return "list" in host or "items" in host or host in ("SchemaField", "SchemaValidator")


CLEARING = {"passes": [(18, None)], "fails": [(18, 5)], "stored": (18, 30)}
CASES = [
    Case(method("clearing beside ensure", cross_check_that_ensures), **CLEARING),
    Case(method("clearing beside an expression", cross_check_that_answers), **CLEARING),
    Case(
        rule("clearing needs no sibling", "int|nullable|gt:@least", NULLABLE, INTEGER),
        passes=[(..., None), (18, None)],
        fails=[(18, 5)],
        stored=(18, 30),
    ),
    Case(
        rule("a list has the item", "int|nullable|required_if:least=gift", NULLABLE, TAGS),
        passes=[(["rush"], ...), (["gift", "rush"], 1)],
        fails=[(["gift"], ...), (["rush", "gift"], ...)],
    ),
    Case(
        rule("a blank", "str|min:5|required_if:least=car", TEXT, TEXT),
        passes=[("train", ""), ("train", " "), ("car", "AB 123")],
        fails=[("car", ""), ("train", "AB")],
    ),
    Case(
        rule("a blank in a PATCH", "str|min:5|required_if:least=car", TEXT, TEXT),
        passes=[("train", "")],
        fails=[("car", ""), ("train", "AB")],
        stored=("car", "AB 123"),
    ),
    Case(
        rule("a day from a moment", "day|min:@least", DAY, MOMENT),
        passes=[(TEN_AM, "2030-05-02"), (TEN_AM, "2030-05-03")],
        fails=[(TEN_AM, "2030-05-01")],
    ),
    Case(
        rule("a day before a moment", "day|lt:@least", DAY, MOMENT),
        passes=[(TEN_AM, "2030-05-01")],
        fails=[(TEN_AM, "2030-05-02")],
    ),
    Case(
        rule("a moment up to a day", "datetime|max:@least", MOMENT, DAY),
        passes=[("2030-05-02", TEN_AM), ("2030-05-02", "2030-05-03T00:30+02:00")],
        fails=[("2030-05-01", TEN_AM)],
    ),
    Case(
        rule("another day than a moment's", "day|different:least", DAY, MOMENT),
        passes=[(TEN_AM, "2030-05-03")],
        fails=[(TEN_AM, "2030-05-02")],
    ),
]


@pytest.mark.filterwarnings("ignore:.*could not use a None")
@pytest.mark.parametrize(
    ("case", "place"),
    [pytest.param(c, p, id=f"{c.way.name}-{p.name}") for c in CASES for p in c.places()],
)
def test_the_verdict_is_the_same_everywhere(case, place, settings):
    settings.TIME_ZONE = "UTC"
    stored = case.stored and payload(case.stored)
    hosts = {name: host for name, host in place.hosts.items() if not (stored and is_whole(name))}
    found = {}
    for name, host in hosts.items():
        try:
            submit = host(place.define(case.way))
            pairs = [*case.passes, *case.fails]
            found[name] = [pair for pair in pairs if submit(payload(pair), stored) is REFUSED]
        finally:
            forget_model()
    assert found == dict.fromkeys(hosts, case.fails)


SIBLING_PLACES = [place for place in PLACES if place.name not in TOLD["same"]]


@pytest.mark.parametrize("place", SIBLING_PLACES, ids=lambda place: place.name)
@pytest.mark.parametrize(
    ("test", "pair", "expected"),
    [
        ("same", ("long enough now", "other"), ["length", "same"]),
        ("same", ("long enough now", "long enough now"), []),
        ("same", ("short", "short"), ["length"]),
        ("different", ("short", "short"), ["length", "different"]),
        ("different", ("short", "other"), ["length"]),
    ],
)
def test_a_value_that_is_too_short_is_still_compared(place, test, pair, expected):
    schema = place.define(rule(test, f"str|min:12|{test}:least", TEXT, TEXT))
    try:
        validate_schema(payload(pair), schema)
        found = []
    except MindoffValidationError as error:
        found = [failure.rule for failure in error.failures]
    assert found == expected


@pytest.mark.parametrize("place", SIBLING_PLACES, ids=lambda place: place.name)
def test_the_developer_is_told_of_a_sibling_that_cannot_be_sent(place):
    way = rule("unsendable", "int|required_with:least|gt:@least", INTEGER, INTEGER)
    for name in ("validate_schema", "typed view", "nested in dataclass"):
        submit = place.hosts[name](place.define(way))
        with pytest.warns(SchemaWarning, match="Make it nullable"):
            assert submit({SIBLING: 1}, {SIBLING: 0, FIELD: 5}) is REFUSED


READINGS = {
    "attribute": lambda model: model.least,
    "dict": lambda model: dict(model)["least"],
    "vars": lambda model: vars(model)["least"],
    "dump": lambda model: model.model_dump()["least"],
    "keywords": lambda model: (lambda least, value: least)(**model.model_dump()),
}


@pytest.mark.parametrize("mode", ["after", "wrap"])
@pytest.mark.parametrize("read", READINGS.values(), ids=READINGS)
def test_a_pydantic_validator_that_reads_an_unsent_field_is_skipped(read, mode):
    def after(self):
        if self.value < read(self):
            raise ValueError("is too young")
        return self

    def wrap(cls, data, handler):
        return after(handler(data))

    def write():
        return pydantic.model_validator(mode=mode)(after if mode == "after" else classmethod(wrap))

    model = in_pydantic_model(Way("pydantic", write, sibling=SIBLING, is_method=True))
    for name, host in EVERY_SCHEMAS_HOSTS.items():
        submit, stored = host(model), {SIBLING: 18, FIELD: 30}
        assert submit({SIBLING: 18, FIELD: 5}, stored) is REFUSED
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", SchemaWarning)
            result = submit({FIELD: 30}, stored)
        assert is_whole(name) or (result == {FIELD: 30} and "was skipped" in str(caught[0].message))
