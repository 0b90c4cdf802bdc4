"""One `@cross_check`, on every kind of class that can have one."""

import functools
from dataclasses import dataclass, field
from datetime import date
from types import SimpleNamespace
from typing import Annotated, NamedTuple, TypedDict

import pydantic
import pytest
from django import forms
from django.contrib import admin
from django.core import checks
from django.core.exceptions import ValidationError
from django.http import QueryDict
from django.views import View
from rest_framework import serializers as s
from rest_framework.fields import SkipField
from rest_framework.renderers import HTMLFormRenderer

from mindoff_validation import (
    Check,
    Rule,
    SchemaError,
    compile_schema,
    cross_check,
    validate_schema,
)
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.classes import v, validate
from mindoff_validation.db import AggregateModelMixin
from mindoff_validation.drf import AggregateValidationMixin, SchemaSerializer
from mindoff_validation.errors import SchemaWarning
from mindoff_validation.forms import AggregateFormMixin

from .conftest import faults, faults_of, model_serializer
from .models import Box, Colour, Trip

pytestmark = pytest.mark.filterwarnings("error::mindoff_validation.errors.SchemaWarning")
LATE = [("ends", "greater")]


class InOrder:
    @cross_check("starts", "ends")
    def in_order(self, attrs):
        kit.ensure_greater(attrs["ends"], attrs["starts"], field="ends")


@dataclass(slots=True, frozen=True)
class Span:
    starts: int
    ends: Annotated[int | None, Rule("int|nullable|alias:until")] = None
    note: str = ""

    @cross_check("starts", "ends")
    def in_order(self, attrs):
        kit.ensure_greater(self.ends, attrs["starts"], field="ends")


class SpanSerializer(AggregateValidationMixin, InOrder, s.Serializer):
    starts = s.IntegerField()
    ends = s.IntegerField(required=False, allow_null=True)
    note = s.CharField(required=False)


def refused_as_defined(define):
    with pytest.raises((SchemaError, RuntimeError)) as raised:  # Python 3.11 wraps it.
        define()
    error = raised.value if isinstance(raised.value, SchemaError) else raised.value.__cause__
    assert isinstance(error, SchemaError)
    return str(error)


@pytest.mark.parametrize(
    ("data", "mode", "expected"),
    [
        ({"starts": 1, "until": 2}, "strict", []),
        ({"starts": 1}, "strict", []),
        ({"starts": 2, "until": 1, "note": 5}, "strict", [("note", "type"), ("until", "greater")]),
        ({"starts": "x", "until": 1}, "strict", [("starts", "type")]),
        ({"note": "hi"}, "merge", []),
        ({"starts": 2, "until": 1}, "merge", [("until", "greater")]),
        ({"starts": 2}, "merge", [("until", "required")]),
    ],
)
def test_on_a_dataclass_at_any_depth(data, mode, expected):
    assert faults(data, Span, validation_mode=mode) == expected
    nested = faults({"a": {"b": data}}, {"a": {"b": Span | None}}, validation_mode=mode)
    assert nested == [(f"a.b.{name}", rule) for name, rule in expected]


def test_a_check_gets_a_nested_object_whole_in_a_partial_update():
    @dataclass
    class Room:
        beds: int
        floor: int

    @dataclass
    class Stay:
        guests: int
        room: Room

        @cross_check("guests", "room")
        def fits(self, attrs):
            return attrs["guests"] <= attrs["room"].beds

    class Stays(SchemaSerializer):
        class Meta:
            schema = Stay

    half = {"guests": 3, "room": {"floor": 1}}
    assert faults(half, Stay, validation_mode="merge") == [("room.beds", "required")]
    for beds, expected in ((2, [(None, "fits")]), (3, [])):
        assert faults_of(Stays(Stay(1, Room(beds, 0)), data=half, partial=True)) == expected


