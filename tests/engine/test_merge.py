from typing import Self

import jsonschema
import pytest
from django.http import QueryDict
from rest_framework import serializers

from mindoff_validation import SchemaError, compile_schema, validate_schema
from mindoff_validation.drf import SchemaSerializer

from ..conftest import faults, faults_of

LABEL = {"name": "str", "colour": "str|default:red"}
ISSUE = {
    "title": "str",
    "first": LABEL,
    "labels": [LABEL],
    "pair": tuple[LABEL, int],
    "sub": [Self],
}


def test_objects_are_partial_and_items_are_whole():
    patch = {"first": {}, "labels": [{"name": "a"}]}
    assert validate_schema(patch, ISSUE, validation_mode="merge") == {
        "first": {},
        "labels": [{"name": "a", "colour": "red"}],
    }


@pytest.mark.parametrize(
    ("patch", "missing"),
    [
        ({"labels": [{}]}, "labels[0].name"),
        ({"pair": [{}, 1]}, "pair[0].name"),
        ({"sub": [{}]}, "sub[0].title"),
    ],
)
def test_only_basic_lets_half_an_item_through(patch, missing):
    assert faults(patch, ISSUE, validation_mode="merge")[0] == (missing, "required")
    assert faults(patch, ISSUE, validation_mode="basic") == []
    described = compile_schema(ISSUE, validation_mode="merge").json_schema()
    jsonschema.validate({"first": {}}, described)
    assert not jsonschema.Draft202012Validator(described).is_valid(patch)


def test_a_form():
    form = QueryDict("labels[0].colour=blue")
    assert faults(form, ISSUE, validation_mode="merge") == [("labels[0].name", "required")]


def test_schema_serializer():
    class Issue(SchemaSerializer):
        class Meta:
            schema = ISSUE

    class Label(SchemaSerializer):
        class Meta:
            schema, patch_mode = LABEL, "merge"

    class Outer(serializers.Serializer):
        first, labels = Label(), Label(many=True)

    patch, missing = {"first": {}, "labels": [{}]}, [("labels[0].name", "required")]
    assert faults_of(Issue(data=patch, partial=True)) == []
    assert faults_of(Issue(data=patch, partial=True, patch_mode="merge")) == missing
    assert faults_of(Outer(data=patch, partial=True)) == missing
    with pytest.raises(SchemaError, match="patch_mode"):
        Issue(patch_mode="marge")
