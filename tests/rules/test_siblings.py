"""Rules that look at a sibling, `omit_blank`, and a rule's own wording."""

import pickle
from dataclasses import dataclass
from decimal import Decimal
from types import SimpleNamespace
from typing import Annotated, NamedTuple
from uuid import UUID

import jsonschema
import pytest
from django.db.migrations.writer import MigrationWriter
from django.db.models.fields.files import FieldFile, FileField
from django.http import QueryDict
from django.utils import translation
from django.utils.translation import gettext_lazy
from rest_framework import serializers

from mindoff_validation import Rule, SchemaError, SchemaValidator, compile_schema, validate_schema
from mindoff_validation.drf import SchemaSerializer
from mindoff_validation.schema import Any

from ..conftest import error_of, faults

NUMBER = "int|nullable|optional"
A_REQUIRED, B_REQUIRED = [("a", "required")], [("b", "required")]


@pytest.mark.parametrize("is_reversed", [False, True])
@pytest.mark.parametrize(
    ("rule", "data", "expected"),
    [
        ("int|same:b", {"a": "1", "b": 1}, []),
        ("int|same:b", {"a": 1, "b": 2}, [("a", "same")]),
        ("int|same:b", {"a": 1}, [("a", "same")]),
        ("int|same:b", {"a": 1, "b": "x"}, [("b", "type")]),
        ("int|same:b", {"a": "x", "b": 1}, [("a", "type")]),
        ("int|optional|same:b", {"b": 1}, []),
        ("int|different:b", {"a": 1, "b": "1"}, [("a", "different")]),
        ("int|different:b", {"a": 1}, []),
        ("int|gt:@b", {"a": 1, "b": 1}, [("a", "range")]),
        ("int|min:@b", {"a": 1, "b": 1}, []),
        ("int|lt:@b", {"a": 1, "b": None}, []),
        ("int|between:2,@b", {"a": 1, "b": 3}, [("a", "range")]),
        ("int|between:2,@b", {"a": 4, "b": 3}, [("a", "range")]),
        ("int|default:5|max:@b", {"b": 3}, [("a", "range")]),
        ("int|required_if:b", {"b": 1}, A_REQUIRED),
        ("int|required_if:b", {"b": 0}, []),
        ("int|required_if:b=2,3", {"b": "3"}, A_REQUIRED),
        ("int|required_if:b=2,3", {"b": 4}, []),
        ("int|required_if:b=null", {"b": None}, A_REQUIRED),
        ("int|nullable|required_with:b", {"a": None, "b": 0}, A_REQUIRED),
        ("int|default:1|required_with:b", {"b": 0}, A_REQUIRED),
        ("str|required_with:b", {"a": " ", "b": 0}, A_REQUIRED),
        ("int|required_with:b", {"b": None}, []),
        ("int|required_without:b", {"b": None}, A_REQUIRED),
        ("int|required_without:b", {}, A_REQUIRED),
        ("int|required_without:b", {"b": 0}, []),
        ("int|required_without:b", {"b": "x"}, [("b", "type")]),
    ],
    ids=str,
)
def test_a_whole_object(rule, data, expected, is_reversed):
    schema = {"b": NUMBER, "a": rule} if is_reversed else {"a": rule, "b": NUMBER}
    assert faults(data, schema) == expected
    assert faults({"c": [data]}, {"c": [schema]}) == [(f"c[0].{f}", r) for f, r in expected]
    is_typed = all(type(value) is not str or value == " " for value in data.values())
    if is_typed and not expected:
        jsonschema.validate(data, compile_schema(schema).json_schema())


@pytest.mark.parametrize(
    ("rule", "data"),
    [("required_if:b=2", {"b": 2}), ("required_with:b", {"b": 0}), ("required_without:b", {})],
)
def test_json_schema_says_what_is_required(rule, data):
    schema = compile_schema({"a": f"int|{rule}", "b": NUMBER}).json_schema()
    assert not jsonschema.Draft202012Validator(schema).is_valid(data)


