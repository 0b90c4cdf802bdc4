"""What a view adds to a row: beforehand in `values`, or only in `save()`."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework import serializers as s

from mindoff_validation import SchemaError
from mindoff_validation.errors import SchemaWarning
from mindoff_validation.failures.interop import failures_of
from mindoff_validation.imports import validate_rows

from ...conftest import faults_of, model_serializer
from .models import Buyer, Cart, Review

CLEANS = {"full_clean": True}
Reviews = model_serializer(Review, ["title", "cart"], CLEANS)


@pytest.fixture
def ada(db):
    return Buyer.objects.create()


@pytest.fixture
def banned(db):
    return Buyer.objects.create(is_banned=True)


@pytest.mark.parametrize("fields", [["title"], ["title", "buyer"]])
@pytest.mark.parametrize("meta", [{}, CLEANS])
@pytest.mark.parametrize("name", ["buyer", "buyer_id"])
def test_values_are_judged_and_saved_whatever_the_client_sends(ada, banned, fields, meta, name):
    cls, values = model_serializer(Review, fields, meta), {name: ada if name == "buyer" else ada.pk}
    first = cls(data={"title": "a", "buyer": banned.pk}, values=values)
    assert faults_of(first) == []
    assert first.save().buyer == ada
    assert faults_of(cls(data={"title": "a"}, values=values)) == [("title", "unique")]
    twice = cls(data=[{"title": "b"}] * 2, many=True, values=values)
    assert [rule for _, rule in faults_of(twice)] == ["unique"]


def test_values_reach_clean_and_outlast_a_hook(ada, banned):
    cls = model_serializer(
        Review, ["title"], CLEANS, validate=lambda _, attrs: attrs | {"buyer": ada}
    )
    assert faults_of(cls(data={"title": "a"}, values={"buyer": banned})) == [(None, "allowed")]
    with pytest.raises(SchemaError, match="takes values as a dict"):
        cls(values=[ada])


def refusals_of(save, **values):
    with pytest.raises(s.ValidationError) as raised:
        save(**values)
    assert not Review.objects.exists()
    return [(each.field, each.rule) for each in failures_of(raised.value)]


def test_a_clean_that_needs_the_views_value_runs_before_anything_is_written(ada, banned):
    assert faults_of(Reviews(data={"title": "LOUD"})) == [("title", "quiet")]
    reviews = Reviews(data=[{"title": "a"}], many=True)
    assert faults_of(reviews) == []
    with CaptureQueriesContext(connection) as queries:
        assert refusals_of(reviews.save, buyer=banned) == [("[0]", "allowed")]
    assert not any("INSERT" in query["sql"] for query in queries)
    assert reviews.save(buyer=ada)[0].buyer == ada


def test_a_key_that_is_not_yet_known_is_not_compared_as_null(ada):
    review = Reviews(data={"title": "a", "cart": Cart.objects.create(buyer=ada).pk})
    assert faults_of(review) == []
    assert refusals_of(review.save, buyer=Buyer.objects.create()) == [("cart", "equal")]
    assert review.save(buyer=ada).pk


def test_a_value_that_create_adds_is_judged_too(ada, banned):
    def create(self, values):
        return Review.objects.create(**values, buyer=self.context["buyer"])

    cls = model_serializer(Review, ["title"], CLEANS, create=create)
    good, bad = (cls(data={"title": "a"}, context={"buyer": each}) for each in (ada, banned))
    assert faults_of(good) == faults_of(bad) == []
    assert refusals_of(bad.save) == [(None, "allowed")]
    assert good.save().pk


def test_the_developer_is_told_if_such_a_clean_never_gets_its_row(ada):
    def create(self, values):
        return Review.objects.bulk_create([Review(**values, buyer=ada)])[0]

    review = model_serializer(Review, ["title"], CLEANS, create=create)(data={"title": "a"})
    assert faults_of(review) == []
    with pytest.warns(SchemaWarning, match="values="):
        review.save()
    with pytest.warns(SchemaWarning, match="values="):
        assert all(row.ok for row in validate_rows([{"title": "b"}], Reviews))


@pytest.mark.parametrize("text", ["\0", "\ud800"])
@pytest.mark.parametrize(
    ("field", "wrap"),
    [
        (s.JSONField, lambda text: {"a": [text]}),
        (s.DictField, lambda text: {text: 1}),
        (s.ListField, lambda text: [text]),
    ],
)
def test_json_with_text_that_cannot_be_stored_fails(ada, field, wrap, text):
    cls = model_serializer(Review, ["details"], details=field())
    assert faults_of(cls(data={"details": wrap("fine")})) == []
    assert faults_of(cls(data={"details": wrap(text)})) == [("details", "overflow")]


def test_a_misspelt_value_is_refused_at_once(ada):
    with pytest.raises(SchemaError, match="Did you mean 'buyer'"):
        model_serializer(Review, ["title"])(data={}, values={"buyr": ada})


def test_a_name_that_is_unique_for_each_owner_fails_on_its_field(ada):
    Review.objects.create(buyer=ada, title="Fine")
    serializer = model_serializer(Review, ["title"])(data={"title": "Fine"}, values={"buyer": ada})
    assert faults_of(serializer) == [("title", "unique")]
