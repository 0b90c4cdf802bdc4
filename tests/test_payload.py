import copy
import enum
import struct
import traceback
import typing
from collections import OrderedDict, defaultdict
from datetime import UTC, date, datetime
from decimal import Decimal
from functools import reduce
from pathlib import Path
from typing import Any, Literal
from uuid import UUID

import pytest
from django.core.validators import MinLengthValidator
from django.http import QueryDict
from django.utils import translation
from django.utils.functional import lazy
from rest_framework import serializers

from mindoff_validation import Rule, SchemaError, compile_schema, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation import schema as objects

from .conftest import error_of, faults

ORDER = {"reference": "str|min:3", "customer": {"age": int}, "lines": [{"qty": "int|between:1,99"}]}
GOOD = {"reference": "abc", "customer": {"age": 5}, "lines": [{"qty": "2"}]}
CAT = compile_schema({"kind": Literal["cat"]})
DOG = compile_schema({"kind": Literal["dog"], "a": int, "b": int})


class Size(enum.Enum):
    SMALL = 1


def test_the_result_is_a_cleaned_copy():
    data = copy.deepcopy(GOOD)
    assert validate_schema(data, ORDER) == GOOD | {"lines": [{"qty": 2}]}
    assert data == GOOD


def test_every_fault_in_the_schemas_order():
    error = error_of(
        validate_schema, {"lines": [{"qty": 1}, {"qty": 0}, 5], "reference": ""}, ORDER
    )
    assert error.code == "INVALID_PAYLOAD"
    assert [(item["field"], item["rule"], item["message"]) for item in error.data] == [
        ("reference", "length", "must be at least 3 characters long"),
        ("customer", "required", "is required"),
        ("lines[1].qty", "range", "must be between 1 and 99"),
        ("lines[2]", "type", "must be an object"),
    ]


@pytest.mark.parametrize(
    ("schema", "given", "cleaned", "wrong"),
    [
        (int, 5, 5, ["5", True, 5.0]),
        (float, 5, 5, ["5", True, float("nan")]),
        (bool, True, True, [1, "true"]),
        (str | None, None, None, [5]),
        (typing.Union[int, str], "a", "a", [1.5]),  # noqa: UP007
        (Literal["a", 1], 1, 1, [True, "1", []]),
        (list[int], [1], [1], [(1,), "1", ["1"]]),
        (typing.List["int"], ["1"], [1], [["a"]]),  # noqa: UP006
        (dict[str, int], {"a": 1}, {"a": 1}, [{1: 1}, {"a": "1"}, []]),
        (tuple[int, str], [1, "a"], (1, "a"), [[1], ["a", "a"], "ab"]),
        (tuple[int, ...], [1, 2], (1, 2), [["a"]]),
        (set[int], [1, 1], {1}, [["a"]]),
        (set, [1], {1}, [[[]]]),
        (Size, 1, Size.SMALL, [True, "SMALL", {}]),
        (date, "2025-03-04", date(2025, 3, 4), ["4 March 2025", datetime(2025, 3, 4)]),
        (datetime, "2025-03-04T00:00Z", datetime(2025, 3, 4, tzinfo=UTC), [5]),
        (Decimal, "1.10", Decimal("1.10"), [True]),
        (UUID, "0" * 32, UUID(int=0), [0]),
        (Path, Path("a"), Path("a"), ["a"]),
        ({"a": int}, OrderedDict(a=1), {"a": 1}, [defaultdict(int), None, [1]]),
        (
            {"type": int, "items": int},
            {"type": 1, "items": 2},
            {"type": 1, "items": 2},
            [{"type": 1}],
        ),
    ],
)
def test_python_types(schema, given, cleaned, wrong):
    result = validate_schema(given, schema)
    assert (type(result), result) == (type(cleaned), cleaned)
    assert [len(faults(value, schema)) for value in wrong] == [1] * len(wrong)


def test_a_union_reports_the_branch_that_was_meant():
    pet = tuple[CAT] | tuple[DOG] | int
    assert faults([{"kind": "dog", "a": 1}], pet) == [("[0].b", "required")]
    assert str(error_of(validate_schema, "a", pet).failures[0]) == "must be one of: list, int"


def test_untyped_parts_are_copied_too():
    data = {"any": {"a": [1]}, "dict": {"a": [1]}, "kept": [[1]]}
    result = validate_schema(data, {"any": Any, "dict": dict}, unknown="keep")
    assert result == data
    for inner in (result["any"]["a"], result["dict"]["a"], result["kept"][0]):
        inner.clear()
    assert data == {"any": {"a": [1]}, "dict": {"a": [1]}, "kept": [[1]]}


