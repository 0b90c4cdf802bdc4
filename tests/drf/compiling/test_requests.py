"""What varies between requests, and between the items of one, never crosses over."""

import copy
import threading
from concurrent.futures import ThreadPoolExecutor
from unittest import mock

import pytest
from django.utils import translation
from rest_framework import serializers as s

from mindoff_validation.drf import AggregateValidationMixin

from ...models import Crate, tenant
from .conftest import outcome, same_both_ways


class Crates(AggregateValidationMixin, s.ModelSerializer):
    class Meta:
        model = Crate
        fields = ["code", "title", "size", "count", "shelf", "price"]

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        if tenant.get() == "b":
            self.fields.pop("price")
            self.fields["title"].required = True


ROWS = [
    {"code": "x", "title": "too long", "size": "a1", "count": 20, "shelf": 1, "price": "x"},
    {"code": "red", "size": "b1", "shelf": 3},
]


def as_client(who, language):
    token = tenant.set(who)
    try:
        with translation.override(language):
            return outcome(lambda: Crates(data=ROWS * 3, many=True)), Crates().fields[
                "title"
            ].label + ""
    finally:
        tenant.reset(token)


@pytest.mark.django_db(transaction=True)
def test_tenants_languages_and_dynamic_fields_in_turn_and_in_threads(stored, configure):
    clients = [(who, language) for who in "ab" for language in ("en", "de")]
    configure(COMPILE_SERIALIZERS="none")
    right = [as_client(*client) for client in clients]
    assert len({*map(repr, right)}) == 4
    configure()
    assert [as_client(*client) for client in clients * 2] == right * 2
    start = threading.Barrier(4)

    def repeatedly(client):
        start.wait()
        return [as_client(*client) for _ in range(15)]

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(repeatedly, clients)) == [[each] * 15 for each in right]


class Line(s.Serializer):
    qty = s.IntegerField(max_value=5)


def is_compiled(serializer):
    """Whether a request that passes leaves its fields unbuilt."""
    assert serializer.is_valid()
    fields = vars(serializer).get("fields")
    return fields is None or getattr(fields, "is_untouched", False)


def test_which_serializers_are_compiled(configure):
    class Mixed(AggregateValidationMixin, s.Serializer):
        lines = Line(many=True)

        def __init__(self, **kwargs):
            super().__init__(**kwargs)

        def to_internal_value(self, data):
            return super().to_internal_value({"lines": [data]})

    class OptedOut(Mixed):
        class Meta:
            compile = False

    for which, expected in (("mixin", [0, 1, 0]), ("all", [1, 1, 0]), ("none", [0, 0, 0])):
        configure(COMPILE_SERIALIZERS=which)
        assert [is_compiled(cls(data={"qty": 1})) for cls in (Line, Mixed, OptedOut)] == expected


def test_a_class_that_changes_after_it_was_used(db):
    colours = ["red"]

    class Paint(s.Serializer):
        colour = s.ChoiceField(colours)

    class Order(AggregateValidationMixin, s.ModelSerializer):
        paint = Paint()

        class Meta:
            model = Crate
            fields = ["paint"]

    def failed():
        order = Order(data={"paint": {"colour": "blue"}, "title": "abc"})
        order.is_valid()
        return [*order.errors]

    assert failed() == ["paint"]
    colours.append("blue")
    assert failed() == []
    with mock.patch.object(Paint, "validate_colour", side_effect=s.ValidationError, create=True):
        assert failed() == ["paint"]
    with mock.patch.object(s.ChoiceField, "to_internal_value", side_effect=s.ValidationError):
        assert failed() == ["paint"]
    Order.Meta.fields.append("title")
    assert failed() == []
    with mock.patch.object(Crate._meta.get_field("title"), "max_length", 2):
        assert failed() == ["title"]
    Order.Meta.extra_kwargs = {"title": {"min_length": 4}}
    assert failed() == ["title"]


def test_a_field_that_is_kept_and_changed_in_the_middle_of_a_long_list():
    class Rising(Line):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            self.limit = self.fields["qty"].validators[0]

        def validate(self, attrs):
            self.limit.limit_value -= attrs["qty"] == 2
            return attrs

    rows = [{"qty": 5}] * 60 + [{"qty": 2}, {"qty": 5}]
    assert "max_value" in str(same_both_ways(lambda: Rising(data=rows, many=True)))


REMOVALS = [lambda form: form.fields.pop("b"), lambda form: form.fields.fields.pop("b", None)]


@pytest.mark.parametrize(
    "change",
    [
        *REMOVALS,
        lambda form: form.fields.update(b=s.IntegerField()),
        lambda form: setattr(form, "fields", {}),
        lambda form: setattr(form, "partial", True),
        lambda form: (
            form.to_internal_value(
                {"b": "x"},
            )
            if form.partial
            else None
        ),
        lambda form: copy.deepcopy(form.fields),
    ],
)
@pytest.mark.parametrize("method", ["validate_a", "validate"])
def test_a_hook_that_changes_its_serializer(change, method):
    members = {"a": s.CharField(), "b": s.CharField(), "c": s.CharField(required=False)}
    form = type(
        "Form", (s.Serializer,), members | {method: lambda self, value: (change(self), value)[1]}
    )
    # DRF raises if a field is removed during its loop, and `pop` does if it was removed before.
    expected = {"validate_a": RuntimeError, "validate": KeyError}[method]
    raises = expected if change in REMOVALS else ()
    for data in ({"a": "x", "b": "y"}, {"a": "x"}):
        same_both_ways(lambda data=data: form(data=data), raises=raises)
        same_both_ways(lambda data=data: form(data=data, partial=True), raises=raises)
        same_both_ways(lambda data=data: form(data=[data] * 6, many=True), raises=raises)


def test_one_request_cannot_change_the_fields_of_the_next():
    form = type(
        "Form", (AggregateValidationMixin, Line), {"tags": s.ListField(child=s.ChoiceField(["a"]))}
    )
    before = repr(form()), outcome(lambda: form(data={"qty": 9, "tags": ["b"]}))
    fields = form().fields
    fields["qty"].validators[0].limit_value = 99
    fields["qty"].error_messages["max_value"] = fields["qty"].style["a"] = "changed"
    fields["tags"].child.choice_strings_to_values["b"] = "b"
    assert (repr(form()), outcome(lambda: form(data={"qty": 9, "tags": ["b"]}))) == before
    assert form().fields["qty"].style == {}
