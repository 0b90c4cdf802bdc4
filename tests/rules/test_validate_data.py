import re
from functools import reduce

import pytest

from mindoff_validation import MindoffValidationError, Rule, SchemaError, validate_schema
from mindoff_validation.rules import check_rule, register_type, validate_data
from mindoff_validation.rules.dicts import KEYS
from mindoff_validation.rules.syntax import MODIFIERS
from mindoff_validation.rules.types import TYPES

from ..conftest import ROOT, faults

USER = {"username": {"type": "str", "range": (3, 32)}, "email": {"type": "email"}}
SCORES = {"type": "dict", "fields": {"score": {"type": "int", "range": (0, 100)}}}
ADMIN = {
    "role": "str",
    "permissions": {
        "type": "str",
        "depends_on": {"field": "role", "value": "admin"},
        "options": ("full", "read"),
    },
}
MINOR = {
    "guardian": {
        "type": "str",
        "depends_on": {"field": "age", "condition": lambda age: age < 18},
        "message": "needed under 18",
    },
    "age": "int",
}


def nested(levels, innermost):
    return reduce(lambda inner, _: {"x": inner}, range(levels), innermost)


@pytest.mark.parametrize(
    ("data", "rule", "errors"),
    [
        (
            {"user": {"username": "al", "email": "no"}},
            {"keys": {"user": {"type": "dict", "fields": USER}}},
            ["user.username: invalid string length", "user.email: invalid email"],
        ),
        (
            [[10, 50, 200]],
            [{"type": "list", "items": {"type": "int", "range": (1, 100)}}],
            ["[0][2]: number out of range"],
        ),
        (
            [[{"score": 95}, {"score": 150}]],
            [{"type": "list", "items": SCORES}],
            ["[0][1].score: number out of range"],
        ),
        (
            {"a": {"b": {"c": "123"}}},
            {"a": {"b": {"c": "str|min:6"}}},
            ["a.b.c: invalid string length"],
        ),
        ({"a": None}, {"a": {"type": "dict", "nullable": True, "fields": USER}}, []),
        ({"type": "x"}, {"keys": {"type": "int"}}, ["type: must be an integer"]),
        (["  hello  "], [{"type": "str", "transform": str.strip, "length": 5}], []),
        ([5], [{"type": "int", "range": (18, "any"), "range-message": "{x} %s"}], ["[0]: {x} %s"]),
        (["a"], [{"type": "str", "range": (3, 32), "message": "3 to 32"}], ["[0]: 3 to 32"]),
        (["a"], ["email:msg:bad: a|b"], ["[0]: bad: a|b"]),
        (["a"], [r"str|min:8|re:(?=.*[A-Z])(?=.*\d).+|msg:weak"], ["[0]: weak"]),
        (["a"], [{"type": "str", "contains": ("a", "b")}], ["[0]: must contain a, b"]),
        ([5], [{"type": "object", "object": set}], ["[0]: must be of type set"]),
        ([1], ["int", "int"], ["[1]: is required"]),
        ([1, 2], ["int"], ["[1]: is not a known field"]),
        ("a", ["str"], ["must be a list"]),
        ("a", "int", ["must be an integer"]),
        ({"role": "user", "permissions": "anything"}, ADMIN, []),
        ({"role": "admin", "permissions": "x"}, ADMIN, ["permissions: must be one of: full, read"]),
        ([{"age": "17"}], [MINOR], ["[0].guardian: needed under 18"]),
        ({"age": 18}, MINOR, []),
        ({"age": "x"}, MINOR, ["age: must be an integer"]),
        (nested(100, "a"), nested(100, "int"), [".".join("x" * 100) + ": must be an integer"]),
    ],
)
def test_errors(data, rule, errors):
    result = validate_data(data, rule)
    assert (result.errors, result.ok, bool(result)) == (errors, not errors, not errors)
    assert len(result.failures) == len(errors)


def shout_for_admins(value, data):
    return value.upper() if data.pop("role") == "admin" else value


