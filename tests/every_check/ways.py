"""Every way to write a check. A new row here is tried in every place."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated

from annotated_types import Ge
from django import forms
from django.core.validators import MinValueValidator
from django.db import models
from rest_framework import serializers

from mindoff_validation import Check, Rule, cross_check
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.schema import All, Range

FIELD = "value"


@dataclass(frozen=True)
class Kind:
    """A type of value, as each library spells it."""

    type: type
    rule: str
    serializer_field: Callable
    form_field: Callable
    model_field: Callable


INTEGER = Kind(int, "int", serializers.IntegerField, forms.IntegerField, models.IntegerField)


@dataclass(frozen=True)
class Way:
    """A check of the field `FIELD`. The values are in their JSON form."""

    name: str
    write: Callable[[], object]  # Anew for each cell, as a warning is given only once.
    kind: Kind = INTEGER
    good: object = 30
    bad: object = 5
    sibling: str | None = None  # Another field of the same kind, which the check reads.
    sibling_value: object = None
    is_method: bool = False  # It goes in the body of a class, where there is one.

    def payload(self, value):
        """A whole object, with this value in the checked field."""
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

WAYS = [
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
