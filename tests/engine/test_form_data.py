"""What a blank means, through the decorator and through SchemaSerializer."""

from datetime import date

import pytest
from django.core.files.uploadedfile import UploadedFile
from django.http import QueryDict
from rest_framework import serializers

from mindoff_validation import validate_schema
from mindoff_validation.decorators import validate_request
from mindoff_validation.drf import SchemaField, SchemaSerializer

ABSENT, REQUIRED = "absent", "required"


def by_decorator(rf, schema, method, form):
    view = validate_request(body=schema)(lambda request: request.validated.body)
    found = view(rf.generic(method, "/", form, "application/x-www-form-urlencoded"))
    return (
        found.get("a", ABSENT)
        if isinstance(found, dict)
        else b'"required"' in found.content and REQUIRED
    )


def by_serializer(rf, schema, method, form):
    cls = type("Form", (SchemaSerializer,), {"Meta": type("Meta", (), {"schema": schema})})
    serializer = cls(data=QueryDict(form), partial=method == "PATCH")
    if serializer.is_valid():
        return serializer.validated_data.get("a", ABSENT)
    return serializer.errors["a"][0].code


@pytest.mark.parametrize("read", [by_decorator, by_serializer])
@pytest.mark.parametrize(
    ("rule", "form", "in_post", "in_patch"),
    [
        ("date|nullable", "a=", None, None),
        (date | None, "a=", None, None),
        (UploadedFile | None, "a=", None, None),
        ("str|nullable|min:3", "a=", None, None),
        ("int|nullable|default:1", "a=", 1, None),
        ("int|optional", "a=", ABSENT, ABSENT),
        ("int", "a=", REQUIRED, REQUIRED),
        ({"b": int}, "a=", REQUIRED, REQUIRED),
        ({"b": int | None}, "a.b=", {"b": None}, {"b": None}),
        ("str", "a=", "", ""),
        (list[str], "a=", [], []),
        (list[int], "a[]=", [], []),
        (list[int | None], "a=&a=1", [None, 1], [None, 1]),
        ("bool", "other=1", False, ABSENT),
        ([{"b": int, "c": bool}], "a[0].b=1", [{"b": 1, "c": False}], [{"b": 1}]),
        ("bool|optional", "other=1", ABSENT, ABSENT),
    ],
    ids=str,
)
def test_a_blank_in_a_form(rf, read, rule, form, in_post, in_patch):
    assert read(rf, {"a": rule}, "POST", form) == in_post
    assert read(rf, {"a": rule}, "PATCH", form) == in_patch


def test_a_blank_in_a_query(rf):
    schema = {"tags": list[str], "due": "date|nullable|optional", "page": "int|default:1"}
    view = validate_request(query=schema)(lambda request: request.validated.query)
    assert view(rf.get("/?tags=&due=&page=")) == {"tags": [], "page": 1}
    assert validate_request(query={"on": bool})(len)(rf.get("/")).status_code == 400
    assert validate_schema(QueryDict("due="), {"due": "date|nullable"}) == {"due": None}


def test_a_blank_schema_field():
    class Profile(serializers.Serializer):
        links = SchemaField([str], allow_null=True)
        tags = SchemaField([str])

    cleared, refused = (Profile(data=QueryDict(form), partial=True) for form in ("links=", "tags="))
    assert (cleared.is_valid(), cleared.validated_data) == (True, {"links": None})
    assert (refused.is_valid(), refused.errors["tags"][0].code) == (False, "required")
