"""`Meta.full_clean` and the model mixin, where a model keeps more than its columns."""

import pytest
from django import forms
from rest_framework import serializers

from mindoff_validation.drf import AggregateValidationMixin

from ..models import Box, Colour, Invoice, Shelf

pytestmark = pytest.mark.django_db


class Invoices(AggregateValidationMixin, serializers.ModelSerializer):
    title = serializers.CharField()
    euros = serializers.IntegerField(required=False)

    class Meta:
        model = Invoice
        fields = ["total", "title", "euros"]
        full_clean = True


def failing(*instance, **data):
    serializer = Invoices(*instance, data=data, partial=bool(instance))
    serializer.is_valid()
    return list(serializer.errors)


def test_a_tracker_sees_the_new_values_and_the_row_keeps_its_own():
    invoice = Invoice.objects.create(total=5)
    invoice.title = "old"
    assert failing(invoice, total=6) == ["total"]
    assert failing(invoice, total=5, title="spam") == ["title"]
    assert failing(invoice, total=5) == []
    assert (invoice.title, invoice.tracker.changed()) == ("old", {})


def test_values_reach_the_model_through_descriptors():
    assert failing(title="news", euros=4) == []
    assert failing(title="spam", euros=5) == ["euros", "title"]
    assert not Colour.objects.exists()


def test_clean_stops_at_a_descriptor_whose_value_has_failed():
    assert failing(title="", euros=5) == ["title", "euros"]


def test_an_inlines_failure_on_its_parent_is_one_of_the_whole_form(monkeypatch):
    def clean(box):
        raise forms.ValidationError({"shelf": "It is full."})

    monkeypatch.setattr(Box, "clean", clean)
    boxes = forms.inlineformset_factory(Shelf, Box, fields=["weight"])
    data = {"box_set-TOTAL_FORMS": 1, "box_set-INITIAL_FORMS": 0, "box_set-0-weight": 1}
    [form] = boxes(data, instance=Shelf.objects.create())
    assert form.non_field_errors() == ["Shelf: It is full."]


def test_an_item_that_its_wrapper_validates_twice_does_not_repeat_itself():
    class Colours(AggregateValidationMixin, serializers.ModelSerializer):
        class Meta:
            model = Colour
            fields = ["name"]

    class Polymorphic(serializers.Serializer):
        def run_validation(self, data):
            return inner.run_validation(data)

    outer, inner = Polymorphic(data={"name": "red"}), Colours(data={"name": "red"})
    inner.parent = outer
    assert outer.is_valid()
    assert inner.is_valid(), inner.errors
