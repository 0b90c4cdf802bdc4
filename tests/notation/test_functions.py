"""A function's result is a value or a verdict, and the developer is told where that is unclear."""

import functools
import logging
import pickle
import warnings
from dataclasses import make_dataclass
from typing import Annotated, Literal

import pytest
from django.core import validators as dj
from django.db.migrations.writer import MigrationWriter

from mindoff_validation import (
    Check,
    Rule,
    SchemaError,
    SchemaValidator,
    compile_schema,
    validate_schema,
)
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.classes import v
from mindoff_validation.errors import SchemaWarning
from mindoff_validation.rules import register_type
from mindoff_validation.schema import All, Any, Coerce, Maybe, Msg, MultipleInvalid, Schema

from ..conftest import faults

pytestmark = pytest.mark.filterwarnings("error")


def is_adult(age):
    return age >= 18


def hands_on(age):
    return dj.MinValueValidator(18)(age)


def holder(annotation, specifier):
    return type("Holder", (), {"__annotations__": {"a": annotation}, "a": specifier})


def registered(function):
    register_type("judged", function)
    return {"a": "judged"}


def cleaned(value, schema):
    result = validate_schema({"a": value}, schema)
    return result["a"] if isinstance(result, dict) else result.a


UNDER_INT = {
    "Annotated": lambda f: {"a": Annotated[int, f]},
    "Annotated, with a rule": lambda f: {"a": Annotated[int, Rule("int|max:99"), f]},
    "dataclass": lambda f: make_dataclass("Row", [("a", Annotated[int, f])]),
    "All": lambda f: {"a": All(int, f)},
    "All, converted": lambda f: Schema({"a": All(Coerce(int), f)}),
    "All, second function": lambda f: {"a": All(int, lambda n: n < 99, f)},
    "All, wrapped": lambda f: {"a": All(int, Msg(Any(f), "no"))},
    "Maybe": lambda f: {"a": Maybe(All(int, f))},
    "transform": lambda f: {"a": Rule({"type": "int", "transform": f})},
    "v": lambda f: holder(int, v(f)),
}
UNTYPED = {
    "field map": lambda f: {"a": f},
    "Schema": lambda f: Schema({"a": f}),
    "v": lambda f: holder(object, v(f)),
}
VERIFYING = {"verifier": lambda f: holder(int, v(..., f)), "registered": registered}


@pytest.mark.parametrize("place", UNDER_INT.values(), ids=UNDER_INT)
@pytest.mark.parametrize("function", [is_adult, hands_on, lambda n: kit.ensure_greater(n, 17)])
def test_a_result_that_the_type_cannot_have_is_a_verdict(place, function):
    assert cleaned(20, place(function)) == 20
    assert [field for field, _ in faults({"a": 5}, place(function))] == ["a"]


@pytest.mark.parametrize("place", [*UNDER_INT.values(), *UNTYPED.values(), *VERIFYING.values()])
@pytest.mark.parametrize("function", [is_adult, hands_on, lambda n: n >= 18 and "fine"])
def test_a_check_keeps_the_value_everywhere(place, function):
    assert cleaned(20, place(Check(function))) == 20
    assert [field for field, _ in faults({"a": 5}, place(Check(function)))] == ["a"]


@pytest.mark.parametrize("function", [is_adult, hands_on, lambda n: n / 0])
def test_the_message_of_a_check_words_every_failure(function):
    with pytest.raises(MultipleInvalid) as caught:
        Check(function, "too young")(5)
    assert [each.msg for each in caught.value.errors] == ["too young"]


def test_a_check_may_take_the_siblings():
    transform = {"func": Check(lambda a, data: a > data["b"]), "pass_data": True}
    schema = {"a": Rule({"type": "int", "nullable": True, "transform": transform}), "b": int}
    assert faults({"a": 2, "b": 1}, schema) == faults({"a": None, "b": 1}, schema) == []
    assert faults({"a": 0, "b": 1}, schema) == [("a", "invalid")]