@pytest.mark.parametrize(
    ("data", "rule", "values"),
    [
        ([5], [{"type": "int", "transform": lambda value: value * 2}], [10]),
        ({"u": {"p": {"n": " al "}}}, {"u": {"p": {"n": "str|strip"}}}, [{"p": {"n": "al"}}]),
        ({"b": "2", "a": "1"}, {"a": "int", "c": "int|optional", "b": "int"}, [1, None, 2]),
        ("5", "int", [5]),
        (
            {"name": "al", "role": "admin"},
            {
                "name": {"type": "str", "transform": {"func": shout_for_admins, "pass_data": True}},
                "role": "str",
            },
            ["AL", "admin"],
        ),
    ],
)
def test_mutate_gives_the_cleaned_values(data, rule, values):
    assert validate_data(data, rule, mutate=True).data == values
    assert validate_data(data, rule).data is None


def test_raise_exceptions():
    with pytest.raises(MindoffValidationError) as raised:
        validate_data(["a", "b"], ["int", "int"], raise_exceptions=True)
    assert (raised.value.code, len(raised.value.data)) == ("INVALID_PAYLOAD", 2)


def test_a_field_that_does_not_apply_is_not_passed_on_unchecked():
    schema, data = Rule({"fields": ADMIN}), {"role": "user", "permissions": "anything"}
    assert validate_schema(data, schema) == {"role": "user"}
    assert faults({"permissions": "x"}, schema, validation_mode="basic") == [("permissions", "in")]


def test_the_message_for_an_unknown_key():
    message = "Unknown rule key 'nulable' in rule. Did you mean 'nullable'?"
    with pytest.raises(ValueError, match=f"^{re.escape(message)}$"):
        validate_data(["hello"], [{"type": "str", "nulable": True}])
    assert check_rule({"type": "str", "nullable": True}) is None


def test_the_depth_limit():
    with pytest.raises(ValueError, match=r"Maximum nesting depth of 100 exceeded at 'x\.x\."):
        validate_data({}, nested(101, "int"))
    explicit = reduce(lambda inner, _: {"fields": {"x": inner}}, range(100), "int")
    assert validate_data(nested(100, "1"), explicit).ok


@pytest.mark.parametrize(
    ("rule", "advice"),
    [
        ("emial", "Did you mean 'email'"),
        ("int|mni:1", "Did you mean 'min'"),
        ("int|min:5|max:1", "Did you mean 'between:1,5'"),
        ("str|re:(", "pattern is not valid"),
        ("str|min:3|strip", "Did you mean 'str|strip"),
        ("int|unique", "Did you mean the type 'list'"),
        ("int|min:a", "must be an integer"),
        ("int|min:1|min:2", "repeats"),
        ("int|min", "needs a value"),
        ("int|between:1", "two values"),
        ("int|msg:no|min:1", "must be last"),
        ("int|min:1|default:0", "default does not pass"),
        ("int:min:1", "after a |"),
        ("color|format:hexx", "Did you mean 'hex'"),
        ("phone|region:XX", "Unknown region"),
        ("regex", "needs a pattern"),
        ({"nullable": True}, "needs a 'type'"),
        ({"type": "int", "min": 1}, "Did you mean 'range'"),
        ({"type": "int", "rnage-message": "x"}, "Did you mean 'range-message'"),
        ({"type": "int", "transform": 5}, "Expected a function"),
        ({"fields": {"permissions": ADMIN["permissions"]}}, "not a sibling"),
        ({"fields": {"role": ADMIN["permissions"]}}, "circle"),
        ({"items": ADMIN["permissions"]}, "need siblings"),
    ],
)
def test_a_wrong_rule_names_the_fix(rule, advice):
    with pytest.raises(SchemaError, match=re.escape(advice)):
        check_rule(rule)


def test_register_type():
    register_type("palindrome", lambda text: text == text[::-1])
    schema = ["palindrome|strip|nullable"]
    assert faults([" aba", None, "ab", 5], schema) == [("[2]", "palindrome"), ("[3]", "palindrome")]
    register_type("palindrome", lambda text: True)
    assert faults(["ab"], schema) == []
    with pytest.raises(SchemaError, match="built-in"):
        register_type("int", bool)


def test_the_manual_has_every_type_modifier_and_key():
    rows = re.findall(r"^\| (`.*?) \|", (ROOT / "docs" / "rules.md").read_text(), re.MULTILINE)
    assert {*TYPES, *MODIFIERS, *KEYS} <= set(re.findall(r"`(\w+)", " ".join(rows)))


def test_check_rule_takes_keys():
    check_rule({"keys": {"type": "str"}})
    with pytest.raises(SchemaError, match="itn"):
        check_rule({"keys": {"a": "itn"}})
