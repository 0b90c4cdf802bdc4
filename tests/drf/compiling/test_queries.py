import pytest
from django.db import connection
from django.db.models.signals import post_init
from django.test.utils import CaptureQueriesContext
from rest_framework import serializers as s

from example_project.orders.samples import products
from example_project.orders.serializers import ProductSerializer
from mindoff_validation.drf import AggregateValidationMixin
from mindoff_validation.failures.interop import detail_failures

from ...conftest import model_serializer
from ...models import Colour, Crate, Shelf, Slot
from .conftest import same_both_ways

pytestmark = pytest.mark.django_db


def queries(serializer):
    with CaptureQueriesContext(connection) as captured:
        serializer.is_valid()
    return len(captured)


def test_a_query_for_each_field_through_lists_and_nesting():
    class Delivery(AggregateValidationMixin, s.Serializer):
        products = ProductSerializer(many=True)

    rows = products(500)
    deliveries = Delivery(data=[{"products": rows[n::10]} for n in range(10)], many=True)
    assert queries(deliveries) == 3
    assert [row["code"] for row in deliveries.validated_data[1]["products"]] == [
        r["code"] for r in rows[1::10]
    ]


def test_more_keys_than_a_statement_takes():
    colours = Colour.objects.bulk_create(Colour(id=n, name=str(n)) for n in range(1, 12_001))
    rows = [{"colour": colour.pk, "label": "a"} for colour in colours]
    slots = model_serializer(Slot, ["colour", "label"])(data=rows, many=True)
    assert 2 < queries(slots) < 60
    assert [row["colour"] for row in slots.validated_data] == colours


def test_each_occurrence_is_an_instance_of_its_own(stored):
    made = []

    def note(instance, **kwargs):
        made.append(instance)

    rows = [{"shelf": key, "colours": [1, 1]} for key in (1, 2)] * 30
    crates = model_serializer(Crate, ["shelf", "colours"])
    post_init.connect(note, Shelf)
    try:
        # Colours are copied. Shelves cannot be, so each repeat of the two takes a query.
        assert queries(found := crates(data=rows, many=True)) == 1 + 30
    finally:
        post_init.disconnect(note, Shelf)
    assert len({id(row["shelf"].notes) for row in found.validated_data}) == len(made) == 60
    assert len({id(c._state) for row in found.validated_data for c in row["colours"]}) == 120


def test_a_narrowed_queryset_is_batched_too(stored):
    def init(self, *args, **kwargs):
        s.ModelSerializer.__init__(self, *args, **kwargs)
        self.fields["shelf"].queryset = Shelf.everyones.filter(owner="b")

    crates = model_serializer(Crate, ["shelf"], __init__=init)(
        data=[{"shelf": 3}, {"shelf": 1}] * 2, many=True
    )
    assert queries(crates) == 2  # The batch, and the repeat.
    assert [failure.field for failure in detail_failures(crates.errors)] == [
        "[1].shelf",
        "[3].shelf",
    ]


def test_what_a_hook_writes_is_seen_by_the_next_item(stored):
    def validate(self, attrs):
        Crate.objects.create(code=attrs["code"] + "x")
        Colour.objects.get_or_create(id=9, name="new")
        return attrs

    def make():
        Crate.objects.exclude(code="red").delete()
        Colour.objects.filter(id=9).delete()
        rows = [{"code": "a", "colours": [1, 2]}, {"code": "b", "colours": [9]}, {"code": "ax"}]
        return model_serializer(Crate, ["code", "colours"], validate=validate)(data=rows, many=True)

    errors = str(same_both_ways(make))
    assert ("unique" in errors, "does_not_exist" in errors) == (True, False)


@pytest.mark.parametrize("which", ["mixin", "none"])
@pytest.mark.parametrize(
    ("field", "item"),
    [
        (s.ListField(child=s.IntegerField()), "x"),
        (s.ListField(child=s.ListField(child=s.IntegerField())), ["x"] * 7),
        (s.ListField(child=s.PrimaryKeyRelatedField(queryset=Colour.objects.all())), ...),
        (type("Line", (s.Serializer,), {"qty": s.IntegerField()})(many=True), {}),
    ],
    ids=["list", "lists", "keys", "serializers"],
)
def test_wrong_items_stop_at_the_limit(configure, which, field, item):
    configure(MAX_FAILURES=20, COMPILE_SERIALIZERS=which)
    items = [number if item is ... else item for number in range(5000)]
    form = type("Form", (AggregateValidationMixin, s.Serializer), {"items": field})(
        data={"items": items}
    )
    assert queries(form) <= (21 if which == "none" else 22)  # A miss is DRF's to confirm.
    rules = [failure.rule for failure in detail_failures(form.errors)]
    assert (len(rules), rules[-1]) == (21, "too_many_failures")
