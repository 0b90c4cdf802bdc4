import json
import pickle
from dataclasses import dataclass
from datetime import date
from types import SimpleNamespace

import pytest
from django import forms
from django.contrib.auth.models import Group, Permission
from django.db import models
from django.db.migrations.writer import MigrationWriter
from django.http import QueryDict
from rest_framework import serializers as s
from rest_framework.renderers import JSONRenderer

from example_project.demo import ORDER
from example_project.orders.models import Order
from mindoff_validation import Rule, SchemaError, SchemaValidator
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.drf import (
    AggregateValidationMixin,
    SchemaField,
    SchemaSerializer,
    cross_check,
    exception_handler,
)

from ..notation.test_notations import CASES, GOOD, NOTATIONS


def serializer_for(schema, **meta):
    return type("S", (SchemaSerializer,), {"Meta": type("Meta", (), {"schema": schema, **meta})})


def faults(serializer):
    if serializer.is_valid():
        return []
    response = exception_handler(s.ValidationError(serializer.errors), {})
    return [
        (item["field"], item["rule"])
        for item in json.loads(JSONRenderer().render(response.data))["data"]
    ]


class Stay(SchemaSerializer):
    nights = s.SerializerMethodField()

    class Meta:
        schema = {
            "guest": "str|strip",
            "starts": date,
            "ends": date,
            "paid": bool,
            "rooms": [{"number": "int|min:1"}],
            "pin": "str|optional",
        }
        write_only_fields = ["pin"]

    def get_nights(self, stay):
        return 1

    def validate_guest(self, guest):
        kit.ensure_not_in(guest, self.context.get("banned", ()))
        if guest == "drf":
            raise s.ValidationError("no", code="theirs")
        return guest.title()

    @cross_check("starts", "ends")
    def in_order(self, attrs):
        kit.ensure_lesser(attrs["starts"], attrs["ends"], field="ends")

    def validate(self, attrs):
        kit.ensure(attrs.get("paid", True))
        return attrs

    def create(self, validated_data):
        return SimpleNamespace(**validated_data)


STAY = {"guest": "Al", "starts": "2030-01-01", "ends": "2030-01-02", "paid": True, "rooms": []}


@pytest.mark.parametrize("notation", NOTATIONS)
def test_every_notation(notation):
    cls = serializer_for(NOTATIONS[notation])
    for data, expected in CASES:
        assert faults(cls(data=data)) == (expected if data is not None else [(None, "null")])
    serializer = cls(data=GOOD)
    assert serializer.is_valid()
    assert serializer.validated_data.keys() == GOOD.keys()
    assert serializer.data == GOOD
    assert "fields" not in vars(serializer)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"paid": False}, [(None, "ensure")]),
        ({"guest": "drf", "paid": False}, [("guest", "theirs")]),
        ({"guest": 5, "ends": "x"}, [("guest", "type"), ("ends", "type")]),
        (
            {"guest": "Bo", "ends": "2029-01-01", "rooms": [{"number": 0}]},
            [("guest", "not_in"), ("ends", "lesser"), ("rooms[0].number", "range")],
        ),
    ],
)
def test_hooks_run_on_the_fields_that_passed(changes, expected):
    with_mixin = type("Both", (AggregateValidationMixin, Stay), {})
    for cls in (Stay, with_mixin):
        assert faults(cls(data=STAY | changes, context={"banned": ["Bo"]})) == expected


def test_errors_have_the_shape_that_drf_gives():
    class Room(s.Serializer):
        number = s.IntegerField()

    class Plain(s.Serializer):
        rooms = Room(many=True)

    def shape(cls):
        serializer = cls(data=STAY | {"rooms": [{"number": 1}, {}, {"number": 1}]})
        assert not serializer.is_valid()
        return json.dumps(serializer.errors).replace("This field is required.", "is required")

    assert shape(Stay) == shape(Plain)


def test_save_and_data():
    serializer = Stay(data=STAY | {"guest": " al ", "pin": "1234"})
    assert serializer.is_valid()
    stay = serializer.save(extra=1)
    assert (stay.starts, stay.pin, stay.extra) == (date(2030, 1, 1), "1234", 1)
    assert serializer.data == Stay([stay], many=True).data[0] == STAY | {"nights": 1}


def test_many_partial_and_nesting():
    class Trip(s.Serializer):
        stays = Stay(many=True)

    assert faults(Stay(data=[STAY, STAY | {"paid": 1}], many=True)) == [("[1].paid", "type")]
    assert faults(Trip(data={"stays": [{"ends": 1}]}, partial=True)) == [("stays[0].ends", "type")]
    partial = Stay(data={"guest": "al"}, partial=True)
    assert partial.is_valid()
    assert partial.validated_data == {"guest": "Al"}


