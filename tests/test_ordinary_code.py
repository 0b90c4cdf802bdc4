"""No verdict depends on what a function is called, where it was written, or who called it."""

import asyncio
import dataclasses
import io
import json
import pickle
import statistics
from datetime import datetime, timedelta

import pytest
from django import forms
from django.core.exceptions import ValidationError
from django.db import connection, models, transaction
from django.http import HttpResponse
from django.utils import timezone
from django.views import View
from rest_framework import serializers
from rest_framework.decorators import api_view, parser_classes
from rest_framework.parsers import BaseParser, JSONParser
from rest_framework.response import Response

from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.decorators import validate_request
from mindoff_validation.drf import AggregateValidationMixin

from .conftest import faults, faults_of, model_serializer
from .models import Crate, Slot, Stay, Trip

JSON = "application/json"
on_sqlite = pytest.mark.skipif(connection.vendor != "sqlite", reason="of another database")


def without_wraps(function):
    return lambda *args, **kwargs: function(*args, **kwargs)


@pytest.mark.django_db
def test_only_a_form_is_taken_for_a_form():
    class Importer:
        instance = Trip(starts=3, ends=1)

        def _post_clean(self):
            self.instance.full_clean(exclude=["name", "colour"])

    with pytest.raises(ValidationError) as raised:
        Importer()._post_clean()
    assert [*raised.value.message_dict] == ["ends"]


@pytest.mark.django_db
def test_a_form_that_cleans_its_instance_in_its_own_way():
    def clean_instance(form):
        try:
            form.instance.full_clean(exclude=["name", "colour"])
        except ValidationError as error:
            form.add_error(None, error)

    class Form(forms.ModelForm):
        _post_clean = clean_instance

        class Meta:
            model = Trip
            fields = ["starts"]

    assert [*Form({"starts": 3}, instance=Trip(starts=3, ends=1)).errors] == ["__all__"]


def asks_for_colour(slot):
    if not hasattr(slot, "colour"):
        raise ValidationError("It needs a colour.")


def reads_its_dict(slot):
    return vars(slot)["colour_id"] + 1


@pytest.mark.parametrize("clean", [asks_for_colour, reads_its_dict])
def test_clean_stops_at_a_failed_field_however_it_reads_it(clean, stored, monkeypatch):
    monkeypatch.setattr(Slot, "clean", clean)
    form = model_serializer(Slot, ["colour"], {"full_clean": True})
    for instance in (None, Slot.objects.get()):
        assert faults_of(form(instance, data={"colour": 404})) == [("colour", "does_not_exist")]


def test_a_bug_in_clean_is_not_taken_for_a_failed_field(stored, monkeypatch):
    monkeypatch.setattr(Stay, "clean", lambda stay: stay.notes.beds)
    with pytest.raises(AttributeError):
        model_serializer(Stay, ["beds"], {"full_clean": True})(data={"beds": "x"}).is_valid()


@on_sqlite
@pytest.mark.django_db
@pytest.mark.parametrize(
    "read",
    [
        lambda: Crate.objects.filter(packed__gte=timezone.make_aware(datetime.max)).count(),
        lambda: Crate.objects.filter(packed__year=9999).count(),
        lambda: Crate.objects.filter(life=timedelta.max).count(),
        lambda: connection.cursor().execute("SELECT %s", [2**63]),
    ],
)
def test_only_a_request_with_data_is_blamed_for_a_reads_overflow(read, rf, settings):
    settings.TIME_ZONE = "America/New_York"
    view = validate_request()(lambda request: read())
    with pytest.raises(OverflowError):
        view(rf.get("/"))
    assert view(rf.get("/?year=9999")).status_code == 400


@on_sqlite
@pytest.mark.django_db
def test_an_overflow_in_a_write_is_the_clients_unless_a_fields_code_raised_it(rf, monkeypatch):
    view = validate_request()(transaction.atomic(lambda request: Stay(beds=2**63).save()))
    [failure] = json.loads(view(rf.post("/")).content)["data"]
    assert (failure["field"], failure["rule"]) == ("beds", "overflow")
    monkeypatch.setattr(models.CharField, "pre_save", lambda *_, **__: datetime.max + timedelta(1))
    with pytest.raises(OverflowError):
        view(rf.post("/"))


