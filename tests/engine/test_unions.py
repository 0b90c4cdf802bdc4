from dataclasses import dataclass, make_dataclass
from typing import Literal, TypedDict

import jsonschema
import pytest
from django.http import QueryDict

from mindoff_validation import compile_schema, validate_schema
from mindoff_validation.schema import Any

from ..conftest import error_of, faults

ByNumber, ByName = (
    make_dataclass("ByNumber", [("number", int)]),
    make_dataclass("ByName", [("name", str)]),
)
Full = make_dataclass("Full", [("name", str), ("number", int)])
Post = make_dataclass("Post", [("via", Literal["post", "mail"]), ("street", str)])
Locker = make_dataclass("Locker", [("via", Literal["locker"]), ("box", int)])


@dataclass
class Left:
    next: "Left | Right | None"


@dataclass
class Right:
    next: "Left | Right | None"
    size: int


def patch(data, schema):
    return validate_schema(data, schema, validation_mode="basic")


def test_the_branch_that_drops_the_fewest_keys_wins():
    both = {"name": "Kim", "number": 1}
    assert patch({"name": "Kim"}, ByNumber | ByName) == {"name": "Kim"}
    assert validate_schema(both | {"other": 0}, ByName | ByNumber | Full | None) == Full("Kim", 1)
    assert validate_schema(both, ByName | ByNumber) == ByName("Kim")
    assert validate_schema(both, Any(ByName, Full)) == ByName("Kim")
    assert patch(QueryDict("who.name=Kim"), {"who": ByNumber | ByName}) == {"who": {"name": "Kim"}}


def test_keys_count_at_any_depth():
    first, second = (TypedDict("Holder", {"who": cls}) for cls in (ByNumber, ByName))
    assert patch({"who": {"name": "Kim"}}, first | second) == {"who": {"name": "Kim"}}
    assert patch([{"name": "Kim"}], list[ByNumber] | list[ByName]) == [{"name": "Kim"}]


def test_a_wrong_value_in_a_patch_is_not_dropped_by_a_branch_that_lacks_its_key():
    assert faults({"name": 5}, ByNumber | ByName, validation_mode="basic") == [("name", "type")]


def test_recursive_branches_are_weighed_without_doubling_the_work():
    data, right = None, None
    for size in range(100):
        data, right = {"next": data, "size": size}, Right(right, size)
    assert validate_schema(data, Left | Right) == right
    data["next"] = data
    assert [rule for _, rule in faults(data, Left | Right)] == ["depth"]


@pytest.mark.parametrize("schema", [Post | Locker, Post | int | Locker | None, Any(Post, Locker)])
def test_a_tag_picks_the_branch(schema):
    assert validate_schema({"via": "locker", "box": 1, "street": "a"}, schema) == Locker(
        "locker", 1
    )
    assert validate_schema(Locker("locker", 1), schema) == Locker("locker", 1)
    assert faults({"via": "mail", "box": 1}, schema) == [("street", "required")]
    assert faults({"box": 1}, schema) == [("via", "required")]
    for tag in ("drone", [], None):
        [failure] = error_of(validate_schema, {"via": tag}, schema).failures
        assert str(failure) == "via: must be one of: post, mail, locker"


def test_a_patch_may_leave_the_tag_out():
    assert patch({"box": 1}, Post | Locker) == {"box": 1}


def test_the_discriminator():
    exported = compile_schema(Post | Locker).json_schema()
    mapping = {"post": "#/$defs/Post", "mail": "#/$defs/Post", "locker": "#/$defs/Locker"}
    assert exported["discriminator"] == {"propertyName": "via", "mapping": mapping}
    jsonschema.validate({"via": "locker", "box": 1}, exported)
    assert "oneOf" not in compile_schema(Post | Locker, validation_mode="basic").json_schema()
