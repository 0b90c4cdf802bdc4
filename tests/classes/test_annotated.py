import asyncio
import math
import pickle
from dataclasses import dataclass
from enum import Enum
from functools import partial
from pathlib import Path
from typing import Annotated

import pytest

from mindoff_validation import Rule, SchemaError, validate_schema
from mindoff_validation.classes import (
    ValidationContext,
    ValidationFailure,
    default_config,
    v,
    validate,
    validate_dict,
    x,
)

from ..conftest import faults


class Colour(Enum):
    RED = 1


class Inner:
    b: list[int] = v(default_factory=list)


def lt(value, threshold):
    return value < threshold


def single(annotation, specifier):
    return type("Single", (), {"__annotations__": {"a": annotation}, "a": specifier})


def names(result):
    return {str(path): failure.name for path, failure in result.failures}


@pytest.mark.parametrize(
    ("annotation", "specifier", "given", "cleaned"),
    [
        (int, +v(..., x < 5, x > 2), "3", 3),
        (Annotated[int, v(..., x < 5)], 7, None, 7),
        (Annotated[str, Rule("str|strip")], "", " a ", "a"),
        (bool, v(), "false", False),
        (int, v(partial(int, base=2)), "101", 5),
        (str, v(("first", lambda text: text.split(",")[0])), "a,b", "a"),
        (Colour, v(), "RED", Colour.RED),
        (Path, v(), "a", Path("a")),
        (bytes, v(), "a", b"a"),
        (list[int], v(), "123", [1, 2, 3]),
        (list[int], v([partial(int, base=2)]), ["10"], [2]),
        (dict[str, int], v(), {"k": "1"}, {"k": 1}),
        (int | None, v(..., x > 0, default=1) / None, None, None),
        (str, +v(..., x.len > 5, default="b") ^ None, None, "b"),
        (str, +v(..., x.len > 5, default="d") ^ ..., "", "d"),
        (int, v(), "", None),
    ],
)
def test_conversion(annotation, specifier, given, cleaned):
    result = validate_dict(single(annotation, specifier), {"a": given})
    assert result
    assert result.get().a == cleaned


@pytest.mark.parametrize(
    ("annotation", "specifier", "data", "failures"),
    [
        (int, +v(default=0), {}, {"a": "missing"}),
        (int, +v(), {"a": None}, {"a": "null"}),
        (int, v() & None, {"a": None}, {"a": "null"}),
        (str, +v(), {"a": ""}, {"a": "empty"}),
        (str, +v(..., ("long", x.len > 5)) / ..., {"a": ""}, {"a": "long"}),
        (int, v(), {"a": 1.5}, {"a": "int"}),
        (int, v(("integer", int)), {"a": "a"}, {"a": "integer"}),
        (bytes, v(), {"a": 10**12}, {"a": "bytes"}),
        (Colour, v(), {"a": "red"}, {"a": "Colour"}),
        (int, v(..., partial(lt, threshold=3), x > 9), {"a": 3}, {"a": "lt"}),
        (list[int], v(..., [x > 0]), {"a": [1, 0]}, {"a[1]": "x.gt"}),
        (list[int], v(..., [x > 0], lambda a: len(a) < 2), {"a": [1, 1]}, {"a": "<lambda>"}),
        (list[Inner], v(), {"a": [{"b": "123"}, {"b": "45a"}]}, {"a[1].b[2]": "int"}),
        (Inner, v(), {"a": 5}, {"a": "malformed"}),
        (int, v(), [], {"": "malformed"}),
    ],
)
def test_failures_are_named_for_their_cause(annotation, specifier, data, failures):
    result = validate_dict(single(annotation, specifier), data)
    assert not result
    assert names(result) == failures


