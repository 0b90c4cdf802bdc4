"""Lists, mappings and JSON text in forms: position is data."""

import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.http import QueryDict
from django.utils.datastructures import MultiValueDict
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request

from mindoff_validation.decorators import validate_request
from mindoff_validation.drf import SchemaSerializer
from mindoff_validation.schema import Optional

from ..conftest import faults

FORM, MULTIPART = "application/x-www-form-urlencoded", "multipart/form-data; boundary=B"
NO_FILE = ("", b"")


def multipart(parts):
    """Each value is text, bytes, or a file's name and content."""
    body = b""
    for name, value in parts:
        filename, content = value if isinstance(value, tuple) else (None, value)
        header = f'--B\r\nContent-Disposition: form-data; name="{name}"'
        header += "" if filename is None else f'; filename="{filename}"'
        content = content.encode() if isinstance(content, str) else content
        body += header.encode() + b"\r\n\r\n" + content + b"\r\n"
    return body + b"--B--\r\n"


def request_with(rf, form, method="POST"):
    is_text = isinstance(form, str)
    return rf.generic(
        method, "/", form if is_text else multipart(form), FORM if is_text else MULTIPART
    )


def outcome(schema, request):
    """The cleaned body, or the (field, rule) of each failure."""
    view = validate_request(body=schema)(lambda request: request.validated.body)
    found = view(request)
    if isinstance(found, dict):
        return found
    return [(item["field"], item["rule"]) for item in json.loads(found.content)["data"]]


PAIRED = {"sku": list[str], "qty": list[int]}


@pytest.mark.parametrize(
    ("schema", "form", "expected"),
    [
        (PAIRED, "sku[]=a&qty[]=1&sku[]=b&qty[]=&sku[]=c&qty[]=3", [("qty[1]", "required")]),
        (PAIRED, "sku[0]=a&sku[1]=b&sku[2]=c&qty[0]=1&qty[2]=3", [("qty[1]", "required")]),
        (PAIRED, "sku[0]=a&sku[2]=c&qty[0]=1&qty[2]=3", {"sku": ["a", "c"], "qty": [1, 3]}),
        (PAIRED, "sku=&sku=b&qty=1&qty=2", {"sku": ["", "b"], "qty": [1, 2]}),
        (
            {"sku": list[str], "gift": list[bool]},
            "sku[0]=a&sku[1]=b&gift[1]=on",
            {"sku": ["a", "b"], "gift": [False, True]},
        ),
        ({"a": list[int | None]}, "a[0]=&a[1]=2", {"a": [None, 2]}),
        ({"a": list[int | None]}, "a[]=", {"a": [None]}),
        ({"a": tuple[int | None, int]}, "a=&a=2", {"a": (None, 2)}),
        ({"a": list[list[int]]}, "a[0]=&a[1][]=2", {"a": [[], [2]]}),
        ({"a": [{"n": int}]}, "a[0]=&a[1].n=2", [("a[0]", "required")]),
        ({"a": [int]}, "a=&a[0]=1", {"a": [1]}),
        ({"a": [int]}, "a=2&a[0]=1", [("a", "unique")]),
        ({"a": int | list[int]}, "a[]=1", {"a": [1]}),
    ],
    ids=str,
)
def test_an_item_keeps_its_place(rf, schema, form, expected):
    assert outcome(schema, request_with(rf, form)) == expected


def test_a_failure_names_the_index_that_was_sent(rf):
    schema = {"rows": [{"n": [int]}]}
    form = "rows[0].n=1&rows[7].n[3]=1&rows[7].n[5]=x&rows[9].m=1"
    expected = [("rows[7].n[5]", "type"), ("rows[9].n", "required")]
    assert outcome(schema, request_with(rf, form)) == expected
    cls = type("Rows", (SchemaSerializer,), {"Meta": type("Meta", (), {"schema": schema})})
    serializer = cls(data=QueryDict(form))
    assert not serializer.is_valid()
    assert list(serializer.errors["rows"]) == [7, 9]


