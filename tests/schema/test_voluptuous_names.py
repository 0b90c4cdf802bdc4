import jsonschema
import pytest

from mindoff_validation import SchemaError, compile_schema
from mindoff_validation import schema as s
from mindoff_validation.classes import ValidationContext, v, validatable, validate_dict

from ..conftest import error_of, faults

AUTH = {s.Exclusive("token", "auth"): str, s.Exclusive("password", "auth"): str}
SIZE = {s.Inclusive("w", "size", default=1): int, s.Inclusive("h", "size", default=2): int}
PICKED = s.Union(
    {"kind": "a", "n": int},
    {"kind": "b", "n": str},
    discriminant=lambda value, schemas: [
        one for one in schemas if one["kind"] == value.get("kind")
    ],
)


@pytest.mark.parametrize(
    ("definition", "given", "cleaned"),
    [
        ({s.Extra: object, str: s.Coerce(int)}, {"a": "1", 2: "x"}, {"a": 1, 2: "x"}),
        ({s.Remove("old"): int, "a": int}, {"old": 1, "a": 2}, {"a": 2}),
        ({str: str, s.Remove(str): None}, {"a": None, "b": "x"}, {"b": "x"}),
        ([s.Remove(1), int], [1, 2, 1], [2]),
        (AUTH, {"token": "a"}, {"token": "a"}),
        (SIZE, {}, {"w": 1, "h": 2}),
        (PICKED, {"kind": "b", "n": "x"}, {"kind": "b", "n": "x"}),
        (s.Union(int, s.Lower), "A", "a"),
        (s.ExactSequence([str, int]), ["a", 1], ["a", 1]),
        (s.ExactSequence([str, int]), ("a", 1), ("a", 1)),
        (s.Date(), "2025-03-04", "2025-03-04"),
        (s.Datetime(), "2025-03-04T10:00:00.0Z", "2025-03-04T10:00:00.0Z"),
        (s.Clamp(1, 5), 9, 5),
        (s.Replace("-+", " "), "a--b", "a b"),
        (s.Contains(1), [2, 1], [2, 1]),
    ],
)
def test_it_passes(definition, given, cleaned):
    assert s.Schema(definition)(given) == cleaned
    if not isinstance(given, tuple):
        jsonschema.validate(given, compile_schema(s.Schema(definition)).json_schema())


class Mine(s.Invalid):
    pass


def refuse(value):
    raise Mine("no")


@pytest.mark.parametrize(
    ("definition", "given", "cls", "path"),
    [
        ({s.Remove("old"): int}, {"old": "x"}, s.Invalid, ["old"]),
        (AUTH, {"token": "a", "password": "b"}, s.ExclusiveInvalid, ["password"]),
        (SIZE, {"w": 5}, s.InclusiveInvalid, ["h"]),
        (PICKED, {"kind": "b", "n": 1}, s.TypeInvalid, ["n"]),
        (PICKED, 5, s.ValueInvalid, []),
        (s.ExactSequence([str]), [], s.ExactSequenceInvalid, []),
        (s.Date(), "2025-02-30", s.DateInvalid, []),
        (s.Datetime("%H"), 5, s.DatetimeInvalid, []),
        (s.Clamp(1, 5), float("nan"), s.RangeInvalid, []),
        (s.Contains(1), 5, s.ContainsInvalid, []),
        (s.Msg({"a": int}, "no", Mine), {"a": ""}, Mine, []),
        (s.Msg({"a": {"b": int}}, "no"), {"a": {"b": ""}}, s.TypeInvalid, ["a", "b"]),
        ({"a": refuse}, {"a": 1}, Mine, ["a"]),
        ({s.Required("a"): int}, {}, s.RequiredFieldInvalid, ["a"]),
        ({"a": int}, 1, s.DictInvalid, []),
        ([int], 1, s.SequenceTypeInvalid, []),
        ("a", "b", s.ScalarInvalid, []),
        (s.Coerce(int), "b", s.CoerceInvalid, []),
        (s.All(int, s.Range(1)), 0, s.RangeInvalid, []),
        (s.Length(1), "", s.LengthInvalid, []),
        (s.In([1]), 2, s.InInvalid, []),
        (s.NotIn([1]), 1, s.NotInInvalid, []),
        (s.Match("a"), "b", s.MatchInvalid, []),
        (s.Email(), "b", s.EmailInvalid, []),
        (s.Url(), "b", s.UrlInvalid, []),
        (s.Boolean(), "b", s.BooleanInvalid, []),
        (s.Any(1, 2, msg="no"), 3, s.AnyInvalid, []),
        (s.All(int, msg="no"), "", s.AllInvalid, []),
    ],
)
def test_it_fails_with_the_class_of_its_fault(definition, given, cls, path):
    [error] = error_of(s.Schema(definition), given).errors
    assert (type(error), error.path, error.error_message) == (cls, path, error.msg)


def test_groups_hold_in_a_patch_and_in_json_schema():
    for definition, data in ((AUTH, {"token": "a", "password": "b"}), (SIZE, {"w": 5})):
        assert faults(data, definition, validation_mode="basic")
        described = compile_schema(definition).json_schema()
        assert not jsonschema.Draft202012Validator(described).is_valid(data)


def test_a_description_is_exported():
    described = compile_schema({s.Required("a", description="How many"): int}).json_schema()
    assert described["properties"]["a"] == {"type": "integer", "description": "How many"}


def test_humanize_error():
    data = {"b": ["x" * 30]}
    error = error_of(s.Schema({"b": [int], s.Required("a"): int}), data)
    assert s.humanize_error(data, error, 8).splitlines() == [
        "is required @ data['a']. Got None",
        "must be an integer @ data['b'][0]. Got 'xxxx...",
    ]


@pytest.mark.parametrize(
    "define",
    [lambda: s.Date("%Q"), lambda: s.Replace("a", r"\2"), s.Clamp, lambda: s.Exclusive(str, "g")],
)
def test_a_wrong_part_fails_at_once(define):
    with pytest.raises(SchemaError):
        define()


class TestValidatable:
    @validatable(strict_builtin=True, key_filter=str.upper, ignore_remainders=True)
    class Strict:
        n: int = +v()

    def test_its_settings_stay_inside_the_class(self):
        class Outer:
            n: int = +v()
            inner: self.Strict = +v()

        data = {"n": "1", "inner": {"N": "1"}}
        assert faults(data, Outer) == [("inner.N", "type")]
        assert validate_dict(self.Strict, {"N": 1, "x": 2}).context.remainders == {}

    def test_a_context_wins_and_a_subclass_does_not_inherit(self):
        context = ValidationContext().configure(strict_builtin=False)
        assert validate_dict(self.Strict, {"N": "1"}, context).get().n == 1
        assert validate_dict(type("Sub", (self.Strict,), {}), {"n": "1"}).get().n == 1

    def test_on_a_decorator(self):
        @validatable(key_filter=str.upper)
        def shouting(cls):
            return cls

        @shouting
        class Loud:
            n: int = +v()

        assert validate_dict(Loud, {"N": 1}).get().n == 1
