"""Random serializers and payloads: compiled, they give what DRF gives."""

import copy
import datetime as dt
import gc
import os
import random
from contextlib import suppress
from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest
from django.conf import settings as django_settings
from django.core import validators as dj
from django.core.exceptions import ValidationError as DjangoValidationError
from django.utils import timezone, translation
from rest_framework import serializers as s
from rest_framework.fields import SkipField
from rest_framework.validators import UniqueValidator

from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.drf import AggregateValidationMixin, cross_check
from mindoff_validation.drf.compiling.field_copies import copier_of

from ...models import Colour, Crate, Shelf, Slot, tenant
from ...properties.conftest import Level
from .conftest import exactly, same_both_ways

SEEDS = range(int(os.environ.get("HYPOTHESIS_EXAMPLES", "100")) // 10)
PAYLOADS = 20
ODD = [None, "", " ", " a ", "a\0", "\ud800", "a\nb", 0, 1, -1, True, 1.5, 2**70, float("nan"), "1"]
ODD += ["5.0", "true", [], [1], [None], {}, {"a": 1}, "x" * 30, dt.date(2030, 1, 1), Level.LOW]
# DRF lets the database's driver raise for these, so a field that makes a query is not sent them.
ODD_FOR_QUERIES = [each for each in ODD if each not in ("\ud800", 2**70)]
TEXT = ["red", "blue", "a-1", "é", "abcdef"]
MOMENTS = ["2030-05-01T09:30:00Z", "2030-05-01 09:30", "2030-03-31T02:30", "2030-10-27T02:30"]
MOMENTS += ["9999-12-31T23:59:59", "2030-05-01", "01.05.2030"]
NUMBERS = ["1.50", "-0.00", "007.5", "1.", "999.99", "1000", "1.505", "1e2", 2, 2.5, " 3 "]
calls = []


def noted(name, *arguments):
    calls.append((name, exactly(arguments)))


def not_red(value):
    noted("not_red", value)
    if value == "red":
        raise DjangoValidationError("No red.", code="red")


def counted_default():
    noted("default")
    return len(calls)


class Shouted(s.CharField):
    def to_internal_value(self, data):
        noted("shouted", self.field_name, data)
        return super().to_internal_value(data).upper()


def kinds(pick):
    """Each: a maker of a field, and values that it is likely to accept."""

    def kind(cls, values, *args, **choices):
        def make(**more):
            return cls(*args, **{name: pick(each) for name, each in choices.items()} | more)

        return make, values

    text = {
        "allow_blank": [False, True],
        "trim_whitespace": [True, False],
        "max_length": [None, 20, 3],
    }
    checks = [
        [],
        [not_red],
        [dj.MinLengthValidator(2)],
        [dj.RegexValidator("e", inverse_match=True)],
    ]
    taken = [
        [UniqueValidator(Colour.objects.all(), lookup=each), not_red]
        for each in ("exact", "iexact")
    ]
    rows = [
        Colour.objects.all(),
        Shelf.objects,
        Shelf.everyones.only("id"),
        Colour.objects.exclude(pk=2),
    ]
    # Without time zones, DRF raises for an instant before the year 1.
    moments = MOMENTS + ["0001-01-01T00:00+05:00"] * django_settings.USE_TZ
    bounds = {"min_value": [None, 1], "max_value": [None, 2, lambda: 7]}
    return [
        kind(s.CharField, TEXT, min_length=[None, 2], validators=checks, **text),
        (lambda **more: s.CharField(validators=pick(taken), **more | {"source": "name"}), TEXT),
        kind(Shouted, TEXT),
        kind(
            s.EmailField, ["a@example.com", "a@localhost", '"a b"@c.de', "a@b", " a@b.de"], **text
        ),
        kind(s.URLField, ["https://example.com/a", "ftp://a.de", "http://a"]),
        kind(s.SlugField, TEXT, allow_unicode=[False, True]),
        kind(s.RegexField, TEXT, "^[a-z]+$", **text),
        kind(s.IPAddressField, ["10.0.0.1", "::ffff:10.0.0.1", "10.0.0"]),
        kind(s.UUIDField, ["0" * 32, "{" + "a" * 32 + "}", 5]),
        kind(s.IntegerField, [1, 2, 3, 2**40, "2"], **bounds),
        kind(s.FloatField, [1.0, 2, -0.0, 10**400, "1e3"], **bounds),
        kind(
            s.DecimalField,
            NUMBERS,
            max_digits=[5, None],
            decimal_places=[2, 0, None, 5],
            min_value=[None, Decimal(1)],
        ),
        kind(s.BooleanField, [True, False, "no"]),
        kind(s.DateField, ["2030-05-01", "20300501", "2030-5-1", "2030-02-30", "01.05.2030"]),
        kind(s.DateField, ["2030-05-01", "2030-05-13"], input_formats=[["%Y-%d-%m", "iso-8601"]]),
        kind(s.DateTimeField, moments, default_timezone=[None, None, ZoneInfo("Asia/Tokyo")]),
        kind(s.TimeField, ["09:30", "00:00", "9:30", "09:30+01:00"]),
        kind(s.DurationField, ["1 02:00:00", "PT2H"]),
        kind(
            s.ChoiceField,
            ["red", 1, "1", 2],
            choices=[["red", 1], [("All", [("1", "a"), (2, "b")])], ["", None, True]],
            allow_blank=[False, True],
        ),
        kind(s.MultipleChoiceField, [["red"], ["red", "x"]], choices=[["red", 1]]),
        kind(s.JSONField, [{"a": [1]}, "a"]),
        kind(
            s.ListField,
            [[1, 2], [1, "2"], [3, None]],
            max_length=[None, 1],
            allow_empty=[True, False],
        ),
        (
            lambda **more: s.ListField(
                child=s.IntegerField(max_value=2, allow_null=pick([True, False])), **more
            ),
            [[1, 2], [3, None, "x"]],
        ),
        (lambda **more: s.DictField(child=s.CharField(), **more), [{"a": "b"}, {"a": None}]),
        kind(s.PrimaryKeyRelatedField, [1, 2, 3, "1", 9], queryset=rows),
        kind(
            s.PrimaryKeyRelatedField,
            [[1, 2], [2, 2], [3, 9], ["1", True]],
            queryset=rows,
            many=[True],
        ),
        kind(
            s.SlugRelatedField,
            ["red", "Red", "RED", "ue"],
            queryset=rows,
            slug_field=["name"],
        ),
        (
            lambda **more: s.ListField(child=s.PrimaryKeyRelatedField(queryset=pick(rows)), **more),
            [[1, 2], [9, 8]],
        ),
        (lambda **more: s.HiddenField(default=pick([counted_default, 5])), TEXT),
    ]


COLUMNS = {
    Crate: {
        "code": ["red", "new", "Red", " red"], "title": TEXT, "size": ["a1", "b1"],
        "grade": [1, "2"], "count": [1, 20], "price": NUMBERS, "packed": MOMENTS,
        "shelf": [1, 3], "colours": [[1, 3], [9]],
    },
    Slot: {"colour": [1, 2], "label": ["red", "Red", "new", None]},
}  # fmt: skip


def accepted(field, values):
    """Those of the values that this field lets pass."""
    name, field = field.field_name or "tried", copy.deepcopy(field)
    field.bind(name, s.Serializer())

    def passes(value):
        with suppress(s.ValidationError, DjangoValidationError):
            with suppress(SkipField):
                field.run_validation(value)
            return True
        return False

    return [*filter(passes, values)]


def makes_queries(field):
    inner = getattr(field, "child_relation", getattr(field, "child", field))
    is_unique = any(isinstance(each, UniqueValidator) for each in field.validators)
    return is_unique or isinstance(inner, s.RelatedField)


class Maker:
    def __init__(self, seed, mixins, is_careful):
        """A careful one sends only values that their fields accept, and its hooks refuse none."""
        self.is_careful = is_careful
        self.random = random.Random(seed)
        self.pick, self.mixins = self.random.choice, mixins
        self.hooks, self.wrong = self.pick([0, 0, 0.3]), self.pick([0, 0.02, 0.2])
        self.wrong = 0 if is_careful else self.wrong
        self.kinds = kinds(self.pick)[: self.pick([None, -5])]

    def sometimes(self, chance):
        return self.random.random() < chance

    def options(self, name):
        usual = [{}] * 8 + [{"required": False}, {"allow_null": True}, {"read_only": True}]
        rare = [{"default": "d"}, {"source": f"deep.{name}"}, {"source": "same"}]
        own = [{"default": counted_default}, {"read_only": True, "default": counted_default}]
        return self.pick(usual + rare + own * bool(self.hooks))

    def serializer(self, depth):
        """A class, and a maker of data for it."""
        members, values, base = {}, {}, s.Serializer
        if self.sometimes(0.3):
            model, base = self.pick([*COLUMNS]), s.ModelSerializer
            names = self.random.sample(
                [*COLUMNS[model]], self.random.randint(2, len(COLUMNS[model]))
            )
            members["Meta"] = type("Meta", (), {"model": model, "fields": ["id", *names]})
            fields = type("Columns", (base,), members)().fields
            values = {name: self.values(fields[name], COLUMNS[model][name]) for name in names}
        for name in "abcde"[: self.random.randint(1, 5) if base is s.Serializer else 0]:
            members[name], values[name] = self.field(name, depth)
        for name in [name for name in values if self.sometimes(self.hooks)]:
            members[f"validate_{name}"] = self.hook(name, self.pick([*values]))
        if self.sometimes(self.hooks):
            members |= self.methods(self.pick([*values]))

        def data():
            row = {name: make() for name, make in values.items()}
            row = {name: value for name, value in row.items() if not self.sometimes(self.wrong)}
            return self.pick(ODD) if self.sometimes(self.wrong / 4) else row

        cls = type("Random", (*self.mixins, base), members)
        return cls, data

    def field(self, name, depth):
        if not (depth and self.sometimes(0.3)):
            make, values = self.pick(self.kinds)
            field = self.with_options(make, name)
            if not accepted(field, values):
                return self.field(name, depth)
            return field, self.values(field, values)
        cls, data = self.serializer(depth - 1)
        options = self.pick([{}, {}, {"required": False}, {"allow_null": True}])
        if self.sometimes(0.5):
            # What a hook or a null gives could not be merged into the outer data.
            flat = options if self.hooks else {"source": "*"}
            return cls(**self.pick([options, flat])), data
        field = cls(
            many=True, **options | self.pick([{}, {"allow_empty": False}, {"max_length": 2}])
        )
        lengths = [0, 1, 5] if self.wrong else [1, 2]
        return field, self.or_odd(lambda: [data() for _ in range(self.pick(lengths))], ODD)

    def values(self, field, likely):
        """A maker of values for a field. Unless some are to be wrong, it accepts them all."""
        usual = likely if self.wrong else accepted(field, likely)
        odd = ODD_FOR_QUERIES if makes_queries(field) else ODD
        return self.or_odd(lambda: self.pick(usual), odd)

    def or_odd(self, make, odd):
        return lambda: self.pick(odd) if self.sometimes(self.wrong) else make()

    def with_options(self, make, name):
        try:
            return make(**self.options(name))
        except AssertionError:  # DRF refuses some combinations.
            return make()

    def hook(self, name, other):
        action = self.pick(["keep", "keep", "raise", "django", "skip", "change", "zone", "tenant"])

        def hook(serializer, value):
            noted(name, value, serializer.field_name, serializer.root.partial)
            is_due = len(calls) % 3 == 0
            if is_due and not self.is_careful and action in ("raise", "django", "skip"):
                raise {
                    "raise": s.ValidationError,
                    "django": DjangoValidationError,
                    "skip": SkipField,
                }[action]("No.")
            if action == "change" and other in serializer.fields:
                serializer.fields[other].allow_null = serializer.fields[other].read_only = is_due
            if action == "zone":
                timezone.activate("Asia/Kolkata" if is_due else "Africa/Cairo")
            if action == "tenant":
                tenant.set("b" if is_due else "a")
            if self.mixins:
                kit.ensure(self.is_careful or len(calls) % 5)
            return value if isinstance(serializer, s.ModelSerializer) else [value]

        return hook

    def methods(self, name):
        def init(serializer, *args, **kwargs):
            super(type(serializer), serializer).__init__(*args, **kwargs)
            noted("init")
            serializer.fields[name].required = False

        def remove(serializer, *args, **kwargs):
            super(type(serializer), serializer).__init__(*args, **kwargs)
            serializer.fields.pop(name)

        def get_fields(serializer):
            noted("get_fields")
            return dict(reversed(super(type(serializer), serializer).get_fields().items()))

        def to_internal_value(serializer, data):
            noted("to_internal_value", data)
            return super(type(serializer), serializer).to_internal_value(data)

        def validate(serializer, attrs):
            noted("validate", attrs)
            if len(calls) % 4 == 0 and not self.is_careful:
                raise s.ValidationError({name: "No."})
            return attrs

        crossing = (
            [{"check": cross_check(name)(lambda _, attrs: noted("cross", attrs))}]
            if self.mixins
            else []
        )
        others = [{"get_fields": get_fields}, {"to_internal_value": to_internal_value}, *crossing]
        return self.pick([{}, {"validate": validate}]) | self.pick(
            [{}, {"__init__": init}, {"__init__": remove}, *others]
        )


@pytest.mark.parametrize("mixins", [(), (AggregateValidationMixin,)], ids=["all", "mixin"])
@pytest.mark.parametrize("seed", SEEDS)
def test_compiled_serializers_give_what_drf_gives(seed, mixins, stored, settings):
    settings.USE_TZ = seed % 5 != 1
    settings.REST_FRAMEWORK = [
        {},
        {"NON_FIELD_ERRORS_KEY": "all", "DATE_INPUT_FORMATS": ["%d.%m.%Y"]},
        {"LIST_SERIALIZER_ERRORS_AS_DICT": False},
    ][seed % 3]
    passed = 0
    for number in range(PAYLOADS):
        maker = Maker(f"{seed} {number}", mixins, is_careful=number % 2 == 0)
        cls, data = maker.serializer(depth=2)
        count = maker.pick([None, None, 2, 4, 12])
        payload = data() if count is None else [data() for _ in range(count)]
        options = {"partial": maker.sometimes(0.2), "many": count is not None}
        language, zone = maker.pick(["en", "de"]), maker.pick(["UTC", "Europe/Berlin"])

        def make():
            translation.activate(language)  # noqa: B023
            timezone.activate(zone)  # noqa: B023
            tenant.set("a")
            return cls(data=payload, **options)  # noqa: B023

        with translation.override(None), timezone.override(None):
            found = same_both_ways(make, calls, "mixin" if mixins else "all")
        tenant.set("a")
        passed += found[1] in ([], ("list", []))
    assert passed >= PAYLOADS / 3  # Or the payloads prove little.


def test_a_copied_field_outlives_its_original():
    class Tags(s.ListField):  # A new class, whose instances keep their values inline.
        def __init__(self):
            self.error_messages, self.child = {"wrong": []}, s.IntegerField()
            self.child.parent = self

    clone = copier_of(Tags(), Tags())
    gc.collect()
    assert clone().error_messages == {"wrong": []}
