"""Managers, querysets and models with code of their own give what they give under DRF."""

import pytest
from django.db import models
from django.db.models.functions import Length
from rest_framework import serializers as s
from rest_framework.validators import UniqueTogetherValidator, UniqueValidator

from ...models import Colour, Crate, Label, Shelf
from .conftest import same_both_ways


def hiding(base, method):
    """A source of colours, one of whose methods leaves out the blue one."""

    def hide(self, *args, **kwargs):
        return getattr(base, method)(self, *args, **kwargs).exclude(name="blue")

    source = type("Hiding", (base,), {method: hide})()
    source.model = Colour
    return source


class HidingRows(models.QuerySet):
    def all(self):
        return super().all().exclude(name="blue")


class FilteringRows(models.QuerySet):
    def filter(self, *args, **kwargs):
        return super().filter(*args, **kwargs).exclude(name="blue")


class MarkingRows(models.QuerySet):
    def get(self, *args, **kwargs):
        row = super().get(*args, **kwargs)
        row.asked_by = kwargs
        return row


SOURCES = {
    "manager's all": lambda: hiding(models.Manager, "all"),
    "manager's filter": lambda: hiding(models.Manager, "filter"),
    "manager's get_queryset": lambda: hiding(models.Manager, "get_queryset"),
    "queryset's all": lambda: HidingRows(Colour),
    "queryset's filter": lambda: FilteringRows(Colour),
    "queryset's get": lambda: MarkingRows(Colour),
    "manager of such a queryset": lambda: hiding(models.Manager.from_queryset(MarkingRows), "all"),
    "tenant's manager": lambda: Shelf.objects,
    "related manager": lambda: Crate.objects.get().colours,
    "prefetched": lambda: Colour.objects.prefetch_related("slot_set"),
    "prefetched to a list": lambda: Colour.objects.prefetch_related(
        models.Prefetch("slot_set", to_attr="slots")
    ),
    "annotated": lambda: Colour.objects.annotate(letters=Length("name")).filter(letters=3),
    "aggregated": lambda: Colour.objects.annotate(slots=models.Count("slot")),
    "window": lambda: Colour.objects.annotate(among=models.Window(models.Count("id"))),
    "deferred": lambda: Colour.objects.defer("name"),
    "model's __init__": lambda: Label.objects.shown(),
    "mutable column": lambda: Shelf.everyones.all(),
}
NAMES = ["red", "blue", "Red", "ed", "ue", "new"]


@pytest.fixture(params=SOURCES)
def source(request, stored):
    Crate.objects.get().colours.set([1, 2])
    for colour in Colour.objects.all():
        Label.objects.create(id=colour.pk, name=colour.name, is_shown=colour.name != "blue")
    return SOURCES[request.param]()


def form_of(**members):
    return type("Form", (s.Serializer,), members)


@pytest.mark.parametrize("keys", [[1, 2, 1, 1, 2], [1, 3, 9, 3, 2]], ids=["found", "some missing"])
def test_keys(source, keys):
    form = form_of(
        one=s.PrimaryKeyRelatedField(queryset=source),
        some=s.PrimaryKeyRelatedField(queryset=source, many=True),
    )
    rows = [{"one": key, "some": keys} for key in keys]
    data, _ = same_both_ways(lambda: form(data=rows, many=True))
    assert bool(data[1]) == (9 not in keys)


def test_slugs(source):
    form = form_of(one=s.SlugRelatedField("name", queryset=source))
    # Two shelves are called "ed", and DRF raises for that.
    rows = [{"one": name} for name in NAMES * 2 if name != "ed"]
    assert "does_not_exist" in str(same_both_ways(lambda: form(data=rows, many=True)))


def test_a_slug_of_two_rows_raises_as_in_drf(stored):
    form = form_of(one=s.SlugRelatedField("name", queryset=Shelf.objects))
    error = Shelf.MultipleObjectsReturned
    assert (
        same_both_ways(lambda: form(data=[{"one": "ed"}] * 2, many=True), raises=error)[0] is error
    )


def test_unique_values_and_combinations(source):
    alone = form_of(name=s.CharField(validators=[UniqueValidator(source)]))
    meta = type("Meta", (), {"validators": [UniqueTogetherValidator(source, ["id", "name"])]})
    together = form_of(id=s.IntegerField(), name=s.CharField(), Meta=meta)
    rows = [{"id": key, "name": name} for key in (1, 3) for name in NAMES]
    assert "unique" in str(same_both_ways(lambda: alone(data=rows, many=True)))
    assert "unique" in str(same_both_ways(lambda: together(data=rows, many=True)))


def test_a_row_that_a_hook_changes_is_not_the_next_items(source):
    def change(self, row):
        row.name += "!"
        for value in vars(row).values():
            if type(value) is list:
                value.append("seen")
        if isinstance(row, Shelf):
            row.notes[len(row.notes)] = "seen"
        return row

    form = form_of(one=s.PrimaryKeyRelatedField(queryset=source), validate_one=change)
    found = str(same_both_ways(lambda: form(data=[{"one": 1}, {"one": 2}] * 3, many=True)))
    assert (found.count("!"), "!!" in found) == (6, False)


def test_an_exception_on_both_sides_is_not_agreement():
    form = form_of(validate=lambda self, attrs: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        same_both_ways(lambda: form(data={}))