def test_a_stored_json_value_is_compared_as_its_type():
    @dataclass
    class Days(InOrder):
        starts: date
        ends: date

    class Plan(SchemaSerializer):
        class Meta:
            schema = {"days": Days}

    plan = SimpleNamespace(days={"starts": "2030-05-02", "ends": "2030-05-09"})
    for ends, expected in (("2030-05-01", [("days.ends", "greater")]), ("2030-05-03", [])):
        assert faults_of(Plan(plan, data={"days": {"ends": ends}}, partial=True)) == expected


@pytest.mark.parametrize(
    ("stored", "data", "expected"),
    [
        ({"starts": 5, "ends": 9}, {"ends": 1}, LATE),
        ({"starts": 5, "ends": 9}, {"starts": 10}, LATE),
        ({"starts": 5, "ends": 9}, {"ends": 6}, []),
        ({"starts": 5, "ends": 1}, {"note": "not about those"}, []),
        ({"starts": 5, "ends": None}, {"starts": 6}, []),
        ({"ends": 9}, {"ends": 1}, [("starts", "required")]),
    ],
)
@pytest.mark.parametrize("holder", [dict, SimpleNamespace])
def test_an_update_reads_the_other_fields_from_the_instance(holder, stored, data, expected):
    class Outer(AggregateValidationMixin, s.Serializer):
        span = SpanSerializer()

    class BySchema(InOrder, SchemaSerializer):
        class Meta:
            schema = {"starts": int, "ends": "int|optional|nullable", "note": "str|optional"}

    for cls in (SpanSerializer, BySchema):
        serializer = cls(holder(**stored), data=data, partial=True)
        assert faults_of(serializer) == expected
        assert expected or serializer.validated_data == data
    nested = Outer(holder(span=holder(**stored)), data={"span": data}, partial=True)
    assert faults_of(nested) == [(f"span.{name}", rule) for name, rule in expected]


def test_an_item_is_not_compared_with_the_lists_queryset():
    rows = [SimpleNamespace(starts=5, ends=9)]
    items = SpanSerializer(rows, data=[{"ends": 6}], many=True, partial=True)
    assert faults_of(items) == [("[0].starts", "required")]


def test_a_stored_none_is_judged_by_a_check_that_can():
    class Parcel(AggregateValidationMixin, s.Serializer):
        is_sent = s.BooleanField()
        tracking = s.CharField(allow_null=True)

        @cross_check("is_sent", "tracking")
        def is_tracked(self, attrs):
            return not attrs["is_sent"] or attrs["tracking"] is not None

    parcel = Parcel({"is_sent": False, "tracking": None}, data={"is_sent": True}, partial=True)
    assert faults_of(parcel) == [(None, "is_tracked")]


class Reachable:
    @cross_check("email", "phone", allow_absent=True)
    def reachable(self, attrs):
        return bool(attrs.get("email") or attrs.get("phone"))


@pytest.mark.parametrize(("data", "passes"), [({}, False), ({"phone": "1"}, True)])
def test_allow_absent_says_one_of_these(data, passes):
    @dataclass
    class Plain(Reachable):
        email: str | None = None
        phone: str | None = None

    class Declared(Reachable):
        email: str = v()
        phone: str = v()

    class Serializer(AggregateValidationMixin, Reachable, s.Serializer):
        email = s.CharField(required=False)
        phone = s.CharField(required=False)

    class Form(AggregateFormMixin, Reachable, forms.Form):
        email = forms.CharField(required=False)
        phone = forms.CharField(required=False)

    for schema in (Plain, Declared, Serializer, Form):
        assert (faults(data, schema) == []) is passes
    assert Serializer({"email": "a"}, data={"phone": "2"}, partial=True).is_valid()


def test_a_result_that_is_no_bool_is_warned_of():
    @dataclass
    class Contact:
        email: str = ""

        @cross_check("email")
        def reachable(self, attrs):
            return attrs["email"]

    with pytest.warns(SchemaWarning, match="True or False"):
        assert faults({}, Contact) == [("email", "reachable")]


class Building(s.Serializer):
    def to_internal_value(self, data):
        return SimpleNamespace(**super().to_internal_value(data))