@pytest.mark.parametrize("place", UNTYPED.values(), ids=UNTYPED)
@pytest.mark.parametrize(("function", "result"), [(is_adult, True), (hands_on, None)])
def test_an_unclear_result_is_the_value_and_warns_once(place, function, result):
    schema = compile_schema(place(functools.partial(function)))
    for _ in range(2):  # As an error, it stops every call.
        with pytest.raises(SchemaWarning):
            cleaned(20, schema)
    with pytest.warns(SchemaWarning, match=f"{function.__name__}.*Check.*Coerce") as caught:
        assert [cleaned(20, schema), cleaned(30, schema)] == [result, result]
    assert [each.filename for each in caught] == [__file__]


@pytest.mark.parametrize(
    ("schema", "value", "result"),
    [
        (Coerce(is_adult), 5, False),
        (All(int, Coerce(is_adult)), 5, False),
        (Rule({"type": "bool", "transform": Coerce(is_adult)}), 5, False),
        (lambda flag: not flag, True, False),
        (lambda text: text or None, "", None),
        (Annotated[str, str.strip], " a ", "a"),
        (All(Literal[True, "no"], Coerce(lambda each: each is True), bool), "no", False),
        (All(Coerce(lambda text: (each for each in text)), Coerce(list)), "ab", ["a", "b"]),
    ],
)
def test_a_plain_conversion_does_not_warn(schema, value, result):
    assert cleaned(value, {"a": schema}) == result


def test_a_function_of_a_bool_in_annotated_is_asked_what_it_is():
    with pytest.raises(SchemaWarning, match="Check"):
        compile_schema(Annotated[bool, lambda accepted: accepted is True])


def test_a_result_is_kept_whatever_the_function_wraps_or_extends():
    def check(text):
        kit.ensure_in("@", text)

    class Lowering(dj.EmailValidator):
        def __call__(self, value):
            super().__call__(value)
            return value.lower()

    wrappers = [functools.wraps(f)(lambda text: text.lower()) for f in (check, kit.ensure_in)]
    for function in (Lowering(), *wrappers):
        assert validate_schema("A@example.com", function) == "a@example.com"


async def later(value):
    raise ValueError


def yielding(value):
    yield False


@pytest.mark.parametrize("place", [*UNDER_INT.values(), *UNTYPED.values(), *VERIFYING.values()])
@pytest.mark.parametrize("source", [later, yielding])
@pytest.mark.parametrize("said", [lambda f: f, Check])
def test_code_that_has_not_run_never_passes(place, source, said):
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert faults({"a": 20}, place(said(lambda value: source(value))))
    assert [each.category for each in caught] == [SchemaWarning]


@pytest.mark.parametrize("function", [later, yielding, 5])
def test_a_check_refuses_what_it_cannot_run(function):
    with pytest.raises(SchemaError):
        Check(function)


@pytest.mark.parametrize("debug", [True, False])
def test_an_exception_that_becomes_a_failure_is_logged_under_debug(settings, caplog, debug):
    settings.DEBUG = debug
    with caplog.at_level(logging.WARNING, "mindoff_validation"):
        assert faults({"a": {}}, {"a": lambda each: each["typo"]}) == [("a", "invalid")]
        assert faults({"a": 5}, {"a": Check(hands_on)})
    assert [record.exc_info[0] for record in caplog.records] == [KeyError] * debug


@pytest.mark.parametrize(
    "schema",
    [Check(is_adult, "too young"), Annotated[int, Check(dj.MinValueValidator(18))], Coerce(int)],
)
def test_a_check_survives_a_migration_and_a_pickle(schema):
    validator = SchemaValidator({"a": schema})
    source, imports = MigrationWriter.serialize(validator)
    names = {}
    exec("\n".join([*imports, f"copy = {source}"]), names)
    assert names["copy"] == validator == pickle.loads(pickle.dumps(validator))
    assert validator != SchemaValidator({"a": Check(hands_on)})