@pytest.mark.django_db
def test_the_error_of_a_write_is_pickled_without_its_values():
    with pytest.raises(Exception, match=r"(?i)null") as raised, transaction.atomic():
        Crate.objects.create(code=None, title="hush", count=1)
    raised.value.args = ()  # PostgreSQL's own text shows the row.
    assert b"hush" not in pickle.dumps(raised.value)


class Moment(serializers.DateTimeField):
    def to_internal_value(self, value):
        return super().to_internal_value(value).replace(microsecond=0)


class Stop(serializers.Serializer):
    at = serializers.DateTimeField()


class Tour(AggregateValidationMixin, serializers.Serializer):
    at = Moment()
    times = serializers.ListField(child=Moment())
    stop = Stop()
    own = serializers.DateTimeField(validators=[lambda at: at + timedelta.max])
    sums = serializers.ListField(child=serializers.FloatField(), validators=[statistics.fmean])


@pytest.mark.parametrize("route", ["none", "mixin"])
def test_a_fields_overflow_is_judged_by_its_value(route, configure, settings):
    configure(COMPILE_SERIALIZERS=route)
    settings.TIME_ZONE = "America/New_York"
    last = "9999-12-31T23:59:59"
    found = faults_of(Tour(data={"at": last, "times": [last], "stop": {"at": last}}, partial=True))
    assert [rule for _, rule in found] == ["overflow"] * 3
    for data in ({"own": "2030-01-01T00:00"}, {"sums": [1e308, 1e308]}):
        with pytest.raises(OverflowError):
            Tour(data=data, partial=True).is_valid()


class OwnParser(BaseParser):
    media_type = JSON

    def parse(self, stream, *args):
        return json.load(stream)


DEEP = b"[" * 200_000


@pytest.mark.parametrize("is_logged", [False, True])
@pytest.mark.parametrize("read", [lambda request: request.data, JSONParser().parse])
@pytest.mark.parametrize("parser", [JSONParser, OwnParser])
def test_a_body_that_is_too_deep_for_any_json_parser(parser, read, is_logged, rf, db):
    view = api_view(["POST"])(parser_classes([parser])(lambda request: Response(read(request))))
    request = rf.post("/", DEEP, JSON)
    assert not is_logged or request.body
    assert view(request).data["data"][0]["rule"] == "depth"


@pytest.mark.parametrize("read", [lambda r: r.data, lambda r: r.body, lambda r: None])
def test_a_views_own_deep_document_is_not_the_clients(read, rf, db):
    @api_view(["POST"])
    def view(request):
        read(request)
        JSONParser().parse(io.BytesIO(DEEP))

    with pytest.raises(RecursionError):
        view(rf.post("/", "{}", JSON))


def test_a_dataclass_with_its_own_init_has_its_checks_gathered_wherever_it_was_written():
    source = "def __init__(self, n: int):\n kit.ensure_lesser(n, 5, field='n', is_aggregate=True)"
    members = {}
    exec(source, {"kit": kit}, members)
    written = dataclasses.dataclass(type("Own", (), {"__annotations__": {"n": int}, **members}))
    replaced = dataclasses.make_dataclass("Replaced", [("n", int)])
    replaced.__init__ = without_wraps(members["__init__"])
    for cls in (written, replaced):
        assert faults({"n": 9}, cls) == [("n", "lesser")]


checked = validate_request(body={"n": int})


@pytest.mark.parametrize(
    "decorate", [lambda f: checked(without_wraps(f)), lambda f: without_wraps(checked(f))]
)
def test_a_method_is_known_by_its_place_in_the_class(decorate, rf):
    class Async(View):
        dispatch = decorate(View.dispatch)

        async def post(self, request):
            return HttpResponse()

    class Rows(View):
        delete = decorate(lambda self, request: HttpResponse())

        def post(self, request): ...

    for body, status in (({"n": 1}, 200), ({}, 400)):
        assert asyncio.run(Async.as_view()(rf.post("/", body, JSON))).status_code == status
    assert Rows.as_view()(rf.delete("/")).status_code == 400


def test_a_function_view_is_not_judged_by_its_name(rf):
    def delete(request):
        return HttpResponse(request.validated.body)

    assert checked(delete)(rf.get("/")).status_code == 405
