"""Random schemas against a plain reference checker, and against the jsonschema library."""

from typing import Any, Literal, NamedTuple

import jsonschema
from hypothesis import given
from hypothesis import strategies as st

from mindoff_validation import MindoffValidationError, Rule, compile_schema, validate_schema
from mindoff_validation import schema as s

from .conftest import json_scalars


class Leaf(NamedTuple):
    schema: Any
    rule_broken_by: Any
    samples: list


def is_text(value):
    return type(value) is str and "\0" not in value


def first(*pairs):
    return next((rule for rule, holds in pairs if not holds()), None)


LEAVES = [
    Leaf(bool, lambda v: first(("type", lambda: type(v) is bool)), [True, 1]),
    Leaf(Any, lambda v: None, [1, [1], {}]),
    Leaf(
        Literal["a", 2, None], lambda v: first(("in", lambda: v in ("a", 2, None))), ["a", 2, "b"]
    ),
    Leaf(
        Rule("int|strict|between:1,9"),
        lambda v: first(("type", lambda: type(v) is int), ("range", lambda: 1 <= v <= 9)),
        [0, 1, 9, 10],
    ),
    Leaf(
        s.All(float, s.Range(0, min_included=False)),
        lambda v: first(("type", lambda: type(v) in (int, float)), ("range", lambda: v > 0)),
        [0, 0.5, 1],
    ),
    Leaf(
        Rule("str|between:1,2"),
        lambda v: first(("type", lambda: is_text(v)), ("length", lambda: 1 <= len(v) <= 2)),
        ["", "a", "é😀", "abc"],
    ),
    Leaf(
        Rule("str|re:a|bc"),
        lambda v: first(("type", lambda: is_text(v)), ("pattern", lambda: v in ("a", "bc"))),
        ["a", "bc", "abc"],
    ),
    Leaf(
        Rule("even|strict|not_in:4"),
        lambda v: first(
            ("type", lambda: type(v) is int),
            ("even", lambda: v % 2 == 0),
            ("not_in", lambda: v != 4),
        ),
        [2, 3, 4],
    ),
]

shapes = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: (
        st.tuples(st.sampled_from(["list", "nullable"]), inner)
        | st.tuples(
            st.just("record"),
            st.dictionaries(st.text(), st.tuples(st.booleans(), inner), max_size=4),
        )
    ),
    max_leaves=8,
)


def as_schema(shape):
    if isinstance(shape, Leaf):
        return shape.schema
    kind, inner = shape
    if kind == "record":
        return {
            key if needed else s.Optional(key): as_schema(of) for key, (needed, of) in inner.items()
        }
    return [as_schema(inner)] if kind == "list" else s.Maybe(as_schema(inner))


def data_for(shape):
    if isinstance(shape, Leaf):
        return st.sampled_from(shape.samples)
    kind, inner = shape
    if kind == "record":
        fields = {key: data_for(of) for key, (_, of) in inner.items()}
        near = st.fixed_dictionaries(fields) | st.fixed_dictionaries(
            {}, optional={"?": st.none()} | fields
        )
    else:
        near = st.lists(data_for(inner), max_size=3) if kind == "list" else data_for(inner)
    return st.one_of(near, near, near, st.sampled_from([None, 1, "a", [], {}]))


def reference(shape, value, path, found, basic, unknown):
    """The cleaned value. Each fault is added to `found`."""
    if isinstance(shape, Leaf):
        if rule := shape.rule_broken_by(value):
            found.append((path, rule))
        return value
    kind, inner = shape
    if kind == "nullable":
        return None if value is None else reference(inner, value, path, found, basic, unknown)
    if type(value) is not (list if kind == "list" else dict):
        return found.append((path, "type"))
    if kind == "list":
        return [
            reference(inner, item, (*path, i), found, basic, unknown)
            for i, item in enumerate(value)
        ]
    cleaned = {}
    for key, (needed, of) in inner.items():
        if key in value:
            cleaned[key] = reference(of, value[key], (*path, key), found, basic, unknown)
        elif needed and not basic:
            found.append(((*path, key), "required"))
    others = {key: item for key, item in value.items() if key not in inner}
    found += [((*path, key), "unknown") for key in others if unknown == "reject"]
    return cleaned | (others if unknown == "keep" else {})


def outcome(value, schema):
    try:
        return validate_schema(value, schema), []
    except MindoffValidationError as error:
        return None, [(failure.path, failure.rule) for failure in error.failures]


@given(shapes, st.booleans(), st.sampled_from(["drop", "keep", "reject"]), st.data())
def test_the_engine_agrees_with_the_reference_and_with_jsonschema(shape, basic, unknown, data):
    mode = "basic" if basic else "strict"
    schema = compile_schema(as_schema(shape), validation_mode=mode, unknown=unknown)
    document = schema.json_schema()
    jsonschema.Draft202012Validator.check_schema(document)
    for value in data.draw(st.lists(data_for(shape), min_size=4, max_size=4)):
        found = []
        cleaned = reference(shape, value, (), found, basic, unknown)
        assert outcome(value, schema) == (None if found else cleaned, found)
        assert jsonschema.Draft202012Validator(document).is_valid(value) is not bool(found)


# Each says something that JSON Schema cannot, or only in part.
INEXACT = [
    compile_schema(schema)
    for schema in (
        *[
            "str|strip|between:1,2",
            "str|lower|in:ada",
            "str|re:(?i)ADA",
            "uuid|length:36",
            "odd|strict",
        ],
        *[
            "decimal|between:0.1,100",
            "date|min:2025-01-01",
            "set|max:1",
            "list|unique",
            "dict|max:1",
        ],
        *[set[int], tuple[int, Any], dict[str, int], int | str, s.All(s.Strip, s.Length(max=1))],
        *[s.All(len, s.Range(1, 2)), s.Any(s.In([1, "s"]), s.Length(2)), s.NotIn([1]), s.Unique()],
        s.Schema({"a": s.Any(s.Self, None), s.Match("b"): int}),
        s.All({"a": int}, s.Schema({"a": s.Range(0)})),
        Rule(
            {
                "fields": {
                    "a": "object",
                    "b": {"type": "url", "depends_on": {"field": "a", "value": 1}},
                }
            }
        ),
    )
]


@given(
    json_scalars
    | st.lists(json_scalars, max_size=3)
    | st.dictionaries(st.sampled_from("ab"), json_scalars)
)
def test_json_schema_is_never_stricter(value):
    for schema in INEXACT:
        if not outcome(value, schema)[1]:
            jsonschema.validate(value, schema.json_schema(), jsonschema.Draft202012Validator)


def test_recursion_is_a_reference():
    document = compile_schema({"kids": [s.Self]}).json_schema()
    assert document["$defs"]["Node"]["properties"]["kids"]["items"] == {"$ref": document["$ref"]}
    assert not jsonschema.Draft202012Validator(document).is_valid({"kids": [{"kids": [{}]}]})