class Looping(s.Serializer):
    def to_internal_value(self, data):
        values = {}
        for name in data:
            try:
                value = self.fields[name].to_internal_value(data[name])
                values[name] = getattr(self, f"validate_{name}", int)(value)
            except SkipField:
                continue
        return SimpleNamespace(**values)


@pytest.mark.parametrize(
    "bases",
    [
        (AggregateValidationMixin, Building),
        (AggregateValidationMixin, Looping),
        (type("Own", (), {"to_internal_value": Looping.to_internal_value}), SpanSerializer),
    ],
)
def test_whatever_to_internal_value_returns(bases):
    members = {"starts": s.IntegerField(), "ends": s.IntegerField(), "in_order": InOrder.in_order}
    cls = type("Spans", bases, members)
    assert faults_of(cls(data={"starts": 2, "ends": 1})) == LATE
    assert faults_of(cls(data={"starts": 1, "ends": 2})) == []


@pytest.mark.parametrize("base", [Building, Looping])
def test_a_gathered_failure_lands_on_its_field_under_a_base_of_the_users(base):
    class Spans(AggregateValidationMixin, base):
        starts = s.IntegerField()

        def validate_starts(self, value):
            kit.ensure_greater(value, 0)
            return value

    assert faults_of(Spans(data={"starts": 0})) == [("starts", "greater")]


@pytest.mark.django_db
def test_on_a_model_wherever_it_is_cleaned():
    colour = Colour.objects.create(name="red")
    with pytest.raises(ValidationError) as raised:
        Trip(name="too long", starts=2, ends=1, colour=colour).full_clean()
    assert [*raised.value.message_dict] == ["name", "ends"]
    trip = Trip.objects.create(starts=5, ends=9, colour=colour)
    ends_form = forms.modelform_factory(Trip, fields=["ends"])
    assert [*ends_form({"ends": "4"}, instance=trip).errors] == ["ends"]
    both_form = forms.modelform_factory(Trip, fields=["starts", "ends"])
    assert [*both_form({"starts": "x", "ends": "4"}, instance=trip).errors] == ["starts"]
    serializer = model_serializer(Trip, ["starts", "ends"], {"full_clean": True})
    assert faults_of(serializer(Trip.objects.get(), data={"ends": 4}, partial=True)) == LATE
    assert faults_of(serializer(data={"ends": 2})) == LATE


def test_a_models_default_counts_as_a_value():
    meta = {"full_clean": False}
    serializer = model_serializer(Trip, ["starts", "ends"], meta, in_order=InOrder.in_order)
    assert faults_of(serializer(data={"ends": 2})) == LATE
    assert faults_of(serializer(data={"ends": 4})) == []


@pytest.mark.django_db
def test_clean_ends_at_a_relation_that_has_failed():
    form = forms.modelform_factory(Box, fields="__all__")({"shelf": "", "weight": "3"})
    assert [*form.errors] == ["shelf"]


def test_a_form_as_a_schema_asks_for_the_other_field_in_a_partial_update():
    class Form(AggregateFormMixin, InOrder, forms.Form):
        starts = forms.IntegerField()
        ends = forms.IntegerField()

    assert faults({"ends": 1}, Form, validation_mode="merge") == [("starts", "required")]
    assert faults({"starts": 2, "ends": 1}, Form, validation_mode="merge") == LATE


def test_a_hook_may_replace_a_later_field():
    class Buyer(AggregateFormMixin, forms.Form):
        kind = forms.CharField()
        number = forms.CharField(required=False)

        def clean_kind(self):
            is_long = functools.partial(kit.ensure_regex, pattern=".{5,}", msg="too short")
            self.fields["number"] = forms.CharField(validators=[is_long])

    assert Buyer({"kind": "firm", "number": "1"}).errors == {"number": ["too short"]}