@pytest.mark.parametrize(
    ("expression", "good", "bad", "name", "kwargs"),
    [
        (x > 0, 1, 0, "x.gt", {"gt.value": 0}),
        (x <= 0, 0, 1, "x.le", {"le.value": 0}),
        (x == 1, 1, 0, "x.eq", {"eq.value": 1}),
        (x != 1, 0, 1, "x.ne", {"ne.value": 1}),
        (x.len % 2 == 0, "ab", "abc", "x.len.mod", {"mod.value": 2, "eq.value": 0}),
        (x.len < 2, "a", "ab", "x.len.lt", {"lt.value": 2}),
        (x.in_(1, 2, 3), 1, 0, "x.in", {"value": (1, 2, 3)}),
        (x.not_.in_(1, 2, 3), 0, 1, "x.not.in", {"value": (1, 2, 3)}),
        (x.not_.has("a"), "b", "a", "x.not.has", {"has.value": "a"}),
        ((x > 0).inv, 0, 1, "x.gt.inv", {"gt.value": 0}),
        (5 - x, 1, 5, "x.sub", {"sub.value": 5}),
        (1 / x, 1, 0, "x.truediv", {"truediv.value": 1}),
        (
            x @ 1 | 0,
            type("M", (), {"__matmul__": lambda a, b: 1})(),
            0,
            "x.matmul.or",
            {"matmul.value": 1, "or.value": 0},
        ),
        (~-abs(x), 2, -1, "x.abs.neg.invert", {}),
        (
            x**2 >> 2 & 1,
            2,
            1,
            "x.pow.rshift.and",
            {"pow.value": 2, "rshift.value": 2, "and.value": 1},
        ),
        (divmod(x, 2)[1], 1, 2, "x.divmod.[1]", {"divmod.value": 2}),
        (math.floor(round(x, 1)), 0.99, 0.9, "x.round.floor", {"round.value": 1}),
        (x.imag, 1j, 1, "x.@imag", {}),
        (x.startswith("a"), "ab", "b", "x.@startswith.call", {}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_x(expression, good, bad, name, kwargs):
    cls = single(object, v(..., expression))
    assert validate_dict(cls, {"a": good})
    failure = validate_dict(cls, {"a": bad}).failures["a"]
    assert (failure.name, failure.kwargs) == (name, kwargs)


def test_the_failure_tree():
    class Outer:
        a: list[Inner] = v(alias="A")
        c: int = v(partial(int, base=2), default=9)
        d: int = v()

    result = validate_dict(Outer, {"A": [{}, {"b": "1ab"}], "c": "2", "d": "1"})
    tree = pickle.loads(pickle.dumps(result.failures))
    assert (len(tree), "a" in tree, "A" in tree, tree["d"]) == (2, True, True, None)
    assert tree["a"][1]["b"][2].name == "int"
    assert tree["c"].kwargs == {"base": 2}
    assert [list(path) for path, _ in tree] == [["A", 1, "b", 1], ["A", 1, "b", 2], ["c"]]
    assert vars(result.get()) == {"a": None, "c": 9, "d": 1}
    assert result.or_else(len) == 2


class Checked:
    a: int = +v()
    b: int = +v()
    c: int = +v()
    is_admin: bool = False

    @validate()
    def v1(self):
        return self.a > 0

    @validate(a=True)
    def v2(self):
        return self.a > 0

    @validate(a=True, b=False)
    def v3(self):
        return self.a > 0


@pytest.mark.parametrize(
    ("values", "failed"),
    [("000", "v1 v2 v3"), ("0aa", "b c v2"), ("00a", "c v2 v3"), ("a00", "a"), ("100", "")],
)
def test_methods_run_when_their_dependencies_pass(values, failed):
    result = validate_dict(Checked, dict(zip("abc", values, strict=True)))
    assert list(names(result)) == failed.split()


def test_an_attribute_without_v_is_not_open_to_input():
    assert validate_schema({"a": 1, "b": 1, "c": 1, "is_admin": True}, Checked).is_admin is False


def test_basic_mode_gives_a_dict_and_runs_the_methods_that_it_can():
    assert validate_schema({"a": "1"}, Checked, validation_mode="basic") == {"a": 1}
    assert faults({"a": "0"}, Checked, validation_mode="basic") == [("v2", "v2")]
    optional = single(int | None, v(default=1))
    assert validate_schema({"a": None}, optional, validation_mode="basic") == {"a": None}


def test_inheritance_dataclasses_and_constructors():
    class Child(Checked):
        c: str = v()

        def __init__(self):
            self.made = True

        v1 = None

    @dataclass(frozen=True, slots=True)
    class Frozen:
        a: Annotated[int, +v()]
        b: int = 2

    made = validate_dict(Child, {"a": 1, "b": 1, "c": "z"}).get()
    assert vars(made) == {"made": True, "a": 1, "b": 1, "c": "z"}
    assert validate_dict(Frozen, {"a": "1"}).get() == Frozen(1, 2)
    assert validate_dict(Frozen, {"b": "3"}).get() == Frozen(None, 3)


def test_defaults_are_not_shared():
    cls = single(list, v(default=[]))
    validate_dict(cls, {}).get().a.append(1)
    assert validate_dict(cls, {}).get().a == []


def test_a_function_can_word_its_own_failure():
    def refuse(value):
        raise ValidationFailure("taken", "is taken")

    failure = validate_dict(single(str, v(..., refuse)), {"a": "b"}).failures["a"]
    assert (failure.name, failure.message) == ("taken", "is taken")


def above(value, context: ValidationContext):
    return value > context.value


def test_context_values_reach_each_path():
    class Limits:
        a: list[int] = v(..., [above], alias="A")
        b: int = v(..., above)
        more: "list[Limits]" = v()

    context = ValidationContext()
    context["a"].put(value=1)
    context["a"][0].put(value=3)
    context["b"].put(value=2)
    context["more"][1].put(value=5)
    data = {"A": ["2", "2"], "b": "2", "more": [{}, {"b": 5}]}
    assert set(names(validate_dict(Limits, data, context))) == {"A[0]", "b", "more[1].b"}
    with pytest.raises(AttributeError, match="put"):
        validate_dict(Limits, data)


def test_remainders():
    class Outer:
        one: Inner | None = v()
        many: list[Inner] = v()

    data = {"one": {"e": 1}, "many": [{}, {"f": 2}], "g": 3}
    context = validate_dict(Outer, data).context
    assert [c.remainders for c in (context, context["one"], context["many"][1])] == [
        {"g": 3},
        {"e": 1},
        {"f": 2},
    ]
    context["many"].configure(ignore_remainders=True)
    validate_dict(Outer, data | {"one": {}}, context)
    assert [c.remainders for c in (context, context["one"], context["many"][1])] == [
        {"g": 3},
        {},
        {},
    ]


@pytest.mark.parametrize(
    ("settings", "annotation", "specifier", "data", "failures"),
    [
        ({"key_filter": str.upper}, int, +v(), {"a": 1}, {"A": "missing"}),
        ({"skip_null": False}, int, v(), {"a": None}, {"a": "int"}),
        ({"skip_empty": False}, int, v(), {"a": ""}, {"a": "int"}),
        ({"allow_null": True}, int, +v(), {"a": None}, {}),
        ({"allow_empty": True}, str, +v(), {"a": ""}, {}),
        ({"empty_specs": [(int, lambda n: n == 0)]}, int, +v(), {"a": 0}, {"a": "empty"}),
        ({"strict_builtin": True}, int, v(), {"a": "1"}, {"a": "int"}),
        ({"strict_builtin": True}, Path, v(), {"a": "1"}, {}),
        ({"strict": True}, Path, v(), {"a": "1"}, {"a": "Path"}),
    ],
)
def test_configuration(settings, annotation, specifier, data, failures):
    cls = single(annotation, specifier)
    assert names(validate_dict(cls, data, ValidationContext().configure(**settings))) == failures
    with default_config() as config:
        for name, value in settings.items():
            setattr(config, name, value)
        assert names(validate_dict(cls, data)) == failures


def test_configuration_at_one_index():
    context = ValidationContext()
    context["b"][1].configure(strict=True)
    assert (context["b"][1].config.strict, context["b"].config.strict) == (True, False)
    assert names(validate_dict(Inner, {"b": "123"}, context)) == {"b[1]": "int"}


def test_the_with_block_is_local_to_the_task():
    async def named(name):
        with default_config() as config:
            config.name = name
            await asyncio.sleep(0)
            return default_config().name

    async def main():
        return await asyncio.gather(named("a"), named("b"))

    assert asyncio.run(main()) == ["a", "b"]
    assert default_config().name == "default"


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: 1 < x < 5, "two verifiers"),
        (lambda: x + x, "only once"),
        (lambda: validate(len), "brackets"),
        (lambda: v() & 5, "None"),
        (lambda: ValidationContext().configure(strickt=True), "Did you mean 'strict'"),
        (lambda: validate_dict(single(int, v(x > 0)), {}), "converter"),
        (lambda: validate_dict(single(int, v(..., [x > 0])), {}), "not a list"),
        (lambda: validate_dict(single("Nowhere", v()), {}), "Nowhere"),
        (lambda: validate_dict(type("C", (Inner,), {"m": validate(bb=True)(len)}), {}), "mean 'b'"),
    ],
)
def test_a_wrong_definition_names_the_fix(make, advice):
    with pytest.raises(SchemaError, match=advice):
        make()


@pytest.mark.parametrize(
    "annotation", [+v(int, x > 0), "+v(int, x > 0)"], ids=["plain", "postponed"]
)
def test_v_as_the_annotation(annotation):
    cls = type("Row", (), {"__annotations__": {"count": annotation}, "count": 1})
    assert validate_dict(cls, {"count": "2"}).get().count == 2
    assert validate_dict(cls, {}).failures["count"].name == "missing"
    assert faults({"row": {"count": 0}}, {"row": cls}) == [("row.count", "range")]


def test_a_method_sees_the_undeclared_keys_of_its_object():
    class Closed:
        a: int = v()

        @validate()
        def has_no_others(self, context: ValidationContext):
            return not context.remainders

    assert [bool(validate_dict(Closed, data)) for data in ({"a": 1}, {"b": 1})] == [True, False]
    assert faults([{"a": 1}, {"b": 1}], [Closed]) == [("[1].has_no_others", "has_no_others")]


def test_a_name_reaches_the_items_of_a_list():
    class Row:
        a = v(("named", [int]))
        b = v([int], ("small", [x < 5]))

    failures = validate_dict(Row, {"a": ["x"], "b": [9]}).failures
    assert [failure.name for _, failure in failures] == ["named", "small"]
