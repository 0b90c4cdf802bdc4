"""Lists, forms and imports judge the row that will be stored, and not what was sent."""

import io

import pytest
from django import forms
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import path
from drf_spectacular.generators import SchemaGenerator
from rest_framework import generics
from rest_framework import serializers as s
from rest_framework.validators import UniqueValidator

from mindoff_validation.forms import AggregateFormMixin
from mindoff_validation.imports import validate_rows

from ...conftest import faults_of, model_serializer
from .models import Cart, CartLine, HallSeat, Page, Site, Visit

pytestmark = pytest.mark.django_db

BY_ID = {"match_by": "id"}
CLEANS = {"full_clean": True}
OPTIONAL = {"extra_kwargs": {"slot": {"required": False}}}


def failed_items(cls, items):
    return sorted({int(field[1]) for field, _ in faults_of(cls(data=items, many=True))})


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ({"title": "Tea"}, {"title": "TEA"}),
        ({"slot": None}, {"slot": "top"}),
        ({"topic": "news"}, {"topic": "news"}),
    ],
    ids=["generated", "db_default", "unique_for_date"],
)
def test_a_repeat_fails_on_the_later_item(first, second):
    pages = model_serializer(Page, ["title", "slot", "topic", "day"], CLEANS | OPTIONAL)
    items = [
        {"title": name, "slot": name, "topic": name, "day": "2030-01-01"} | change
        for name, change in zip("abc", (first, {}, second), strict=True)
    ]
    sent = [{name: value for name, value in item.items() if value} for item in items]
    assert failed_items(pages, sent) == [2]


def test_a_composite_key_does_not_repeat():
    seats = model_serializer(HallSeat, ["hall", "number"], CLEANS)
    assert failed_items(seats, [{"hall": hall, "number": 1} for hall in "aba"]) == [2]


def test_a_validator_alone_counts_only_where_it_would_look():
    validator = UniqueValidator(Page.objects.filter(is_retired=False))
    options = {"extra_kwargs": {"topic": {"validators": [validator]}}, "validators": []}
    pages = model_serializer(Page, ["topic", "is_retired"], options)
    sent = [("", False), ("", False), ("a", True), ("a", False), ("a", False)]
    assert failed_items(pages, [{"topic": topic, "is_retired": old} for topic, old in sent]) == [4]


@pytest.mark.parametrize("sent", [{"title": "b"}, {"title": "b", "slot": "TOP"}])
def test_a_default_or_a_hooks_result_may_be_taken(sent):
    Page.objects.create(title="a")
    lower = {"validate_slot": lambda self, slot: slot.lower()}
    pages = model_serializer(Page, ["title", "slot"], CLEANS | OPTIONAL, **lower)
    assert faults_of(pages(data=sent)) == [("slot", "unique")]


def test_a_form_does_not_compare_with_the_old_value_of_a_failed_field():
    base = type("Base", (AggregateFormMixin, forms.ModelForm), {})
    form = forms.modelform_factory(Visit, base, fields=["first", "last"])
    visit = Visit.objects.create(first=8, last=9)
    assert [*form({"first": "x", "last": "2"}, instance=visit).errors] == ["first"]
    assert [*form({"first": "3", "last": "2"}, instance=visit).errors] == ["last"]


def test_an_imported_row_is_its_hooks_initial_data():
    seen = []

    def validate_city(self, city):
        seen.append(self.initial_data["code"])
        return city

    sites = model_serializer(Site, ["code", "city"], validate_city=validate_city)
    assert all(row.ok for row in validate_rows(io.StringIO("code,city\na,Rome\nb,Oslo\n"), sites))
    assert seen == ["a", "b"]


def carts():
    lines = model_serializer(CartLine, ["id", "quantity"], BY_ID)
    lines.__name__ = "LineSerializer"
    options = BY_ID | {"save_nested": {"lines": "merge"}}
    return model_serializer(Cart, ["id", "most", "lines"], options, lines=lines(many=True))


def test_a_bulk_update_writes_in_the_order_of_the_keys_and_shows_fresh_lines():
    first, second = Cart.objects.create(), Cart.objects.create()
    line = second.lines.create(sku="tea")
    sent = [
        {"id": second.id, "most": 2, "lines": [{"id": line.id, "quantity": 5}]},
        {"id": first.id, "most": 1, "lines": []},
    ]
    serializer = carts()(Cart.objects.prefetch_related("lines"), data=sent, many=True)
    assert faults_of(serializer) == []
    with CaptureQueriesContext(connection) as captured:
        serializer.save()
    table = connection.ops.quote_name(Cart._meta.db_table)
    updates = [each["sql"] for each in captured if each["sql"].startswith(f"UPDATE {table}")]
    assert [int(sql.split()[-1]) for sql in updates] == [first.id, second.id]
    assert serializer.data == sent


def test_openapi_lets_a_client_send_the_key(settings):
    schema_class = {"DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema"}
    settings.REST_FRAMEWORK = settings.REST_FRAMEWORK | schema_class
    view = generics.UpdateAPIView.as_view(queryset=Cart.objects.all(), serializer_class=carts())
    document = SchemaGenerator(patterns=[path("<int:pk>/", view)]).get_schema(public=True)
    assert "readOnly" not in document["components"]["schemas"]["LineRequest"]["properties"]["id"]


@pytest.mark.parametrize("text", ["a\x00b", "\ud800"])
def test_a_slug_that_cannot_be_stored_fails(text):
    site = s.SlugRelatedField(slug_field="code", queryset=Site.objects.all())
    serializer = model_serializer(Cart, ["site"], site=site)(data={"site": text})
    assert [field for field, _ in faults_of(serializer)] == ["site"]


@pytest.mark.skipif(connection.vendor != "postgresql", reason="It reads PostgreSQL's plan.")
def test_the_batch_of_a_conditional_constraint_can_use_its_index():
    lines = model_serializer(CartLine, ["cart", "is_main"], {"validators": []} | CLEANS)
    sent = [{"cart": Cart.objects.create().id, "is_main": True} for _ in range(5)]
    with CaptureQueriesContext(connection) as captured:
        assert faults_of(lines(data=sent, many=True)) == []
    [query] = [each["sql"] for each in captured if "is_main" in each["sql"]]
    with connection.cursor() as cursor:
        cursor.execute("SET LOCAL enable_seqscan = off")
        cursor.execute(f"EXPLAIN {query}")
        assert "line_main" in str(cursor.fetchall())