@pytest.mark.parametrize(
    ("percents", "general", "by_form"),
    [
        (["40", "60", ""], [], [{}, {}, {}]),
        (["40", "50"], ["not 100"], [{}, {}]),
        (["x", "50"], [], [{"percent": ["Enter a whole number."]}, {}]),
        (["100", "0"], [], [{}, {"percent": ["is nothing"]}]),
    ],
)
def test_on_a_formset(percents, general, by_form):
    class Share(forms.Form):
        percent = forms.IntegerField()

    class Shares(AggregateFormMixin, forms.BaseFormSet):
        @cross_check("percent")
        def add_up(self, rows):
            kit.ensure_equal(sum(row["percent"] for row in rows), 100, msg="not 100")

        def clean(self):
            for index, form in enumerate(self.forms):
                percent = form.cleaned_data.get("percent")
                kit.ensure_not_equal(percent, 0, field=(index, "percent"), msg="is nothing")

    data = {"form-TOTAL_FORMS": len(percents), "form-INITIAL_FORMS": 0}
    data |= {f"form-{index}-percent": each for index, each in enumerate(percents)}
    formset = forms.formset_factory(Share, Shares)(data)
    assert (formset.non_form_errors(), formset.errors) == (general, by_form)
    assert formset.is_valid() == (percents[1] == "60")


@pytest.mark.parametrize(
    "base",
    [s.Serializer, forms.Form, forms.BaseFormSet, View, admin.ModelAdmin, pydantic.BaseModel, dict],
)
def test_it_is_refused_where_it_would_not_run(base):
    assert "never run" in refused_as_defined(lambda: type(base)("Lent", (InOrder, base), {}))
    if base is not pydantic.BaseModel:  # pydantic refuses the attribute by itself.
        members = {"check": InOrder.in_order}
        assert "never run" in refused_as_defined(lambda: type(base)("Own", (base,), members))


def test_it_is_refused_in_other_schemas():
    def typed_dict():
        class Span(TypedDict):
            starts: int
            check = cross_check("starts")(lambda self, attrs: False)

        compile_schema(Span)

    def named_tuple():
        class Span(NamedTuple):
            starts: int
            check = cross_check("starts")(lambda self, attrs: False)

        compile_schema(Span)

    loose = cross_check("a")(lambda self, attrs: False)
    for schema in (InOrder, {"a": loose}, Annotated[int, loose]):
        assert "never run" in refused_as_defined(functools.partial(compile_schema, schema))
    for define in (typed_dict, named_tuple):
        assert "never run" in refused_as_defined(define)


def test_a_check_that_is_hidden_or_async_is_reported():
    async def later(self, attrs): ...

    assert "async" in refused_as_defined(lambda: cross_check("starts")(later))
    hidden = {"check": staticmethod(InOrder.in_order)}
    assert "above its other" in refused_as_defined(lambda: type("A", (SpanSerializer,), hidden))
    with pytest.warns(SchemaWarning, match="overrides a @cross_check"):
        type("B", (SpanSerializer,), {"in_order": lambda self, attrs: None})
    assert type("C", (SpanSerializer,), {"in_order": None})(
        data={"starts": 2, "ends": 1}
    ).is_valid()


def test_a_validate_methods_field_is_a_path_in_the_input():
    class Pair:
        first: str = v()
        second: str = v(alias="again")

        @validate(first=True, second=True)
        def same(self):
            kit.ensure_equal(self.first, self.second, field="second")

    assert faults([{"first": "a", "again": "b"}], [Pair]) == [("[0].again", "equal")]


@pytest.mark.parametrize(
    ("default", "absent"),
    [
        (Rule("int|min:1"), None),
        (field(default=Rule("int|min:1|default:2")), 2),
        (pydantic.Field(3, ge=1), 3),
        (pydantic.Field(default_factory=lambda: 4, ge=1), 4),
        (pydantic.Field(ge=1), None),
    ],
)
def test_a_constraint_in_the_place_of_a_default_runs(default, absent):
    cls = dataclass(type("Line", (), {"__annotations__": {"qty": int}, "qty": default}))
    assert faults({"qty": 0}, cls) == [("qty", "range")]
    if absent is None:
        assert faults({}, cls) == [("qty", "required")]
    else:
        assert validate_schema({}, cls).qty == absent


