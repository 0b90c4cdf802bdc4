"""If one of these fails, a new release has changed a private name: mend `internals/`."""

import contextvars
import copy
import inspect
import io

import pytest
from django.contrib.auth.models import Group
from django.db import models
from django.http import HttpRequest, QueryDict
from django.utils import timezone, translation
from django.views.decorators.http import require_POST
from drf_spectacular.openapi import AutoSchema
from rest_framework import serializers
from rest_framework.decorators import api_view
from rest_framework.request import Request

from mindoff_validation.internals import django, drf, spectacular

FORM = "application/x-www-form-urlencoded"


def test_django_keeps_a_body_where_we_look(rf):
    request = rf.post("/", "a=1", FORM)
    assert (django.kept_body(request), django.was_read(request)) == (None, False)
    assert request.body == django.kept_body(request) == django.stream_of(request).read()
    assert django.was_read(request)
    django.keep_body(request, b"b=2")
    assert request.body == request.read() == b"b=2"
    django.forget_body(request)
    django.restart(request, io.BytesIO(b"c=3"))
    assert request.body == b"c=3"


def test_django_keeps_a_form_where_we_look(rf):
    request = rf.post("/", "a=1", FORM)
    django.keep_form(request, QueryDict("b=2"), {"c": io.BytesIO()})
    assert ([*request.POST], [*request.FILES]) == (["b"], ["c"])
    django.forget_form(request)
    assert ([*request.POST], [*request.FILES]) == (["a"], [])


def test_forms_and_data_are_loaded_by_the_methods_that_we_wrap(rf):
    for request, loader, attribute in [
        (rf.post("/"), django.FORM_LOADER, "POST"),
        (Request(HttpRequest()), drf.DATA_LOADER, "data"),
    ]:
        assert loader in {*vars(HttpRequest), *vars(Request)}
        setattr(request, loader, lambda: 1 / 0)
        with pytest.raises(ZeroDivisionError):
            getattr(request, attribute)


def test_what_decorators_close_over():
    assert django.required_methods(require_POST(len)) == ["POST"]
    assert (
        drf.function_in(api_view()(test_what_decorators_close_over).cls.get)
        is test_what_decorators_close_over
    )


@pytest.mark.django_db
def test_an_unread_queryset_can_be_told():
    groups = Group.objects.all()
    assert django.is_unread_queryset(groups)
    assert (list(groups), django.is_unread_queryset(groups)) == ([], False)


def test_djangos_catalogues():
    with translation.override("de"):
        assert django.active_catalogue() is django.loaded_translations()[0]["de"]
        assert django.active_catalogue().gettext("German") == "Deutsch"


def test_drfs_request(rf):
    request = Request(http := rf.post("/", "{", "application/json"))
    drf.set_data(request, {"a": 1})
    assert (drf.http_request(request), request.data, [*request.FILES]) == (http, {"a": 1}, [])


def test_drfs_fields():
    field = serializers.CharField()
    assert drf.declared_fields(type("Form", (serializers.Serializer,), {"a": field})) == {
        "a": field
    }
    drf.set_arguments(field, (), {"max_length": 3})
    assert copy.deepcopy(field).max_length == 3


@pytest.mark.parametrize(
    ("owner", "name"),
    [(serializers.Serializer, name) for name in drf.OVERRIDDEN]
    + [(AutoSchema, name) for name in spectacular.OVERRIDDEN],
)
def test_what_we_override_is_there_and_is_used(owner, name):
    assert name in vars(owner), f"{owner.__name__} has lost {name}"
    assert f"self.{name}" in inspect.getsource(owner), f"{owner.__name__} no longer uses {name}"


def test_spectaculars_names_and_fields():
    album = type("AlbumSerializer", (serializers.Serializer,), {})()
    assert spectacular.component_name(AutoSchema(), album, "response") == "Album"
    assert spectacular.field_schema(AutoSchema(), serializers.IntegerField(), "response") == {
        "type": "integer"
    }


def test_the_context_changes_with_the_time_zone_and_the_language():
    for override in (timezone.override("Asia/Tokyo"), translation.override("de")):
        with timezone.override("UTC"), translation.override("en"):
            before = contextvars.copy_context()
            with override:
                assert contextvars.copy_context() != before


def test_this_release_of_drf_is_one_that_we_have_read():
    field = serializers.CharField(max_length=3)
    assert drf.arguments_of(field) == ((), {"max_length": 3})
    assert (drf.has_validators(field), drf.has_validators(serializers.BooleanField())) == (
        True,
        False,
    )
    assert all(
        hasattr(serializers.ModelSerializer, name)
        for name in (drf.DECLARED_FIELDS, drf.MODEL_FIELDS_READER, *drf.WALKING)
    )


def test_a_model_field_keeps_its_options_where_we_watch():
    field = models.DecimalField(max_digits=2, decimal_places=1)
    assert field.validators
    assert set(django.FIELD_OPTIONS) <= vars(field).keys()


def test_drf_marks_the_end_of_is_valid():
    form = serializers.Serializer(data={})
    assert (drf.has_ended(form), form.is_valid(), drf.has_ended(form)) == (False, True, True)
