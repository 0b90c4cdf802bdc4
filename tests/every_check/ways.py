"""Every way to write a check. A new row here is tried in every place."""

import io
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import Annotated

from annotated_types import Ge
from django import forms
from django.core.files.uploadedfile import SimpleUploadedFile, UploadedFile
from django.core.validators import MinValueValidator
from django.db import models
from PIL import Image
from rest_framework import serializers

from mindoff_validation import Check, Rule, cross_check
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.schema import All, Range

FIELD = "value"
UNSENT = "unsent"  # As a bad value. A PATCH sends null, as the stored value would do otherwise.


@dataclass(frozen=True)
class Kind:
    """A type of value, as each library spells it."""

    type: type
    rule: str
    serializer_field: Callable
    form_field: Callable
    model_field: Callable
    is_nullable: bool = False


INTEGER = Kind(int, "int", serializers.IntegerField, forms.IntegerField, models.IntegerField)
DAY = Kind(date, "day", serializers.DateField, forms.DateField, models.DateField)
TEXT = Kind(
    str,
    "str",
    partial(serializers.CharField, allow_blank=True),
    partial(forms.CharField, required=False),
    partial(models.TextField, blank=True),
)
PERIOD = Kind(object, "period", serializers.JSONField, forms.CharField, models.TextField)


@dataclass(frozen=True)
class Way:
    """A check of the field `FIELD`. The values are in their JSON form."""

    name: str
    write: Callable[[], object]  # Anew for each cell, as a warning is given only once.
    kind: Kind = INTEGER
    good: object = 30
    bad: object = 5
    sibling: str | None = None  # Another field, which the check reads.
    sibling_value: object = None
    is_method: bool = False  # It goes in the body of a class, where there is one.
    sibling_kind: Kind | None = None  # If it is not of the same kind.

    @property
    def other_kind(self):
        return self.sibling_kind or self.kind

    def payload(self, value, is_patch=False):
        """A whole object, with this value in the checked field."""
        if value is UNSENT:
            return self.others(self.sibling_value) | ({FIELD: None} if is_patch else {})
        return self.others(self.sibling_value) | {FIELD: value}

    def others(self, each):
        """`each` under the sibling's name, if there is a sibling."""
        return {self.sibling: each} if self.sibling else {}


def ensuring():
    def adult(age):
        kit.ensure_greater_equal(age, 18)

    return adult


def cross_check_that_ensures():
    @cross_check("least", FIELD)
    def old_enough(self, attrs):
        kit.ensure_greater_equal(attrs[FIELD], attrs["least"])

    return old_enough


def cross_check_that_answers():
    @cross_check("least", FIELD)
    def old_enough(self, attrs):
        return attrs[FIELD] >= attrs["least"]

    return old_enough


CROSSING = {"sibling": "least", "sibling_value": 18, "is_method": True}


def picture(width):
    content = io.BytesIO()
    Image.new("RGB", (width, 8)).save(content, "PNG")
    return SimpleUploadedFile("a.png", content.getvalue())


UPLOAD = Kind(UploadedFile, "file", serializers.FileField, forms.FileField, models.FileField)
UPLOAD_WAYS = [
    Way(rule, partial(Rule, rule), UPLOAD, picture(8), bad)
    for rule, bad in {
        "file|max:1kB": SimpleUploadedFile("a.png", b"x" * 1001),
        "file|types:png": SimpleUploadedFile("a.png", b"x"),
        "image|min_size:8x8": picture(7),
        "image|max_size:8x8": picture(9),
    }.items()
]

BESIDE_18 = {"sibling": "least", "sibling_value": 18}
SIBLING_WAYS = [
    Way("same", lambda: Rule("int|same:least"), good=18, **BESIDE_18),
    Way("different", lambda: Rule({"type": "int", "different": "least"}), bad=18, **BESIDE_18),
    Way("sibling bound", lambda: Rule("int|gt:@least"), **BESIDE_18),
    Way("required_if", lambda: Rule("int|nullable|required_if:least=18"), bad=UNSENT, **BESIDE_18),
    Way("required_with", lambda: Rule("int|nullable|required_with:least"), bad=UNSENT, **BESIDE_18),
    Way(
        "required_without",
        lambda: Rule("str|nullable|required_without:least"),
        TEXT,
        good="a",
        bad=UNSENT,
        sibling="least",
        sibling_value=" ",
    ),
    Way(
        "omit_blank",
        lambda: Rule("str|omit_blank|required_with:least"),
        TEXT,
        "a",
        " ",
        "least",
        "b",
    ),
]

WAYS = [
    *SIBLING_WAYS,
    Way("relative date", lambda: Rule("day|max:today-18y"), DAY, "1990-01-02", "2999-01-02"),
    Way("period", lambda: Rule("period"), PERIOD, "P1Y6M", "a year"),
    Way("worded Rule", lambda: Rule("int|min:18", msg="too young", code="CONFLICT", rule="adult")),
    Way("rule string", lambda: "int|min:18"),
    Way("Rule", lambda: Rule("int|min:18")),
    Way("rule dict", lambda: Rule({"type": "int", "range": (18, "any")})),
    Way("schema object", lambda: All(int, Range(min=18))),
    Way("Annotated", lambda: Annotated[int, Ge(18)]),
    Way("function", lambda: lambda age: age >= 18),
    Way("Check", lambda: Check(lambda age: age >= 18)),
    Way("Django validator", lambda: MinValueValidator(18)),
    Way("ensure", ensuring),
    Way("cross-check that ensures", cross_check_that_ensures, **CROSSING),
    Way("cross-check that answers", cross_check_that_answers, **CROSSING),
]