@pytest.mark.parametrize(
    ("rule", "data", "alone", "with_instance"),
    [
        ("int|same:b", {}, [], []),
        ("int|same:b", {"a": 3}, B_REQUIRED, B_REQUIRED),
        ("int|same:b", {"b": 5}, A_REQUIRED, A_REQUIRED),
        ("int|gt:@b", {"a": 4}, B_REQUIRED, []),
        ("int|gt:@b", {"a": 2}, B_REQUIRED, [("a", "range")]),
        ("int|gt:@b", {"b": 9}, A_REQUIRED, [("a", "range")]),
        ("int|nullable|required_if:b", {"a": None}, B_REQUIRED, A_REQUIRED),
        ("int|required_if:b", {"b": 1}, A_REQUIRED, []),
        ("int|required_if:b", {"b": 0}, [], []),
        ("int|required_without:b", {"b": None}, A_REQUIRED, []),
        ("int|required_without:b", {}, [], []),
    ],
    ids=str,
)
def test_a_partial_update(rule, data, alone, with_instance):
    schema = {"a": rule, "b": NUMBER}
    assert faults(data, schema, validation_mode="merge") == alone
    cls = type("Pair", (SchemaSerializer,), {"Meta": type("Meta", (), {"schema": schema})})
    serializer = cls(SimpleNamespace(a=5, b=3), data=data, partial=True)
    serializer.is_valid()
    assert [(name, found[0].code) for name, found in serializer.errors.items()] == with_instance


@pytest.mark.parametrize(
    ("rule", "sibling", "stored", "data", "expected"),
    [
        ("bool", "file|required_if:a", FieldFile(None, FileField(), ""), {"a": True}, ["b"]),
        ("uuid|different:b", "uuid", UUID(int=1), {"a": "0" * 31 + "1"}, ["a"]),
        ("float|min:@b", "decimal", Decimal("0.3"), {"a": 0.3}, []),
        ("bool", "list|required_if:a", [], {"a": True}, ["b"]),
    ],
)
def test_what_an_instance_holds_is_read_as_the_rule_gives_it(rule, sibling, stored, data, expected):
    meta = type("Meta", (), {"schema": {"a": rule, "b": sibling}})
    cls = type("Pair", (SchemaSerializer,), {"Meta": meta})
    serializer = cls(SimpleNamespace(a=None, b=stored), data=data, partial=True)
    serializer.is_valid()
    assert list(serializer.errors) == expected


def test_classes_and_aliases():
    @dataclass
    class Firm:
        is_company: Annotated[bool, Rule("bool|alias:isCompany")]
        name: Annotated[str, "str|required_if:is_company"]
        vat: Annotated[str, "str|required_if:isCompany"] = "none"

    class Span(NamedTuple):
        low: int
        high: Annotated[int, "int|gt:@low"]

    assert validate_schema({"isCompany": False}, Firm) == Firm(False, None, "none")
    assert [
        str(each) for each in error_of(validate_schema, {"isCompany": True}, Firm).failures
    ] == [
        "name: is required when is company is set",
        "vat: is required when is company is set",
    ]
    assert faults([2, 1], Span) == [("[1]", "range")]
    assert faults({"low": 2, "high": 1}, Span) == [("high", "range")]


def test_moments_compare_as_moments():
    schema = {"a": "datetime", "b": "datetime|gt:@a"}
    assert faults({"a": "2030-10-27T02:45+02:00", "b": "2030-10-27T02:15+01:00"}, schema) == []


@pytest.mark.parametrize(
    ("schema", "words"),
    [
        ({"a": "int|same:pasword", "password": "int"}, "Did you mean 'password'"),
        ({"a": "int|same:a"}, "itself"),
        ({"a": "day|gt:@b", "b": "int"}, "same type"),
        ({"a": "str|different:b", "b": "int"}, "same type"),
        ({"a": "str|min:@b", "b": "int"}, "whole number"),
        ({"a": "int|required_if:b", "b": "str"}, "required_with:b"),
        ({"a": "int|required_if:b=x", "b": "str|in:y"}, "never is"),
        ({"a": "list[int|gt:@b]", "b": "int"}, "about a key"),
        ({"a": Any(Rule("int|gt:@b"), str), "b": "int"}, "about a key"),
        ({"a": Annotated[int, "int|gt:@b"] | str, "b": "int"}, "one branch"),
        ("str|omit_blank", "about a key"),
    ],
)
def test_a_rule_that_could_not_run_is_refused(schema, words):
    with pytest.raises(SchemaError, match=words):
        compile_schema(schema)


