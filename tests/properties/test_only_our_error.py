import copy
import datetime as dt
import decimal
import inspect
import json
import pickle
import typing
import uuid

import pytest
from django.http import QueryDict
from hypothesis import given
from hypothesis import strategies as st

from mindoff_validation import MindoffValidationError, Rule, compile_schema, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation import schema as s
from mindoff_validation.classes import v, validate_dict, x
from mindoff_validation.responses.render import error_answer
from mindoff_validation.rules import validate_data
from mindoff_validation.rules.types import TYPES

from ..classes.test_standard import Tree
from ..notation.test_notations import NOTATIONS, ClassOrder
from .conftest import AWKWARD, TEMPTING, Level, any_values, json_values, unwrapped

RULES = [
    *(name + flag for name in TYPES if name != "regex" for flag in ("", "|strict")),
    *["regex:a.", "int|between:1,5", "int:2", "int|in:1,5", "float|min:0", "float|in:1.5"],
    *["decimal|places:1|max:9", "decimal|in:0.1", "date|min:2025-01-01", "date|in:2025-03-04"],
    *["datetime|between:2025-01-01T00:00,2026-01-01T00:00Z", "phone|region:US", "color|format:hsl"],
    *[
        "str|max:3|contains:a|not_in:a",
        "list|unique|contains:1|not_in:2|starts_with:1",
        "set|min:1",
    ],
    *["dict|min:1|contains:a|not_in:b", "tuple|ends_with:a", "object|in:1,a", "bool|in:true"],
]
ANNOTATIONS = [
    *[int, float, bool, str, None, dt.date, dt.datetime, decimal.Decimal, uuid.UUID, Level, bytes],
    *[typing.Any, typing.Literal[1, "a"], int | str | None, list[int] | dict[str, int], Tree],
    *[set[typing.Any], frozenset[int], tuple[int, str], tuple[str, ...], dict[typing.Any, int]],
]
VALIDATORS = [
    *[s.Range(1, 5), s.Range(min=dt.date(2025, 1, 1)), s.Range(max=dt.datetime(2025, 1, 1))],
    *[s.Length(max=2), s.In({1: 2}), s.In([1, [2]]), s.NotIn("abc"), s.Match("a"), s.Unique()],
    *[s.Boolean(), s.Coerce(str), s.Coerce(int), s.Coerce(Level), s.Any(int, [str], msg="no")],
    s.Schema({"a": s.Any(s.Self, int), str: object}, extra=s.ALLOW_EXTRA),
]
SCHEMAS = [*map(Rule, RULES), *ANNOTATIONS, *VALIDATORS, *NOTATIONS.values()]
COMPILED = [compile_schema(schema, unknown="reject") for schema in SCHEMAS]
CHECKS = [getattr(kit, name) for name in dir(kit) if name.startswith("ensure")]
# A wrong schema, or a length without a bound, is the developer's mistake.
CHECKS.remove(kit.ensure_valid)
CHECKS.remove(kit.ensure_length)
CHECKS.append(lambda value: kit.ensure_valid(value, {"a": [int]}))
CHECKS.append(lambda value, high: kit.ensure_length(value, 1, high))


class Converting:
    a: list[int] = v(..., [x > 0], x.len < 3)
    b: Level = v()
    name: bytes = v(..., x.has(1))
    qty: typing.Any = v(..., x % 2 == 1, x.in_(1, 3))


def passes(function, *args):
    """Any exception but ours fails the test, as does one of ours that cannot be answered."""
    try:
        function(*args)
    except MindoffValidationError as error:
        assert error_answer(error).as_response().status_code == 400
        assert str(error)
        return False
    return True


def check_everywhere(value):
    for schema in COMPILED:
        passes(validate_schema, value, schema)
    for cls in (Converting, ClassOrder):
        result = validate_dict(cls, value)
        assert bool(result) is not bool(list(result.failures))
        assert isinstance(result.context.remainders, dict)
    result = validate_data(value, ["int", {"a": "str"}], mutate=True)
    assert result.ok is not bool(result.errors)


def test_every_awkward_value_in_every_schema():
    for value in (*AWKWARD, *TEMPTING):
        for placed in (value, [value, value], dict.fromkeys(("a", "b", "name", "qty"), value)):
            check_everywhere(placed)


@given(any_values)
def test_any_value_in_every_schema(value):
    check_everywhere(unwrapped(value))


@given(json_values)
def test_input_is_unchanged_and_output_validates_to_itself(value):
    before = json.dumps(value)
    for schema in COMPILED:
        try:
            cleaned = validate_schema(value, schema)
        except MindoffValidationError:
            continue
        if schema is not COMPILED[SCHEMAS.index(ClassOrder)]:  # Its objects have no __eq__.
            assert validate_schema(copy.deepcopy(cleaned), schema) == cleaned
    assert json.dumps(value) == before


@given(st.lists(any_values, min_size=3, max_size=3))
def test_every_check_with_any_operands(operands):
    for check in CHECKS:
        parameters = inspect.signature(check).parameters.values()
        count = 1 if check == kit.ensure else sum(p.kind is not p.KEYWORD_ONLY for p in parameters)
        passes(check, *unwrapped(operands)[:count])


@pytest.mark.parametrize("index", range(len(AWKWARD)))
def test_an_awkward_operand_can_be_exposed_and_pickled(index, configure):
    configure(EXPOSE_CONTEXT=True)
    assert not passes(kit.ensure_not_same, AWKWARD[index], AWKWARD[index])
    with pytest.raises(MindoffValidationError) as raised:
        kit.ensure_not_same(AWKWARD[index], AWKWARD[index])
    assert pickle.loads(pickle.dumps(raised.value)).code == "VALIDATION_ERR"
    assert json.dumps(raised.value.args)


KEY_PARTS = [
    "a",
    "lines",
    "qty",
    "kids",
    "name",
    ".",
    "[",
    "]",
    "[]",
    "[0]",
    "[1]",
    "=",
    "&",
    "1",
    "{}",
]


@given(st.lists(st.sampled_from(KEY_PARTS), max_size=12).map("".join))
def test_any_form_in_every_schema(query):
    for schema in COMPILED:
        passes(validate_schema, QueryDict(query), schema)