@pytest.mark.parametrize(
    ("schema", "form", "expected"),
    [
        ({"a": [str]}, 'a=["red", "blue"]', {"a": ["red", "blue"]}),
        ({"a": [str]}, "a=[]", {"a": []}),
        ({"a": [str]}, "a=[urgent]", {"a": ["[urgent]"]}),
        ({"a": [str]}, 'a[]=["red"]', {"a": ['["red"]']}),
        ({"a": [str]}, 'a=["red",', [("a", "json")]),
        ({"a": [str]}, 'a=["red"]&a[1]=blue', {"a": ["red", "blue"]}),
        ({"a": [str]}, 'a=["red"]&a[0]=blue', [("a[0]", "unique")]),
        ({"a": [int]}, "a=[1,", [("a", "json")]),
        ({"a": list[int] | None}, "a=null", {"a": None}),
        ({"a": {"n": int}}, 'a={"n": 1,}', [("a", "json")]),
        ({"a": {"n": int}}, 'a={"n": 1, "n": 2}', [("a", "json")]),
        ({"a": {"n": int, "m": int}}, 'a={"n": 1}&a.m=2', {"a": {"n": 1, "m": 2}}),
        ({"a": {"n": int}}, 'a={"n": 1}&a.n=2', [("a.n", "unique")]),
        ({"a": {"n": int}}, 'a={"n": 1}&a.n=', {"a": {"n": 1}}),
        (
            {"a": [{"n": int, "m": int | None}]},
            'a=[{"n": 1}]&a[0].m=',
            {"a": [{"n": 1, "m": None}]},
        ),
        ({"a": {"n": int}}, "a=text&a.n=2", [("a", "unique")]),
        ({"a": [{"n": int}]}, 'a[0]={"n": 1}&a[4]={', [("a[4]", "json")]),
    ],
    ids=str,
)
def test_json_text(rf, schema, form, expected):
    assert outcome(schema, request_with(rf, form)) == expected


@pytest.mark.parametrize("text", ['[{"title": "cv"}]', '[{"title": "cv", "file": {}}]'])
def test_a_file_joins_json_text(rf, text):
    schema = {"papers": [{"title": str, Optional("file"): UploadedFile}]}
    form = [("papers", text), ("papers[0].file", ("cv.pdf", b"x"))]
    [paper] = outcome(schema, request_with(rf, form))["papers"]
    assert (paper["title"], paper["file"].name) == ("cv", "cv.pdf")


@pytest.mark.parametrize(
    ("value", "form", "expected"),
    [
        (list[str], "w[size][]=s&w[size][]=m", {"w": {"size": ["s", "m"]}}),
        (list[str], "w[a.b][0]=s&w.c.d=m", {"w": {"a.b": ["s"], "c.d": ["m"]}}),
        (
            dict[str, int],
            "w[price][lt]=5&w.size.gt=1",
            {"w": {"price": {"lt": 5}, "size": {"gt": 1}}},
        ),
        (str, "w.app.io=x", {"w": {"app.io": "x"}}),
        (str, "w[size][]=s", [("w.size", "type")]),
        (object, "w[a][]=1&w[b][c]=2&w[d]=3", {"w": {"a": ["1"], "b": {"c": "2"}, "d": "3"}}),
    ],
    ids=str,
)
def test_brackets_nest_below_a_mappings_key(rf, value, form, expected):
    assert outcome({"w": dict[str, value]}, request_with(rf, form)) == expected


class Album(SchemaSerializer):
    class Meta:
        schema = {"photo": list[UploadedFile | None]}


@pytest.mark.parametrize("way", ["POST", "PUT", "body read", "form read", "serializer"])
@pytest.mark.parametrize("names", [["a", None], [None, "b", None, "d"], [None, None]], ids=str)
def test_an_empty_file_input_keeps_its_place(rf, way, names):
    form = [("photo", (name, b"--" * 40_000) if name else NO_FILE) for name in names]
    request = request_with(rf, [("cover", ("c", b"x")), *form], "PUT" if way == "PUT" else "POST")
    assert way != "body read" or request.body
    assert way != "form read" or request.FILES
    if way == "serializer":
        serializer = Album(data=Request(request, [MultiPartParser()]).data)
        cleaned = serializer.is_valid() and serializer.validated_data
    else:
        cleaned = outcome(Album.Meta.schema, request)
    assert [file and file.name for file in cleaned["photo"]] == names


def test_files_whose_order_is_lost_are_refused():
    form = MultiValueDict({"photo": ["", SimpleUploadedFile("a", b"x")]})
    assert faults(form, Album.Meta.schema) == [("photo", "form")]


@pytest.mark.parametrize("is_read_first", [False, True])
@pytest.mark.parametrize(
    ("other", "expected"),
    [
        ("é" * 70_000, {"note": "caf\ufffd"}),
        (("scan", b"\xff"), {"note": "caf\ufffd"}),
        (b"\xff", [(None, "encoding")]),
        (b"\xc3", [(None, "encoding")]),
    ],
    ids=["long text", "a file", "not text", "cut off"],
)
def test_a_replacement_character_is_text_if_it_was_sent(rf, is_read_first, other, expected):
    request = request_with(rf, [("note", "caf\ufffd"), ("other", other)])
    assert not is_read_first or request.body
    assert outcome({"note": str}, request) == expected


def test_json_that_is_sent_as_a_form_is_named_as_the_cause(rf):
    schema = {"nights": "int|default:1"}
    assert outcome(schema, request_with(rf, '{"nights": 2}')) == [(None, "media_type")]
