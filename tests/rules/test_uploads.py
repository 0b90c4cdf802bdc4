"""The types `file` and `image`."""

import io
import json
import random
import struct
import sys
import zipfile
import zlib
from dataclasses import make_dataclass
from typing import Annotated

import pytest
from django import forms
from django.core.exceptions import ValidationError
from django.core.files.storage import FileSystemStorage
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.db import models
from django.db.models.fields.files import FieldFile
from PIL import Image
from rest_framework import serializers
from rest_framework.decorators import api_view

from mindoff_validation import Rule, SchemaError, SchemaValidator, compile_schema
from mindoff_validation.decorators import validate_request

from ..conftest import faults
from ..drf.test_openapi import document_of


def picture(kind="PNG", size=(80, 60), **options):
    content = io.BytesIO()
    Image.new("RGB", size).save(content, kind, **options)
    return content.getvalue()


def claiming(width, height):
    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)
    return picture()[:12] + header + struct.pack(">I", zlib.crc32(header)) + picture()[33:]


def zipped(member):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr(member, "x")
    return content.getvalue()


def on_its_side():
    exif = Image.Exif()
    exif[0x0112] = 6
    return picture("JPEG", exif=exif)


PDF = b"%PDF-1.7\n1 0 obj\n"


@pytest.mark.filterwarnings("ignore:Image size")
@pytest.mark.parametrize(
    ("rule", "name", "content", "expected"),
    [
        ("file", "a", b"\0", []),
        ("file", "a", b"", ["file_size"]),
        ("file|min:0", "a", b"", []),
        ("file|max:1kB", "a", b"x" * 1000, []),
        ("file|max:1kB", "a", b"x" * 1001, ["file_size"]),
        ("file|between:2,1KiB", "a", b"x" * 1024, []),
        ("file|min:0.5kB", "a", b"x" * 499, ["file_size"]),
        ("file|types:pdf", "A.PDF", PDF, []),
        ("file|types:pdf", "a.pdf.exe", PDF, ["file_type"]),
        ("file|types:pdf", "pdf", PDF, []),
        ("file|types:png", "a.png", PDF, ["file_type"]),
        ("file|types:pdf|max:3", "a.pdf", b"text", ["file_size", "file_type"]),
        ("file|types:jpeg", "a.jpg", picture("JPEG"), []),
        ("file|types:avi", "a.avi", picture("WEBP"), ["file_type"]),
        ("file|types:csv", "a.csv", "BM;Größe\r\n".encode("cp1252"), []),
        ("file|types:csv", "a.csv", "a,b".encode("utf-16"), []),
        ("file|types:csv", "a.csv", PDF, ["file_type"]),
        ("file|types:csv", "a.csv", zipped("xl/workbook.xml"), ["file_type"]),
        ("file|types:svg", "a.svg", b"<?xml version='1.0'?><svg/>", []),
        ("file|types:svg", "a.svg", b"<html>", ["file_type"]),
        ("file|types:xlsx,docx", "a.xlsx", zipped("xl/workbook.xml"), []),
        ("file|types:docx", "a.docx", zipped("xl/workbook.xml"), ["file_type"]),
        ("file|types:zip", "a.zip", zipped("a")[:-5], ["file_type"]),
        ("image", "a.webp", picture("WEBP"), []),
        ("image", "a.html", picture(), ["file_type"]),
        ("image|types:png,jpeg", "a.JPG", picture("JPEG"), []),
        ("image|types:png,jpeg", "a.jpg", picture("GIF"), ["file_type"]),
        ("file|types:pdf", "a.pdf", b"\xef\xbb\xbf" + PDF, []),
        ("file|types:pdf", "a.pdf", b"It starts with %PDF-1.7 and so on.", ["file_type"]),
        ("file|types:csv", "a.csv", b"\n" + PDF, ["file_type"]),
        ("file|types:csv,pdf", "a.pdf", b"Not found", ["file_type"]),
        ("file|types:csv,json", "blob", b"1", ["file_type"]),
        ("image|types:png", "a.gif", picture("GIF"), ["file_type"]),
        ("image|min_size:64x64", "a.png", PDF, ["image"]),
        ("image", "a.png", picture()[:20], ["image"]),
        ("image", "a.png", b"", ["image"]),
        ("image", "a.png", claiming(10_000, 10_000), ["image"]),
        ("image", "a.png", claiming(10**6, 10**6), ["image"]),
        ("image|min_size:80x60|max_size:80x60", "a.png", picture(), []),
        ("image|min_size:64x64|max:9", "a.png", picture(), ["file_size", "image_size"]),
        ("image|max_size:60x80", "a.jpg", on_its_side(), []),
        ("image|max_size:60x80", "a.jpg", picture("JPEG"), ["image_size"]),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else str(value),
)
def test_an_upload_is_judged_by_its_content(rule, name, content, expected):
    upload = SimpleUploadedFile(name, content, content_type="image/png")
    assert [found for _, found in faults(upload, rule)] == expected
    assert upload.read() == content


def messages(rule, name, content):
    try:
        SchemaValidator(rule)(SimpleUploadedFile(name, content))
    except ValidationError as error:
        return error.messages
    return []


@pytest.mark.parametrize("rule", ["image|types:png,jpg", "file|types:png,jpg,pdf"])
@pytest.mark.parametrize(
    ("name", "kind", "expected"),
    [
        ("blob", "JPEG", "blob.jpg"),
        ("a.b.JPG", "PNG", "a.b.png"),
        ("a.webp", "PNG", "a.png"),
        ("Scan 10.30", "PNG", "Scan 10.30.png"),
        ("a.JPEG", "JPEG", "a.JPEG"),
    ],
)
def test_a_name_gets_the_extension_of_its_content(rule, name, kind, expected):
    upload = SimpleUploadedFile(name, picture(kind))
    assert faults(upload, rule) == []
    assert upload.name == expected


def test_a_stored_file_is_never_renamed(tmp_path):
    rule, upload = "image", SimpleUploadedFile("a.jpg", picture())
    column = models.FileField(storage=FileSystemStorage(tmp_path))
    stored = FieldFile(None, column, column.storage.save(upload.name, upload))
    assert [found for _, found in faults(stored, rule)] == ["file_type"]
    assert stored.name == "a.jpg"


@pytest.mark.filterwarnings("ignore:Corrupt EXIF")
@pytest.mark.parametrize("kind", ["PNG", "JPEG", "GIF", "WEBP", "AVIF", "BMP", "TIFF"])
def test_an_image_is_cut_off_wherever_it_ends_early(kind):
    content = io.BytesIO()
    Image.frombytes("RGB", (64, 64), random.Random(0).randbytes(64 * 64 * 3)).save(content, kind)
    whole, name = content.getvalue(), f"a.{kind}"
    assert messages("image", name, whole) == []
    for end in (40, len(whole) // 2, len(whole) - 20):
        assert messages("image", name, whole[:end]) == ["is an image that is cut off or damaged"]


@pytest.mark.filterwarnings("ignore:Image size")
@pytest.mark.parametrize(
    ("rule", "content", "words"),
    [
        ("image", PDF, "must be an image"),
        ("image", claiming(10_000, 10_000), "too many pixels"),
        ("image", claiming(10**6, 10**6), "too many pixels"),
        ("file|min:5000000", PDF, " 5 MB"),
        ("file|min:5242880", PDF, " 5.25 MB"),
    ],
    ids=lambda value: "" if isinstance(value, bytes) else value,
)
def test_a_message_names_its_cause(rule, content, words):
    [message] = messages(rule, "a.png", content)
    assert words in message


def test_without_pillow_heif_the_message_says_what_to_send(monkeypatch):
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    photo = b"\0\0\0\x18ftypheic\0\0\0\0mif1heic"
    [message] = messages("image|types:heic,jpg", "a.heic", photo)
    assert "send one of" in message
    assert "jpg" in message
    assert "heic" not in message
    assert messages("file|types:heic", "a.heic", photo) == []


def by_validator(rule, upload, folder):
    validators = [SchemaValidator(rule)]
    form = type("Form", (forms.Form,), {"a": forms.FileField(validators=validators)})
    field = serializers.FileField(validators=validators)
    serializer = type("Uploads", (serializers.Serializer,), {"a": field})
    column = models.FileField(validators=validators, storage=FileSystemStorage(folder))
    stored = FieldFile(None, column, column.storage.save(upload.name, upload))
    verdicts = [form({}, {"a": upload}).is_valid(), serializer(data={"a": upload}).is_valid()]
    try:
        column.run_validators(stored)
    except ValidationError:
        return [*verdicts, False]
    return [*verdicts, stored.closed and len(stored.read()) == upload.size]


@pytest.mark.parametrize(("size", "passes"), [((80, 80), True), ((80, 9), False)])
def test_the_rule_runs_in_every_place(size, passes, tmp_path):
    rule, upload = "image|min_size:64x64", SimpleUploadedFile("a.png", picture(size=size))
    for schema in (
        {"a": rule},
        {"a": Rule({"type": "image", "min_size": (64, 64), "types": ["png"]})},
        make_dataclass("Form", [("a", Annotated[UploadedFile, rule])]),
    ):
        assert (faults({"a": upload}, schema) == []) is passes
    assert by_validator(rule, upload, tmp_path) == [passes] * 3
    assert faults({"a": "a.png"}, {"a": rule}) == [("a", "type")]


@pytest.mark.parametrize("is_drf", [False, True])
@pytest.mark.parametrize(
    ("rule", "size", "expected"),
    [
        ("file|max:10kB", 10_000, [("n", "required")]),
        ("file|max:10kB", 12_000, [("n", "required"), ("a", "file_size")]),
        ("file|max:10kB", 50_000, [("n", "required"), ("a", "file_size")]),
        ("file|max:10kB", 60_000, [(None, "size")]),
        ("list[file|max:10kB]|max:2", 20_000, [("n", "required"), ("a[0]", "file_size")]),
        ("file", 2_000, [(None, "size")]),
    ],
)
def test_a_declared_size_makes_room_in_the_request(rf, settings, is_drf, rule, size, expected):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 1000
    view = validate_request(body={"n": int, "a": rule})(lambda request: None)
    view = api_view(["POST"])(view) if is_drf else view
    response = view(rf.post("/", {"a": SimpleUploadedFile("a", b"x" * size)}))
    body = response.data if is_drf else json.loads(response.content)
    assert [(item["field"], item["rule"]) for item in body["data"]] == expected
    assert view(rf.post("/", {"n": "1" * 2000}, "application/json")).status_code == 413


def test_openapi_shows_a_multipart_body():
    view = api_view(["POST"])(validate_request(body={"a": "image|max:2MB"})(lambda request: None))
    [path] = document_of(view)["paths"].values()
    assert list(path["post"]["requestBody"]["content"]) == ["multipart/form-data"]


@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ("file|max:2 megs", "500kB"),
        ("file|min:2MB|max:1MB", "min is above max"),
        ("file|types:application/pdf", "Did you mean 'pdf'"),
        ("file|min_size:1x1", "the type 'image'"),
        ("image|types:svg", "use 'file'"),
        ("image|min_size:64", "64x64"),
        ("image|min_size:9x9|max_size:8x9", "above max_size"),
        ("file|in:pdf", "types:pdf"),
    ],
)
def test_a_wrong_rule(rule, words):
    with pytest.raises(SchemaError, match=words):
        compile_schema(rule)
