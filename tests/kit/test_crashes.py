"""Code that goes on after a gathered check has failed, and crashes."""

from dataclasses import dataclass

import pytest
from django import forms
from django.core.exceptions import ObjectDoesNotExist
from django.core.exceptions import ValidationError as DjangoValidationError
from django.db import models
from django.http import JsonResponse
from django.urls import path
from rest_framework import serializers

from example_project.demo import ORDER
from example_project.orders.models import Order
from mindoff_validation import MindoffValidationError, SchemaError, cross_check, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.db import AggregateModelMixin
from mindoff_validation.drf import AggregateValidationMixin, SchemaSerializer
from mindoff_validation.failures.interop import failures_of
from mindoff_validation.forms import AggregateFormMixin

from ..conftest import error_of
from ..every_check.places import forget_model, meta

DATA = {"name": "x"}


def in_block(code):
    kit.aggregate()(code)()


def in_function(code):
    def check(value):
        code()

    validate_schema("x", check)


def in_dataclass(code):
    members = {"__annotations__": {"name": str}, **as_cross_check(code)}
    validate_schema(DATA, dataclass(type("Person", (), members)))


def as_cross_check(code):
    return {"check": cross_check("name")(lambda self, attrs: code())}


def method(name):
    return lambda code: {name: lambda self, *values: code()}


def in_serializer(members):
    def run(code):
        bases = (AggregateValidationMixin, serializers.Serializer)
        cls = type("Person", bases, {"name": serializers.CharField(), **members(code)})
        cls(data=[DATA], many=True).is_valid(raise_exception=True)

    return run


def in_schema_serializer(members):
    def run(code):
        options = {"Meta": meta(schema={"name": str}), **members(code)}
        type("Person", (SchemaSerializer,), options)(data=DATA).is_valid(raise_exception=True)

    return run


def in_form(members):
    def run(code):
        fields = {"name": forms.CharField(), **members(code)}
        form = type("Person", (AggregateFormMixin, forms.Form), fields)(DATA)
        raise DjangoValidationError(form.errors.as_data())

    return run


def in_model(members, by_serializer=False):
    def run(code):
        fields = {"name": models.TextField(), "Meta": meta(app_label="orders"), **members(code)}
        model = type("Person", (AggregateModelMixin, models.Model), fields | {"__module__": "x"})
        options = {"Meta": meta(model=model, fields=["name"], full_clean=True)}
        cls = type("People", (AggregateValidationMixin, serializers.ModelSerializer), options)
        try:
            if by_serializer:
                cls(data=DATA).is_valid(raise_exception=True)
            model(**DATA).full_clean()
        finally:
            forget_model()

    return run


def as_validator(code):
    return {"name": serializers.CharField(validators=[lambda value: code()])}


GATHERING = {
    "block": in_block,
    "serializer's validator": in_serializer(as_validator),
    "serializer's hook": in_serializer(method("validate_name")),
    "serializer's validate": in_serializer(method("validate")),
    "serializer's cross-check": in_serializer(as_cross_check),
    "SchemaSerializer's hook": in_schema_serializer(method("validate_name")),
    "SchemaSerializer's validate": in_schema_serializer(method("validate")),
    "SchemaSerializer's cross-check": in_schema_serializer(as_cross_check),
    "form's hook": in_form(method("clean_name")),
    "form's clean": in_form(method("clean")),
    "form's cross-check": in_form(as_cross_check),
    "model's clean": in_model(method("clean")),
    "model's cross-check": in_model(as_cross_check),
    "full_clean": in_model(method("clean"), by_serializer=True),
}
HOSTS = GATHERING | {"schema's function": in_function, "dataclass": in_dataclass}
REFUSALS = (MindoffValidationError, DjangoValidationError, serializers.ValidationError)


def crashing(error, user=None):
    def code():
        kit.ensure_not_none(user, is_aggregate=True)
        raise error("crashed here")

    return code


@pytest.mark.parametrize("host", HOSTS.values(), ids=HOSTS)
@pytest.mark.parametrize(
    "error",
    [AttributeError, TypeError, KeyError, ValueError, ZeroDivisionError, ObjectDoesNotExist],
)
def test_the_failure_is_reported_and_the_crash_is_logged(host, error, caplog):
    with pytest.raises(REFUSALS) as raised:
        host(crashing(error))
    assert [failure.rule for failure in failures_of(raised.value)] == ["not_none"]
    [record] = caplog.records
    assert record.exc_info[0] is error


@pytest.mark.parametrize("host", GATHERING.values(), ids=GATHERING)
@pytest.mark.parametrize(
    ("error", "user"), [(AttributeError, "Ada"), (RuntimeError, None), (SchemaError, None)]
)
def test_any_other_crash_propagates(host, error, user):
    with pytest.raises(error, match="crashed here"):
        host(crashing(error, user))


def test_another_fields_failure_excuses_no_crash():
    class Person(AggregateValidationMixin, serializers.Serializer):
        age = serializers.IntegerField()
        name = serializers.CharField()

        def validate_age(self, age):
            kit.ensure_greater(age, 17)

        def validate_name(self, name):
            return name.frist

    with pytest.raises(AttributeError):
        Person(data={"age": 1, "name": "x"}).is_valid()


def test_a_skipped_comparison_excuses_no_crash():
    class Lease(AggregateValidationMixin, serializers.Serializer):
        ends = serializers.IntegerField(allow_null=True)

        @cross_check("ends")
        def late(self, attrs):
            kit.ensure_greater(attrs["ends"], 0)
            return attrs["misspelt"]

    with pytest.raises(KeyError):
        Lease(data={"ends": None}).is_valid()


@pytest.mark.parametrize("error", [DjangoValidationError, serializers.ValidationError])
def test_another_librarys_error_joins_a_block(error):
    @kit.aggregate(code="CONFLICT")
    def check(name):
        kit.ensure_truthy(name, field="name")
        raise error({"coupon": ["has expired"]})

    joined = error_of(check, "")
    assert (joined.code, [each.field for each in joined.failures]) == (
        "CONFLICT",
        ["name", "coupon"],
    )
    with pytest.raises(error):  # Alone, it is left for a form or the caller to catch.
        check("Ada")


def view(request):
    with kit.aggregate():
        Order.objects.create(**ORDER)
        name = request.GET.get("name")
        kit.ensure_not_none(name, field="name")
        if name.startswith("x"):
            raise DjangoValidationError({"coupon": "has expired"})
    return JsonResponse({})


urlpatterns = [path("", view)]


@pytest.mark.urls(__name__)
@pytest.mark.parametrize(("query", "field"), [("", "name"), ("name=x", "coupon")])
def test_a_plain_view_answers_and_rolls_back(client, db, query, field):
    response = client.get(f"/?{query}")
    assert (response.status_code, response.json()["data"][0]["field"]) == (400, field)
    assert not Order.objects.exists()
