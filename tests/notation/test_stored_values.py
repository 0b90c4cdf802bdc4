"""A SchemaValidator judges the value that is stored, or says that it cannot."""

from dataclasses import make_dataclass
from typing import Annotated

import pytest
from django.core.exceptions import ValidationError
from django.db import migrations, models

from mindoff_validation import Check, Rule, SchemaValidator
from mindoff_validation.errors import SchemaWarning
from mindoff_validation.schema import All, Clamp, Coerce, Email, Strip

pytestmark = pytest.mark.filterwarnings("error")


@pytest.mark.parametrize(
    "schema",
    [
        "email|strip|lower",
        "list[str|strip]",
        "list[int]|split",
        "phone|starts_with:+44",
        {"a": [{"b": "str|upper|in:A,B"}]},
        make_dataclass("Row", [("a", Annotated[str, "str|strip"] | None)]),
        Annotated[str, str.strip],
        Rule({"type": "str", "transform": "title"}),
        All(Strip, Email),
        All(int, Clamp(1, 5)),
        Coerce(abs),
    ],
)
def test_a_transform_warns_where_it_is_defined(schema):
    with pytest.warns(SchemaWarning, match="cannot change the value") as caught:
        SchemaValidator(schema)
    assert [each.filename for each in caught] == [__file__]


def test_a_bare_function_warns_once_when_it_changes_the_value():
    validator = SchemaValidator({"a": Annotated[str, lambda text: text.strip()]})
    validator({"a": "x"})
    with pytest.warns(SchemaWarning, match="cannot change the value"):
        validator({"a": " x"})
    validator({"a": " y"})


def test_an_old_migration_loads_quietly():
    class Migration(migrations.Migration):
        field = models.TextField(validators=[SchemaValidator("email|strip")])


@pytest.mark.parametrize(
    ("schema", "good", "bad", "path"),
    [
        ({"a": "int|min:1"}, {"a": 5}, {"a": "5"}, "a"),
        ({"a": "float"}, {"a": 5}, {"a": "5.5"}, "a"),
        ({"a": ["bool"]}, {"a": [True]}, {"a": [True, 1]}, r"a\[1\]"),
        ({"a": "set[int]"}, {"a": [2, 1]}, {"a": [2, "1"]}, r"a\[1\]"),
        ({"a": "int|alias:b"}, {"b": 5}, {"b": "5"}, "b"),
        (make_dataclass("Row", [("a", Annotated[int, "int"])]), {"a": 5}, {"a": "5"}, "a"),
    ],
)
def test_a_part_that_passes_only_when_converted_fails(schema, good, bad, path):
    validator = SchemaValidator(schema)
    validator(good)
    with pytest.raises(ValidationError, match=f"{path}: must be"):
        validator(bad)


@pytest.mark.parametrize(
    ("schema", "value"),
    [
        ("int|min:1", "5"),
        ("phone", "+442079460958"),
        ({"a": "day", "b": "decimal", "c": "int|default:1"}, {"a": "2030-01-02", "b": "1.5"}),
        ({"a": Annotated[int, lambda n: n > 1], "b": Check(str.isupper)}, {"a": 2, "b": "B"}),
    ],
)
def test_a_value_in_the_form_that_its_field_can_hold_passes(schema, value):
    SchemaValidator(schema)(value)
