"""A constraint that the user wrote runs, or is warned of. One that only checks keeps the value."""

import re
import warnings
from dataclasses import make_dataclass
from datetime import datetime
from decimal import Decimal
from functools import partial
from typing import Annotated

import annotated_types as at
import pydantic
import pytest
from django.core import validators as dj
from rest_framework.validators import ProhibitSurrogateCharactersValidator, UniqueValidator

from mindoff_validation import Rule, SchemaError, compile_schema, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.classes import v, validate, validate_dict, x
from mindoff_validation.errors import SchemaWarning
from mindoff_validation.rules import register_type
from mindoff_validation.schema import All, Coerce, Schema

from ..conftest import faults


def has_at(text):
    kit.ensure_in("@", text)


def leaves_early(text):
    with kit.scope():
        if "@" in text:
            return None
    raise ValueError


class Domain(dj.EmailValidator):
    def __call__(self, value):
        return super().__call__(value)


class Object:
    def __call__(self, text):
        has_at(text)


CHECKS = [dj.validate_email, has_at, leaves_early, Domain(), Object(), Object().__call__]
CHECKS += [kit.aggregate()(has_at), partial(has_at), partial(kit.ensure_regex, pattern=".+@.+")]


def places_for(check):
    register_type("checked", check)
    yield from (check, All(str, check), Coerce(check), Annotated[str, check], "checked")
    yield Rule({"type": "str", "transform": check})


@pytest.mark.parametrize("check", CHECKS)
def test_a_check_keeps_the_value(check):
    for schema in places_for(check):
        assert validate_schema({"e": "a@example.com"}, {"e": schema}) == {"e": "a@example.com"}
        assert [field for field, _ in faults({"e": "a"}, {"e": schema})] == ["e"]
    for specifier in (v(check), v(str, check)):
        cls = type("Holder", (), {"e": specifier})
        assert validate_dict(cls, {"e": "a@example.com"}).get().e == "a@example.com"
        assert not validate_dict(cls, {"e": "a"})


def test_a_method_that_only_checks_passes():
    class Pair:
        a: int = +v()

        @validate()
        def is_small(self):
            kit.ensure_lesser(self.a, 5)

    assert [bool(validate_dict(Pair, {"a": a})) for a in (1, 9)] == [True, False]


def test_a_function_that_returns_a_value_on_some_path_transforms():
    def either(text):
        return text.strip() or None

    def sometimes(text):
        if text.strip():
            return text

    for function in (either, sometimes, lambda text: None):
        assert validate_schema(" ", function) is None


def test_stock_validators():
    assert validate_schema("a", ProhibitSurrogateCharactersValidator()) == "a"
    assert faults(5, dj.DecimalValidator(2, 1)) == [(None, "invalid")]
    with pytest.raises(SchemaError, match="serializer field"):
        compile_schema(UniqueValidator(None))


@pytest.mark.parametrize(
    ("annotation", "good", "bad", "exported"),
    [
        (Annotated[int, dj.MinValueValidator(1)], 1, 0, {"minimum": 1}),
        (Annotated[list[int], dj.MaxLengthValidator(1)], [1], [1, 2], {"maxItems": 1}),
        (Annotated[str, dj.RegexValidator(r"b\Z")], "ab", "ba", {"pattern": "b$"}),
        (Annotated[str, dj.validate_email], "a@example.com", "a", {"format": "email"}),
        (Annotated[int, at.Gt(0)], 1, 0, {"exclusiveMinimum": 0}),
        (Annotated[int | None, at.Interval(ge=1, lt=3)], None, 3, {"exclusiveMaximum": 3}),
        (Annotated[int, at.MultipleOf(5)], 10, 11, {"multipleOf": 5}),
        (Annotated[float, at.MultipleOf(0.1)], 0.3, 0.35, {}),
        (Annotated[str, at.Len(1, 2)], "a", "abc", {"minLength": 1, "maxLength": 2}),
        (at.LowerCase[str], "a", "A", {}),
        (Annotated[datetime, at.Timezone(None)], ..., "2025-03-04T10:00Z", {}),
        (Annotated[int, "int|min:1"], 1, 0, {"minimum": 1}),
        (Annotated[int, at.Le(5), "int|min:1"], 5, 6, {"minimum": 1, "maximum": 5}),
        (pydantic.PositiveInt, 1, 0, {"exclusiveMinimum": 0}),
        (pydantic.conint(le=3), 3, 4, {"maximum": 3}),
        (Annotated[str, pydantic.Field(pattern="b", max_length=3)], "ab", "a", {"pattern": "b"}),
        (pydantic.constr(strip_whitespace=True, min_length=1), "a", " ", {"minLength": 1}),
        (Annotated[Decimal, pydantic.Field(max_digits=3, decimal_places=1)], 10, 100, {}),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_constraint_in_annotated_runs_and_is_exported(annotation, good, bad, exported):
    members = {"__annotations__": {"a": annotation}, "a": v() / None / ...}
    classes = make_dataclass("Row", [("a", annotation)]), type("Row", (), members)
    for schema in ({"a": annotation}, Schema({"a": annotation}), *classes):
        assert good is ... or faults({"a": good}, schema) == []
        assert [field for field, _ in faults({"a": bad}, schema)] == ["a"]
        assert exported.items() <= compile_schema(schema).json_schema()["properties"]["a"].items()


@pytest.mark.parametrize(
    "item",
    [
        *[list[int], x > 0, "email", "int|mni:1", "int:1:too:5", re.compile("a")],
        *[{"type": "int"}, dj.EmailValidator, pydantic.AfterValidator(abs), at.Timezone("UTC")],
    ],
    ids=lambda item: type(item).__name__,
)
def test_what_will_not_run_is_warned_of_once_where_it_is_defined(item):
    with pytest.warns(SchemaWarning, match="at 'a' .* will not run") as caught:
        compile_schema(make_dataclass("Row", [("a", Annotated[int, item])]))
    assert [each.filename for each in caught] == [__file__]


def test_descriptions_are_ignored():
    notes = ("The id", "date: of birth", "this | that", at.Unit("m"), pydantic.Field(title="A"), 5)
    with warnings.catch_warnings(action="error"):
        assert validate_schema(-1, Annotated[int, *notes]) == -1