class Strict(AggregateValidationMixin, s.Serializer):
    id = s.IntegerField(read_only=True)
    beds = s.IntegerField(required=False)
    spans = SpanSerializer(many=True, required=False)

    class Meta:
        unknown = "reject"


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        ({"id": 1, "beds": 2}, []),
        ({"beds": "x", "bed": 2}, [("beds", "invalid"), ("bed", "unknown")]),
        ({"spans": [{"starts": 1, "end": 2}]}, [("spans[0].end", "unknown")]),
        (QueryDict("csrfmiddlewaretoken=t&spans[0]starts=1"), []),
        (QueryDict("beds.x=1"), [("beds.x", "unknown")]),
    ],
)
def test_the_mixin_can_reject_unknown_keys(data, expected):
    assert faults_of(Strict(data=data)) == expected


def test_a_list_of_items_rejects_unknown_keys():
    assert faults_of(Strict(data=[{}] * 5 + [{"bed": 1}], many=True)) == [("[5].bed", "unknown")]


def test_a_system_check_names_options_that_nothing_reads():
    class WithoutMixin(s.Serializer):
        class Meta:
            unknown = "reject"

    class Undecided(AggregateValidationMixin, s.ModelSerializer):
        class Meta:
            model = Trip
            fields = ["starts"]

    found = [(each.id, each.msg) for each in checks.run_checks(tags=["mindoff_validation"])]
    del WithoutMixin.Meta, Undecided.Meta  # Other tests run the system checks too.
    assert any(id.endswith("W005") and "WithoutMixin" in text for id, text in found)
    assert any(id.endswith("W006") and "Undecided" in text for id, text in found)


def test_the_browsable_api_shows_a_nested_message():
    class Waitlist(SchemaSerializer):
        class Meta:
            schema = {"address": {"zip": "str|length:5"}}

    serializer = Waitlist(data={"address": {"zip": "1"}})
    assert not serializer.is_valid()
    assert "zip: must be exactly 5" in HTMLFormRenderer().render(serializer.data)


@pytest.mark.parametrize(
    ("mixin", "base", "fix"),
    [
        (AggregateValidationMixin, forms.Form, "AggregateFormMixin"),
        (AggregateFormMixin, s.Serializer, "AggregateValidationMixin"),
        (AggregateModelMixin, forms.BaseFormSet, "AggregateFormMixin"),
    ],
)
def test_the_wrong_mixin_is_refused(mixin, base, fix):
    assert fix in refused_as_defined(lambda: type(base)("Mixed", (mixin, base), {}))


def test_a_check_that_is_misplaced_on_a_serializer_is_reported():
    def logged(method):
        return lambda *args: method(*args)

    check = cross_check("starts")(lambda self, attrs: False)
    wrapped = {"check": logged(check)}
    assert "above its other" in refused_as_defined(lambda: type("A", (SpanSerializer,), wrapped))
    assert "never run" in refused_as_defined(lambda: type("Meta", (), {"check": check}))
    with pytest.warns(SchemaWarning, match="@cross_check"):
        type("B", (SpanSerializer,), {"check": validate(starts=True)(lambda self: False)})


def test_a_none_that_a_check_cannot_compare():
    class Spans(SpanSerializer):
        @cross_check("starts", "ends")
        def in_order(self, attrs):
            return attrs["starts"] < attrs["ends"]

    assert faults_of(Spans(data={"starts": 1, "ends": None})) == [("ends", "type")]
    with pytest.warns(SchemaWarning, match="Test for None"):
        assert Spans({"starts": 1, "ends": None}, data={"starts": 2}, partial=True).is_valid()


def test_a_false_result_is_named_after_the_method_in_a_form():
    class Form(AggregateFormMixin, Reachable, forms.Form):
        email = phone = forms.CharField(required=False)

    assert Form({}).has_error("__all__", "reachable")


def test_check_warns_of_a_false_result_that_is_no_bool():
    with pytest.warns(SchemaWarning, match="not False"):
        validate_schema(0, Check(lambda age: age and age > 17))