def test_a_callable_cannot_change_the_callers_data():
    data = [2, 1]
    assert validate_schema(data, lambda items: items.sort() or items) == [1, 2]
    assert data == [2, 1]


def test_basic_mode_checks_what_is_present_and_fills_nothing():
    schema = ORDER | {"note": "str|default:none"}
    assert validate_schema({"lines": [{}]}, schema, validation_mode="basic") == {"lines": [{}]}
    assert faults({"reference": ""}, schema, validation_mode="basic") == [("reference", "length")]


def test_unknown_keys():
    data = {"customer": {"agee": 1}, "zzz": 1}
    schema = {"customer": {"age": "int|optional"}}
    assert validate_schema(data, schema) == {"customer": {}}
    assert validate_schema(data, schema, unknown="keep") == data
    assert [str(f) for f in error_of(validate_schema, data, schema, unknown="reject").failures] == [
        "customer.agee: is not a known field; did you mean 'age'?",
        "zzz: is not a known field",
    ]
    assert faults({"b": 1}, {"a": int}, unknown="reject") == [("a", "required"), ("b", "unknown")]


def test_defaults_are_never_shared():
    schema = {"a": Rule({"type": "list", "default": [[]]}), "b": "int|default:5"}
    validate_schema({}, schema)["a"][0].append(1)
    assert validate_schema({}, schema) == {"a": [[]], "b": 5}


def test_the_callers_buffer():
    kit.ensure(False, field="mine", is_aggregate=True)
    assert faults({}, {"a": int}) == [("a", "required")]
    assert validate_schema({}, {"b": int}, is_aggregate=True) is None
    assert validate_schema({"b": 1}, {"b": int}, is_aggregate=True) == {"b": 1}
    assert [item["field"] for item in kit.finalize(return_mode="list")] == ["mine", "b"]


def test_max_nesting_depth():
    assert faults({"a": [[1]]}, Any, max_nesting_depth=3) == []
    assert faults({"a": [1, [1]]}, Any, max_nesting_depth=2) == [("a[1]", "depth")]


def test_max_failures(configure):
    configure(MAX_FAILURES=20)
    assert len(faults(["a"] * 20, [int])) == 20
    seen = []
    assert faults(["a"] * 500, [lambda v: int(seen.append(v))])[20:] == [
        (None, "too_many_failures")
    ]
    assert len(seen) == 21


@pytest.mark.parametrize("name", ["it's", 'a"b', "a.b", "{x}", "class", "a\nb", "%s", "\\"])
def test_any_field_name_works_and_stays_out_of_the_source(name):
    schema = compile_schema({name: Rule({"type": "int", "message": name})})
    assert validate_schema({name: "1"}, schema) == {name: 1}
    [failure] = error_of(validate_schema, {}, schema).failures
    assert (failure.path, failure.field, failure.message) == ((name,), name, name)
    assert schema.source == compile_schema({"a": "int|msg:b"}).source


def test_deep_and_wide_schemas():
    wrap = lambda inner, _: [inner]  # noqa: E731
    assert faults(reduce(wrap, range(100), "a"), reduce(wrap, range(100), int)) == [
        ("[0]" * 100, "type")
    ]
    wide = {f"f{number}": "int|min:0" for number in range(1000)}
    assert faults(dict.fromkeys(wide, 1) | {"f999": -1}, wide) == [("f999", "range")]


def refuse_with_kit(value):
    kit.ensure_greater(value, 9, field="inner", is_aggregate=True)
    kit.ensure_lesser(value, 0)


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (lambda value: value / 0, [("a", "invalid")]),
        (lambda value: {}[value], [("a", "invalid")]),
        (lambda value: MinLengthValidator(2)("a"), [("a", "min_length")]),
        (serializers.IntegerField(min_value=2).run_validation, [("a", "min_value")]),
        (lambda value: validate_schema({}, {"b": int}), [("a.b", "required")]),
        (refuse_with_kit, [("a", "lesser"), ("a.inner", "greater")]),
    ],
)
def test_what_a_callable_raises_is_a_failure(function, expected):
    assert faults({"a": 1}, {"a": function}) == expected


def test_a_bug_in_a_callable_propagates_and_shows_the_generated_source():
    with pytest.raises(AttributeError) as raised:
        validate_schema(1, lambda value: value.typo)
    assert "result1 = function1(value)" in "".join(traceback.format_exception(raised.value))


def test_a_changed_schema_is_compiled_again():
    schema = {"a": {"b": int}}
    assert compile_schema(schema) is compile_schema({"a": {"b": int}})
    schema["a"]["b"] = str
    assert faults({"a": {"b": 1}}, schema) == [("a.b", "type")]
    assert faults(1, Literal[1]) != faults(1, Literal[True])