def test_form_input():
    form = "guest=al&starts=2030-01-01&ends=2030-01-02&rooms[0]number=0"
    assert faults(Stay(data=QueryDict(form))) == [("rooms[0].number", "range")]


def test_a_key_with_a_lone_surrogate_is_echoed_safely():
    assert faults(serializer_for({}, unknown="reject")(data={"\ud800": 1})) == [
        ("\\ud800", "unknown")
    ]


def test_hooks_do_not_see_unchecked_values(configure):
    configure(MAX_FAILURES=1)
    data = STAY | {"guest": 5, "starts": 5, "ends": "2030-01-01"}
    assert faults(Stay(data=data)) == [("guest", "type"), (None, "too_many_failures")]


@pytest.mark.parametrize(
    ("make", "advice"),
    [
        (lambda: serializer_for([int]), "many=True"),
        (lambda: serializer_for({"pin": str}, write_only_fields=["pim"]), "Did you mean 'pin'"),
        (lambda: type("S", (Stay,), {"extra": s.CharField()}), "read_only"),
        (lambda: SchemaSerializer(), "Meta"),
    ],
)
def test_a_wrong_serializer_names_the_fix(make, advice):
    with pytest.raises(SchemaError, match=advice):
        make()


@dataclass
class Gift:
    on: date


class WithColumn(s.ModelSerializer):
    address = SchemaField({"gifts": [Gift]})

    class Meta:
        model = Order
        fields = "__all__"


@pytest.mark.django_db
def test_schema_field():
    address = {"gifts": [{"on": "2030-01-01"}]}
    serializer = WithColumn(data=ORDER | {"address": address | {"dropped": 1}})
    assert serializer.is_valid()
    serializer.save()
    assert Order.objects.get().address == serializer.data["address"] == address
    assert SchemaField(Gift).run_validation({"on": "2030-01-01"}) == Gift(date(2030, 1, 1))
    wrong = WithColumn(data={"address": {"gifts": [{}]}}, partial=True)
    assert faults(wrong) == [("address.gifts[0].on", "required")]


def test_schema_validator_in_forms_and_serializers():
    form = forms.modelform_factory(Order, fields=["address"])({"address": '{"postcode": "1"}'})
    assert form.errors["address"] == [
        "street: is required",
        "postcode: must match the pattern [0-9]{5}",
    ]
    automatic = type("S", (s.ModelSerializer,), {"Meta": WithColumn.Meta})
    assert faults(automatic(data=ORDER | {"address": {"street": "a"}})) == [
        ("address.postcode", "required")
    ]


def test_schema_validator_survives_a_migration():
    validator = SchemaValidator(
        {"b": [int], "a": Rule({"type": "int", "range": (1, 2)})}, unknown="reject"
    )
    source, imports = MigrationWriter.serialize(models.JSONField(validators=[validator]))
    namespace = {}
    exec("\n".join([*imports, f"field = {source}"]), namespace)
    assert namespace["field"].validators == [validator] == [pickle.loads(pickle.dumps(validator))]


def test_a_subclass_of_schema_field_may_have_its_own_arguments():
    class Digits(SchemaField):
        def __init__(self, count, **kwargs):
            super().__init__(f"str|length:{count}", **kwargs)

    form = type("Form", (s.Serializer,), {"zip": Digits(2)})
    assert [form(data={"zip": text}).is_valid() for text in ("12", "1")] == [True, False]


def test_validators_get_read_only_defaults():
    seen = []

    class Note(SchemaSerializer):
        owner = s.CharField(read_only=True, default="ada")

        class Meta:
            schema = {"title": "str"}
            validators = [seen.append]

    assert Note(data={"title": "a"}).is_valid()
    assert seen == [{"owner": "ada", "title": "a"}]


@pytest.mark.django_db
def test_related_rows_are_written_as_their_ids(django_assert_num_queries):
    def shown(instance, schema):
        meta = type("Meta", (), {"schema": schema})
        return type("Shown", (SchemaSerializer,), {"Meta": meta})(instance).data

    permission, group = Permission.objects.first(), Group.objects.create()
    group.permissions.add(permission)
    with django_assert_num_queries(0):
        assert shown(permission, {"content_type": "int"}) == {
            "content_type": permission.content_type_id
        }
    assert shown(group, {"permissions": [int]}) == {"permissions": [permission.pk]}
    assert list(shown(permission, {"content_type": {"model": str}})["content_type"]) == ["model"]
