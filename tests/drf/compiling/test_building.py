"""However a class has its fields built, each request gets the fields that DRF would give it."""

import pytest
from django.db import models
from django.utils import translation
from rest_framework import serializers as s
from rest_framework.validators import UniqueValidator

from ...models import Colour, Crate, Flag, Slot, tenant
from .conftest import exactly, outcome

pytestmark = pytest.mark.usefixtures("stored")
calls = []


@pytest.fixture
def in_turn(configure):
    """Requests of two clients in turn, which give what they give under DRF. Return two of them."""

    def as_client(make, who):
        token = tenant.set(who)
        calls.clear()
        try:
            with translation.override({"a": "en", "b": "de"}[who]):
                return outcome(make), [*calls]
        finally:
            tenant.reset(token)

    def in_turn(make):
        found = []
        for which in ("none", "all"):
            configure(COMPILE_SERIALIZERS=which)
            found.append([as_client(make, who) for who in "ababba"])
        assert found[1] == found[0]
        assert found[1][0] == found[1][2]
        return [each for each, _ in found[1][:2]]

    return in_turn


def serializer_of(model, fields, **members):
    meta = type("Meta", (), {"model": model, "fields": fields})
    return type("Rows", (s.ModelSerializer,), {"Meta": meta, **members})


def with_option(built, **options):
    cls, kwargs = built
    return cls, kwargs | options


KEPT_KWARGS = {"label": {}}


def kept_kwargs(length):
    KEPT_KWARGS["label"]["max_length"] = length
    return KEPT_KWARGS


def changed_in_place(fields):
    fields["label"].allow_null = False
    return fields


# Each is a method, and what it makes of DRF's answer for the second client.
OVERRIDES = {
    "no constraints": ("get_unique_together_constraints", lambda found: []),
    "fewer names": ("get_field_names", lambda names: names[:1]),
    "other order": ("get_field_names", lambda names: names[::-1]),
    "a limit": ("get_extra_kwargs", lambda found: {"label": {"max_length": 2}}),
    "a kept dict": ("get_extra_kwargs", lambda found: kept_kwargs(2)),
    "a queryset": ("get_extra_kwargs", lambda _: {"colour": {"queryset": Colour.objects.none()}}),
    "standard": ("build_standard_field", lambda built: with_option(built, min_length=4)),
    "relational": (
        "build_relational_field",
        lambda built: with_option(built, queryset=Colour.objects.filter(pk=2)),
    ),
    "one more field": ("get_fields", lambda fields: fields | {"more": s.IntegerField()}),
    "a changed field": ("get_fields", changed_in_place),
}
SLOTS = [{"colour": 1, "label": "red"}, {"colour": 2, "label": None}, {"colour": 9, "label": 1.25}]
SLOTS += [{"colour": 9, "label": []}]


@pytest.mark.parametrize("case", OVERRIDES)
def test_an_override_that_depends_on_the_request(in_turn, case):
    method, change = OVERRIDES[case]

    def override(self, *args):
        calls.append((method, exactly([each for each in args if isinstance(each, str)])))
        found = getattr(s.ModelSerializer, method)(self, *args)
        if tenant.get() == "b":
            return change(found)
        return kept_kwargs(5) if case == "a kept dict" else found

    cls = serializer_of(Slot, ["colour", "label"], **{method: override})

    def make():
        translation.activate("en")  # So that only the override tells the two apart.
        return cls(data=SLOTS, many=True)

    first, second = in_turn(make)
    assert first != second


def test_limit_choices_to(in_turn):
    cls = serializer_of(Flag, ["blue", "own"])
    rows = [{"blue": key, "own": key} for key in (1, 2, 3, 3)]
    first, _ = in_turn(lambda: cls(data=rows, many=True))
    assert str(first).count("does_not_exist") >= 2


def unique_validator(field):
    return next(each for each in field.validators if isinstance(each, UniqueValidator))


def hide(queryset):
    queryset.query.add_q(models.Q(pk=0))


class Hideable(models.Manager):
    hidden = None

    def get_queryset(self):
        return Colour.objects.exclude(pk=self.hidden)


CHANGES = {
    "unique": lambda fields: setattr(
        unique_validator(fields["code"]), "queryset", Crate.objects.none()
    ),
    "no validators": lambda fields: fields["code"].validators.clear(),
    "relation": lambda fields: setattr(fields["shelf"], "queryset", Colour.objects.none()),
    "many": lambda fields: setattr(
        fields["colours"].child_relation, "queryset", Colour.objects.none()
    ),
    "query in place": lambda fields: hide(fields["one"].queryset),
    "many's query in place": lambda fields: hide(fields["some"].child_relation.queryset),
    "manager in place": lambda fields: setattr(fields["managed"].queryset, "hidden", 1),
}


@pytest.mark.parametrize("place", ["__init__", "get_fields"])
@pytest.mark.parametrize("change", CHANGES)
def test_what_a_request_changes_does_not_reach_the_next(in_turn, change, place):
    def changing(self, *args, **kwargs):
        fields = getattr(s.ModelSerializer, place)(self, *args, **kwargs)
        if tenant.get() == "b":
            CHANGES[change](fields or self.fields)
        return fields

    declared = {
        "one": s.PrimaryKeyRelatedField(queryset=Colour.objects.all()),
        "some": s.PrimaryKeyRelatedField(queryset=Colour.objects.all(), many=True),
        "managed": s.PrimaryKeyRelatedField(queryset=Hideable()),
    }
    cls = serializer_of(
        Crate, ["code", "shelf", "colours", *declared], **declared, **{place: changing}
    )
    row = {"code": "red", "shelf": 1, "colours": [1], "one": 1, "some": [1], "managed": 1}
    first, _ = in_turn(lambda: cls(data=[row, row], many=True))
    assert ("unique" in str(first), "does_not_exist" in str(first)) == (True, False)


@pytest.mark.parametrize(
    ("cls", "row"),
    [
        (serializer_of(Colour, ["name"]), {"name": "red"}),
        (serializer_of(Slot, ["colour", "label"]), SLOTS[0]),
    ],
    ids=["alone", "together"],
)
@pytest.mark.parametrize("many", [False, True])
def test_a_unique_message_is_in_the_language_of_its_request(in_turn, cls, row, many):
    english, german = in_turn(lambda: cls(data=[row, row] if many else row, many=many))
    assert "unique" in str(english)
    assert english != german