def test_inline_lambdas_share_their_code_but_not_their_values():
    first, second = (compile_schema({"a": lambda value, n=n: value + n}) for n in (1, 2))
    assert (
        first.program._validate.__code__.co_filename
        == second.program._validate.__code__.co_filename
    )
    assert [validate_schema({"a": 0}, each) for each in (first, second)] == [{"a": 1}, {"a": 2}]


def test_a_compiled_schema_keeps_its_options():
    schema = compile_schema({"a": int}, unknown="reject")
    assert faults({"b": 1}, schema, validation_mode="basic") == [("b", "unknown")]


@pytest.mark.parametrize(
    ("schema", "options", "message"),
    [
        ({"a": [{"b": "itn"}]}, {}, r"Did you mean 'int'.*a\[0\]\.b"),
        ({"a": [int, str]}, {}, "one schema"),
        ({"a": 5}, {}, "not a schema"),
        (int, {"unknown": "rejct"}, "Did you mean 'reject'"),
        (int, {"validation_mode": "lax"}, "basic, merge, strict"),
    ],
)
def test_a_wrong_schema_fails_at_once(schema, options, message):
    with pytest.raises(SchemaError, match=message):
        compile_schema(schema, **options)


@pytest.mark.parametrize(
    ("query", "schema", "cleaned"),
    [
        ("a=1&a=2&b=1&b=2", {"a": int, "b": list[int]}, {"a": 2, "b": [1, 2]}),
        ("a=&b=&c=", {"a": "int|default:1", "b": str, "c": "email|optional"}, {"a": 1, "b": ""}),
        (
            "a=on&b=1&c=2",
            {"a": bool, "b": Size, "c": Literal[2]},
            {"a": True, "b": Size.SMALL, "c": 2},
        ),
        ("a[]=1&a[]=2", {"a": [int]}, {"a": [1, 2]}),
        (
            "a.b=1&a[c]=2&x.y=3",
            {"a": {"b": int, "c": int}, "x.y": int},
            {"a": {"b": 1, "c": 2}, "x.y": 3},
        ),
        ("a[10]b=2&a[9].b=1", {"a": [{"b": int}]}, {"a": [{"b": 1}, {"b": 2}]}),
        (
            'a=[{"b":1}]&c={"b":2}',
            {"a": [{"b": int}], "c": {"b": int}},
            {"a": [{"b": 1}], "c": {"b": 2}},
        ),
        ("a=[1]", {"a": [str]}, {"a": ["[1]"]}),
        ("a=1&b=2", dict[str, int], {"a": 1, "b": 2}),
    ],
)
def test_forms_and_query_strings(query, schema, cleaned):
    assert validate_schema(QueryDict(query), schema, unknown="reject") == cleaned


def test_faults_in_a_form():
    schema = {"a": int, "b": {"c": int}}
    assert faults(QueryDict("a=&b={&a.x=1&z=1"), schema, unknown="reject") == [
        ("a", "required"),
        ("b", "json"),
        ("a.x", "unknown"),
        ("z", "unknown"),
    ]


def test_messages_follow_the_active_language(settings, tmp_path):
    # A compiled gettext catalogue with one entry.
    header = struct.pack("<11I", 0x950412DE, 0, 1, 28, 36, 0, 0, 11, 44, 5, 56)
    (tmp_path / "de" / "LC_MESSAGES").mkdir(parents=True)
    (tmp_path / "de" / "LC_MESSAGES" / "django.mo").write_bytes(header + b"is required\0fehlt\0")

    def message():
        return error_of(validate_schema, {}, {"a": int}).data[0]["message"]

    settings.LOCALE_PATHS = [tmp_path]
    for language, expected in [("en", "is required"), ("de", "fehlt"), (None, "is required")] * 2:
        with translation.override(language):
            assert message() == expected
    settings.LANGUAGE_CODE = "de"
    assert message() == "fehlt"


def test_a_lazy_message_is_translated_only_when_it_is_read():
    reads = []
    text = lazy(lambda: reads.append(1) or "mine", str)()
    schema = compile_schema(
        {
            "a": Rule({"type": "str", "range": (2, 3), "message": text, "default": "ab"}),
            "b": Rule({"type": "int", "type-message": text, "required-message": text}),
            objects.Required("c", msg=text): objects.Coerce(int, msg=text),
            objects.Optional("d", msg=text): objects.Any(int, str, msg=text),
            "e": objects.All(str, objects.Strip, objects.Length(min=2, msg=text)),
            "f": objects.All(objects.Coerce(str, msg=text), objects.Email(msg=text)),
        }
    )
    error = error_of(validate_schema, {"a": "a", "b": "x", "d": [], "e": "", "f": ""}, schema)
    assert reads == []
    assert [failure.message for failure in error.failures] == ["mine"] * 6
