"""Batches give DRF's answers, whatever code the managers, querysets and models have."""

from datetime import UTC, datetime

import pytest
from django.db import connection, models
from django.test.utils import CaptureQueriesContext
from django.utils import timezone
from rest_framework import serializers as s
from rest_framework.validators import UniqueTogetherValidator, UniqueValidator

from mindoff_validation.drf import AggregateValidationMixin
from mindoff_validation.drf.queries import batching_of

from ..conftest import faults_of
from ..models import Colour, Crate, Seat, Shelf, Slot, tenant
from .compiling.conftest import same_both_ways

pytestmark = pytest.mark.usefixtures("stored")


def form(field, **members):
    return type("Form", (AggregateValidationMixin, s.Serializer), {"value": field, **members})


def listed(cls, values):
    return cls(data=[{"value": value} for value in values], many=True)


def related(queryset):
    return s.PrimaryKeyRelatedField(queryset=queryset)


def run(serializer):
    """The validated values, and the number of queries."""
    with CaptureQueriesContext(connection) as queries:
        serializer.is_valid()
    return [item["value"] for item in serializer.validated_data], len(queries)


def manager_of(model, **members):
    manager = type("Own", (models.Manager,), members)()
    manager.model = model
    return manager


class HidesBlue(models.QuerySet):
    def get(self, **lookups):
        return models.QuerySet.get(self.exclude(name="blue"), **lookups)


class NotGreen(s.PrimaryKeyRelatedField):
    def get_queryset(self):
        return Colour.objects.exclude(name="green")


class OfUser(s.PrimaryKeyRelatedField):
    def get_queryset(self):
        return self.context["request"].user.colours.all()


@pytest.mark.parametrize(
    ("field", "count", "report"),
    [
        (related(Colour.objects), 1, "one query for all its keys"),
        (NotGreen(), 1, "one query for all its keys"),
        (related(Shelf.objects), 2, "one query for its distinct keys"),
        (related(Colour.objects.prefetch_related("slot_set")), 4, "one query for its distinct"),
        (related(Colour.objects.select_for_update()), 4, None),
        (related(HidesBlue(Colour)), 4, None),
        (s.PrimaryKeyRelatedField(queryset=Colour.objects, pk_field=s.IntegerField()), 4, None),
    ],
    ids=["plain", "get_queryset", "mutable", "prefetch", "lock", "own get", "pk_field"],
)
def test_the_report_tells_the_queries(field, count, report):
    rows, queries = run(listed(form(field), [1, 2, 1, 2]))
    assert ([row.pk for row in rows], queries) == ([1, 2, 1, 2], count)
    assert len({id(row._state) for row in rows}) == 4
    said = batching_of(form(field)().fields["value"])
    assert said.startswith(report) if report else said is None


def test_the_report_needs_no_request():
    assert batching_of(form(OfUser())().fields["value"]) is None


def test_a_related_managers_rows_know_their_owner():
    red = Colour.objects.get(pk=1)
    keys = [Slot.objects.get().pk, red.slot_set.create(label="b").pk] * 3

    def init(self, *args, **kwargs):
        s.Serializer.__init__(self, *args, **kwargs)
        self.fields["value"].queryset = red.slot_set.all()

    rows, queries = run(listed(form(related(Slot.objects.none()), __init__=init), keys))
    assert (queries, [row.colour is red for row in rows]) == (1, [True] * 6)


def test_prefetched_and_joined_rows_are_kept_and_not_shared(django_assert_num_queries):
    keys = [Slot.objects.get().pk, Slot.objects.create(colour_id=1).pk] * 2
    queryset = Slot.objects.select_related("colour").prefetch_related("seats")
    rows, queries = run(listed(form(related(queryset)), keys))
    with django_assert_num_queries(0):
        assert [list(row.seats.all()) for row in rows] == [[]] * 4
        assert (len({id(row.colour) for row in rows}), queries) == (4, 4)


def test_a_hook_that_changes_a_row_does_not_reach_the_next():
    def rename(self, colour):
        colour.name += "!"
        return colour

    rows, _ = run(listed(form(related(Colour.objects), validate_value=rename), [1, 1, 1]))
    assert [row.name for row in rows] == ["red!"] * 3


def test_get_queryset_runs_once_for_each_key_and_may_change():
    calls = []

    class Narrowing(s.PrimaryKeyRelatedField):
        def get_queryset(self):
            calls.append("get_queryset")
            return Colour.objects.filter(pk__lte=3 if len(calls) < 4 else 1)

    _, errors = same_both_ways(lambda: listed(form(Narrowing()), [1, 9, 2, 2, 3, 1]), calls)
    assert str(errors).count("does_not_exist") == 3


