import pickle
import sys
import typing
from decimal import Decimal
from functools import reduce

import pytest
from django.http import QueryDict

from mindoff_validation import Rule, validate_schema
from mindoff_validation import schema as s
from mindoff_validation.schema import (
    ALLOW_EXTRA,
    REMOVE_EXTRA,
    All,
    Any,
    Boolean,
    Coerce,
    Email,
    In,
    Invalid,
    Length,
    Lower,
    Match,
    Maybe,
    MultipleInvalid,
    NotIn,
    Optional,
    Range,
    Required,
    RequiredFieldInvalid,
    Schema,
    SchemaError,
    Self,
    Strip,
    TypeInvalid,
    Unique,
    Upper,
    Url,
)

from ..conftest import error_of, faults

COMMENT = Schema({Required("text"): str, Optional("replies", default=list): [Self]})
TOO_DEEP = "data is nested too deeply for this recursive schema"


def thread(levels):
    return reduce(lambda reply, _: {"text": "", "replies": [reply]}, range(levels), {"text": ""})


def even(number):
    if number % 2:
        raise Invalid("is odd", path=["parity"])
    return number


@pytest.mark.parametrize(
    ("definition", "given", "cleaned", "wrong", "failure"),
    [
        ("int", "int", "int", 5, (None, "in")),
        (1, 1, 1, True, (None, "in")),
        ([int, "a"], [1, "a"], [1, "a"], [1, "b"], ("[1]", "type")),
        ([], [], [], [1], (None, "length")),
        ((int,), [1], (1,), "a", (None, "type")),
        ({"a": int}, {}, {}, {"b": 1}, ("b", "unknown")),
        ({"a": {"b": int}}, {"a": {}}, {"a": {}}, {"a": {"c": 1}}, ("a.c", "unknown")),
        ({"a": str, str: int}, {"a": "", "b": 1}, {"a": "", "b": 1}, {"b": ""}, ("b", "type")),
        ({Required(str): int}, {"a": 1}, {"a": 1}, {}, (None, "required")),
        ({Lower: int}, {"A": 1}, {"a": 1}, {"A": 1, "a": 2}, ("a", "unique")),
        ({Required("a", default="5"): Coerce(int)}, {}, {"a": 5}, {"a": 1.5}, ("a", "type")),
        (
            {Optional("a", default=dict): {Optional("b", default=1): int}},
            {},
            {"a": {"b": 1}},
            [],
            (None, "type"),
        ),
        (Any(None, int), None, None, "a", (None, "type")),
        (Any("a", "b"), "b", "b", "c", (None, "in")),
        (Maybe(Rule("int|min:1")), "1", 1, 0, (None, "range")),
        (All(Coerce(int), Range(1, 5), even), "2", 2, "3", ("parity", "invalid")),
        (All(int, Range(max=5), even), 2, 2, 7, (None, "range")),
        (All(Strip, Upper(), Length(min=2)), " ab ", "AB", " a ", (None, "length")),
        (All([int], Unique), [1, 2], [1, 2], [1, 1], (None, "unique")),
        (All(Coerce(Decimal), Range(min=0.1)), "0.1", Decimal("0.1"), "0.09", (None, "range")),
        (Range(min=0.1), Decimal("0.1"), Decimal("0.1"), Decimal("0.09"), (None, "range")),
        (Range(max=Decimal("0.1")), 0.1, 0.1, 0.11, (None, "range")),
        (In([0.1, 0.5]), Decimal("0.10"), Decimal("0.1"), Decimal("0.2"), (None, "in")),
        (NotIn([Decimal("0.1")]), 0.2, 0.2, 0.1, (None, "not_in")),
        (Unique, [0.1, 0.2], [0.1, 0.2], [Decimal("0.1"), 0.1], (None, "unique")),
        (Coerce(str), 5, "5", [], (None, "type")),
        (Coerce(complex), "1j", 1j, "a", (None, "type")),
        (Range(0, 1, max_included=False), 0.5, 0.5, 1, (None, "range")),
        (Range(min=0), 0, 0, "a", (None, "type")),
        (Length(max=1), [1], [1], 5, (None, "type")),
        (In({"a", "b"}), "a", "a", [], (None, "in")),
        (In(range(3)), 2, 2, 3, (None, "in")),
        (NotIn(["a"]), "b", "b", "a", (None, "not_in")),
        (Match("[a-z]"), "a1", "a1", "1a", (None, "pattern")),
        (Email(), "a@example.com", "a@example.com", "a", (None, "email")),
        (Url(), "https://example.com", "https://example.com", "a", (None, "url")),
        (Boolean(), "off", False, "maybe", (None, "type")),
    ],
)
def test_definitions(definition, given, cleaned, wrong, failure):
    schema = Schema(definition)
    assert schema(given) == cleaned
    assert [(f.field, f.rule) for f in error_of(schema, wrong).failures] == [failure]


def test_multiple_invalid_holds_every_fault():
    schema = Schema({Required("a", msg="need a"): int, "b": [Any(int, None, msg="whole")]})
    error = pickle.loads(pickle.dumps(error_of(schema, {"b": [1, "x"]})))
    assert isinstance(error, MultipleInvalid)
    assert [(type(e), e.msg, e.path) for e in error.errors] == [
        (RequiredFieldInvalid, "need a", ["a"]),
        (TypeInvalid, "whole", ["b", 1]),
    ]
    assert (error.msg, error.path) == ("need a", ["a"])