@pytest.mark.parametrize("data", [{"a": "", "b": " \t"}, QueryDict("a=&b=+")], ids=repr)
def test_omit_blank(data):
    own = {"a": "email|nullable|omit_blank|optional", "b": "int|omit_blank|default:1"}
    plain = {"a": "email|nullable|optional", "b": "int|default:1"}
    assert validate_schema(data, own, unknown="reject") == {"b": 1}
    assert validate_schema(data, plain, omit_blank=True) == {"b": 1}
    assert validate_schema(data, own, validation_mode="merge") == {}
    assert faults(data, {"a": "str|omit_blank", "b": "str"}) == A_REQUIRED
    assert "a" in data


def test_omit_blank_reaches_every_level_and_keeps_a_lists_items():
    class Inner(serializers.Serializer):
        size = serializers.IntegerField(default=1)

    schema = {"tags": [str], "lines": [{"n": "int|default:1"}], "inner": Inner}
    data = {"tags": ["", "a"], "lines": [{"n": ""}], "inner": {"size": ""}}
    cleaned = {"tags": ["", "a"], "lines": [{"n": 1}], "inner": {"size": 1}}
    assert validate_schema(data, schema, omit_blank=True) == cleaned


WORDED = Rule("int|min:18|same:b", msg=gettext_lazy("Yes"), code="CONFLICT", rule="adult")


@pytest.mark.parametrize("data", [{"a": 1}, {"a": "x"}, {}, {"a": 20}], ids=str)
def test_a_rules_own_wording(data):
    [failure] = error_of(validate_schema, data | {"b": 19}, {"a": WORDED, "b": int}).failures
    with translation.override("de"):
        assert (failure.message, failure.code, failure.rule) == ("Ja", "CONFLICT", "adult")


def test_a_worded_rule_is_stored_whole():
    validator = SchemaValidator(Rule("day|max:today-18y", msg=gettext_lazy("Yes"), rule="adult"))
    source, imports = MigrationWriter.serialize(validator)
    namespace = {}
    exec("\n".join(imports), namespace)
    assert eval(source, namespace) == validator != SchemaValidator(Rule("day|max:today-18y"))
    assert pickle.loads(pickle.dumps(WORDED)) == WORDED
    assert Rule(rule="int") == Rule("int")


@pytest.mark.parametrize(
    ("password", "again", "expected"),
    [
        ("short", "other", [("password", "length"), ("again", "same")]),
        (" Short", "short ", [("password", "length")]),
        (5, "other", [("password", "type")]),
    ],
)
def test_a_short_password_does_not_hide_a_mismatch(password, again, expected):
    schema = {"password": "str|strip|lower|min:12", "again": "str|strip|same:password"}
    assert faults({"password": password, "again": again}, schema) == expected


@pytest.mark.parametrize(
    ("rule", "created", "patched"),
    [
        ("str|min:5", {}, {"a": ""}),
        ("email|nullable", {}, {"a": ""}),
        ("day|nullable", {}, {"a": None}),
        ("str|min:5|default:unknown", {"a": "unknown"}, {"a": ""}),
        ("str", {"a": ""}, {"a": ""}),
    ],
)
def test_a_blank_that_nothing_asks_for(rule, created, patched):
    schema, data = {"a": f"{rule}|required_if:b", "b": "bool"}, {"a": "", "b": False}
    assert validate_schema(data, schema) == created | {"b": False}
    assert validate_schema(data, schema, validation_mode="merge") == patched | {"b": False}
    assert faults(data | {"b": True}, schema) == A_REQUIRED
    assert data == {"a": "", "b": False}


@pytest.mark.parametrize(
    "tags", ["list[int]", "list[int]|split", "list", set[int], list[int] | None]
)
def test_a_condition_on_a_list_holds_if_it_has_the_item(tags):
    depending = Rule({"type": "int", "depends_on": {"field": "b", "value": 2}})
    for rule in ("int|required_if:b=2,3", depending):
        schema = {"a": rule, "b": tags}
        assert faults({"b": [1, 2]}, schema) == A_REQUIRED
        assert faults({"b": [1]}, schema) == []


def test_an_optional_password_and_its_confirmation_may_both_be_left_blank():
    schema = {"a": "str|min:3|optional|omit_blank", "b": "str|same:a|required_with:a"}
    assert faults({"a": "", "b": ""}, schema) == []
    assert faults({"a": "", "b": "abc"}, schema) == [("b", "same")]