@pytest.mark.parametrize(
    "field",
    [
        related(Shelf.objects),
        s.IntegerField(source="id", validators=[UniqueValidator(Shelf.objects)]),
    ],
    ids=["keys", "unique values"],
)
def test_a_manager_may_change_its_scope_between_items(field):
    def switch(self, attrs):
        tenant.set("b")
        return attrs

    values = [1, 2, 1] if isinstance(field, s.RelatedField) else [8, 9, 3]
    token = tenant.set("a")
    try:
        failures = faults_of(listed(form(field, validate=switch), values))
    finally:
        tenant.reset(token)
    assert failures[-1][0] == "[2].value"


@pytest.mark.parametrize(
    "values",
    [[1, True, "2", 1.0, 0, -1, 10**30, "x", None, [1]], ["red", "RED", "red ", "\0", 1, 9]],
)
@pytest.mark.parametrize(
    "field",
    [related(Colour.objects), s.SlugRelatedField("name", queryset=Colour.objects)],
    ids=["pk", "slug"],
)
def test_odd_keys_get_drfs_answer(field, values):
    assert "does_not_exist" in str(same_both_ways(lambda: listed(form(field), values))[1])


def test_a_slug_with_a_null_character_fails_on_its_field():
    """PostgreSQL's driver refuses it, which DRF alone does not catch."""
    field = s.SlugRelatedField("name", queryset=Colour.objects)
    assert [path for path, _ in faults_of(listed(form(field), ["red", "\0"]))] == ["[1].value"]


def test_a_slug_of_several_rows_is_left_to_drf():
    field = s.SlugRelatedField("name", queryset=Shelf.everyones)
    several = Shelf.MultipleObjectsReturned
    outcome = same_both_ways(lambda: listed(form(field), ["ue", "ed"]), raises=several)
    assert outcome[0] is several


def test_a_unique_validator_does_not_start_from_all():
    manager = manager_of(Colour, all=lambda self: self.exclude(name="red"))
    field = s.CharField(source="name", validators=[UniqueValidator(manager)])
    assert faults_of(listed(form(field), ["a", "red", "b"])) == [("[1].value", "unique")]


def test_an_instant_of_the_repeated_hour_is_taken():
    Crate.objects.update(packed=datetime(2031, 10, 26, 0, 15, tzinfo=UTC))
    field = s.DateTimeField(source="packed", validators=[UniqueValidator(Crate.objects)])
    values = ["2031-10-26T01:15:00Z", "2031-10-26T00:15:00Z", "2031-10-27T00:15:00Z"]
    with timezone.override("Europe/Rome"):
        assert faults_of(listed(form(field), values)) == [("[1].value", "unique")]


def test_many_rows_of_one_value_do_not_hide_another():
    Seat.objects.bulk_create(Seat(number=number) for number in [1] * 100 + [2])
    field = s.IntegerField(source="number", validators=[UniqueValidator(Seat.objects)])
    failures = faults_of(listed(form(field), [1, 2, 3, 4]))
    assert failures == [("[0].value", "unique"), ("[1].value", "unique")]


def test_only_a_taken_combination_costs_a_query_of_its_own(django_assert_num_queries):
    class Pair(AggregateValidationMixin, s.Serializer):
        colour = related(Colour.objects)
        label = s.CharField()

        class Meta:
            validators = [UniqueTogetherValidator(Slot.objects, ["colour", "label"])]

    items = [{"colour": key, "label": label} for key in (1, 2, 3) for label in ("red", "a", "b")]
    with django_assert_num_queries(4):
        assert [rule for _, rule in faults_of(Pair(data=items, many=True))] == ["unique"]


def test_a_single_key_is_left_to_drf():
    with CaptureQueriesContext(connection) as queries:
        assert listed(form(related(Colour.objects)), [1]).is_valid()
    assert [" IN " in query["sql"] for query in queries] == [False]


def test_nothing_outlives_the_validation():
    field = s.PrimaryKeyRelatedField(
        queryset=Colour.objects, source="colour", validators=[UniqueValidator(Slot.objects)]
    )
    serializer = listed(form(field), [2, 3])
    assert serializer.is_valid()
    bound = serializer.child.fields["value"]
    assert [type(each) for each in bound.validators] == [UniqueValidator]
    assert ("to_internal_value" in vars(bound), connection.execute_wrappers) == (False, [])