def test_required_extra_and_extend():
    base = Schema({"a": int, "n": {"x": int}}, required=True, extra=REMOVE_EXTRA)
    assert faults({"n": {}, "z": 1}, base) == [("a", "required"), ("n.x", "required")]
    more = base.extend({Optional("a"): str, "n": {"y": int}}, extra=ALLOW_EXTRA)
    data = {"n": {"x": 1, "y": 2}, "z": 3}
    assert more(data) == data
    assert base(data | {"a": 1}) == {"a": 1, "n": {"x": 1}}


def test_self():
    assert COMMENT(thread(1)) == {"text": "", "replies": [{"text": "", "replies": []}]}
    tree = Schema({"value": int, "next": Any(Self, "stop")})
    assert faults({"next": {"value": 2, "next": "stop"}}, tree) == []
    assert faults({"next": {"next": {"value": "a"}}}, tree) == [("next.next.value", "type")]
    assert faults({"next": {}}, Schema({"next": All(Self, Length(min=1))})) == [("next", "length")]
    assert validate_schema({"n": "1", "k": [{"n": "2", "k": []}]}, {"n": "int", "k": [Self]}) == {
        "n": 1,
        "k": [{"n": 2, "k": []}],
    }


def test_self_in_a_structure_in_a_branch_binds_to_that_structure():
    schema = Schema({"top": int, "a": Any({"inner": Self}, None)})
    assert faults({"a": {"inner": {"inner": {}}}}, schema) == []
    assert faults({"a": {"inner": {"top": 1}}}, schema) == [("a.inner.top", "unknown")]


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: Schema({"next": Maybe(Self)}), "Optional"),
        (lambda: Schema(Any(Self, int)), "never end"),
        (lambda: Schema({"next": All(Self, Any(Self, None))}), "Keep Self in one"),
        (lambda: Schema({"a": int, Required("a"): int}), "twice"),
        (lambda: Schema({Optional("a", default="x"): int}), "default does not pass"),
        (lambda: Schema(Range), "needs arguments"),
        (lambda: Schema(int, extra="allow"), "ALLOW_EXTRA"),
        (lambda: Schema([int]).extend({}), "dict"),
        (lambda: Range(5, 1), "above max"),
        (lambda: Match("("), "not valid"),
    ],
)
def test_a_wrong_schema(make, advice):
    with pytest.raises(SchemaError, match=advice):
        make()


def test_the_depth_guard_follows_the_recursion_limit():
    assert faults(thread(200), COMMENT) == []
    assert [error.msg for error in error_of(COMMENT, thread(5000)).errors] == [TOO_DEEP]
    limit = sys.getrecursionlimit()
    sys.setrecursionlimit(30_000)
    try:
        assert faults(thread(5000), COMMENT) == []
    finally:
        sys.setrecursionlimit(limit)


def test_the_depth_guard_holds_for_a_caller_that_is_deep_in_the_stack():
    def descend(frames):
        return descend(frames - 1) if frames else error_of(COMMENT, thread(240))

    assert descend(sys.getrecursionlimit() - 200).msg == TOO_DEEP


def test_a_cycle_with_two_references_ends_at_once():
    cycle = {}
    cycle.update(left=cycle, right=cycle, bad="a")
    for branch in (Self, Any(Self, All(Self, dict))):
        error = error_of(Schema({"left": branch, "right": branch, "bad": str}), cycle)
        assert [each.msg for each in error.errors] == [TOO_DEEP]


def test_branches_that_both_recurse_visit_each_value_once():
    visits = []
    counted = lambda value: visits.append(value) or value  # noqa: E731
    schema = Schema({"n": counted, "next": Any(All(Self, Length(max=0)), Self, "stop")})
    for last, expected in (("stop", 0), ("other", 1)):
        visits.clear()
        data = reduce(lambda inner, n: {"n": n, "next": inner}, range(60), last)
        assert len(faults(data, schema)) == expected
        assert len(visits) == 60


def test_a_subclass_with_its_own_call_runs_it_when_nested():
    class Window(s.Schema):
        def __call__(self, data):
            cleaned = super().__call__(data)
            if cleaned.get("low", 0) > cleaned.get("high", 9):
                raise s.Invalid("must be in order")
            return cleaned

    class Even(s.Range):
        def __call__(self, number):
            return super().__call__(number) // 2 * 2

    window = Window({"low": int, "high": int}, required=True)
    for schema in ({"a": window}, s.Schema({"a": s.Maybe(window)})):
        assert faults({"a": {"low": 2, "high": 1}}, schema) == [("a", "invalid")]
        assert faults({"a": {"low": 2}}, schema) == [("a.high", "required")]
        assert faults({"a": {"low": 2}}, schema, validation_mode="basic") == []
        assert faults(QueryDict("a.low=1&a.high=2"), schema) == []
    assert validate_schema([3], [Even(0, 5)]) == [2]


def test_an_extension_keeps_its_required():
    base = s.Schema({"a": int, "in": {"b": int}})
    more = s.Schema({"c": [{"d": int}], "in": {"e": int}, s.Optional("f"): int}, required=True)
    assert faults({}, base.extend(more)) == [("in", "required"), ("c", "required")]
    found = faults({"c": [{}], "in": {}}, base.extend(more))
    assert found == [("in.e", "required"), ("c[0].d", "required")]


def test_an_explicit_extra_reaches_a_class():
    row, data = typing.TypedDict("Row", {"a": int}), {"a": 1, "b": 2}
    assert s.Schema(row)(data) == {"a": 1}
    assert s.Schema(row, extra=s.ALLOW_EXTRA)(data) == data
    assert faults([data], s.Schema([row], extra=s.PREVENT_EXTRA)) == [("[0].b", "unknown")]


def test_at_least_one_of_names_its_keys():
    error = error_of(s.Schema({s.Required(s.Any("email", "phone")): str}), {})
    assert error.msg == "must have at least one of these keys: email, phone"
