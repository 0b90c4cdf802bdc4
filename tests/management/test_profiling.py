"""`inspect_serializers --data`."""

import inspect
import io
import json
import sys
from contextlib import contextmanager

import pytest
from django.core.management import CommandError, call_command
from rest_framework import serializers as s

from mindoff_validation.drf import AggregateValidationMixin, cross_check

from ..models import Colour, Shelf, tenant


class Coat(AggregateValidationMixin, s.Serializer):
    colour = s.PrimaryKeyRelatedField(queryset=Colour.objects.all())
    layers = s.IntegerField()

    def validate_layers(self, layers):
        Shelf.objects.count()
        return layers

    def validate(self, attrs):
        Colour.objects.filter(name="red").exists()
        return attrs


class Job(AggregateValidationMixin, s.Serializer):
    name = s.CharField()
    coats = Coat(many=True)

    @cross_check("name")
    def is_named(self, attrs):
        Coat(data={"colour": 1, "layers": 1}).is_valid()


class Tenants(s.Serializer):
    name = s.CharField()

    @staticmethod
    def validate_name(name):
        return name

    def validate(self, attrs):
        Shelf.everyones.create(name="left")
        raise s.ValidationError(f"{self.context['user']} of {tenant.get()}")


@contextmanager
def as_ada():
    token = tenant.set("b")
    yield {"user": Colour.objects.create(name="ada").name}
    tenant.reset(token)


COATS = [{"colour": number % 3 + 1, "layers": 1} for number in range(6)]


@pytest.fixture
def profiled(stored, tmp_path):
    def run(name, data, *options):
        file, output = tmp_path / "data.json", io.StringIO()
        file.write_bytes(data if isinstance(data, bytes) else json.dumps(data).encode("utf-8-sig"))
        arguments = (f"{__name__}.{name}", "--data", file, *options)
        call_command("inspect_serializers", *arguments, stdout=output)
        return output.getvalue()

    return run


def steps(output):
    """By its indented name, each step's calls, queries and repeats."""
    rows = output.partition("  step\n")[2].partition("\n\n")[0].splitlines()
    return {row[36:]: [*map(int, row[9:36].split())] for row in rows if row.startswith(" ")}


@pytest.mark.parametrize(("route", "lookups"), [("mixin", [6, 1, 0]), ("none", [6, 6, 3])])
def test_each_step_has_its_queries_on_the_real_route(profiled, configure, route, lookups):
    configure(COMPILE_SERIALIZERS=route)
    tracer = sys.gettrace()
    found = steps(profiled("Coat", COATS))
    assert found["is_valid()"][1] == 12 + lookups[1]
    assert found["  validate_layers()"] == found["  validate()"] == [6, 6, 5]
    assert found["  colour"] in (lookups, [])
    assert "  layers" in found
    assert sys.gettrace() is tracer


def test_identical_queries_have_their_line_through_nested_serializers(profiled):
    output = profiled("Job", {"name": "door", "coats": COATS})
    line = inspect.getsourcelines(Coat.validate)[1] + 1
    assert f"test_profiling.py:{line} in coats.validate()" in output
    assert f"test_profiling.py:{line} in is_named().Coat.validate()" in output
    assert "7 times on default: SELECT ... FROM" in output
    assert steps(output)["  is_named()"][:2] == [1, 3]
    assert output.endswith("The payload is valid.\n")


def test_failures_and_a_partial_update(profiled):
    assert "2 failure(s):\n  name: This field is required." in profiled("Job", {})
    assert profiled("Job", {}, "--partial").endswith("is valid.\n")


def test_a_context(profiled):
    output = profiled("Tenants", {"name": "x"}, "--context", f"{__name__}.as_ada")
    assert "ada of b" in output
    assert steps(output)["  validate_name()"] == [1, 0, 0]
    assert not Colour.objects.filter(name="ada").exists()
    assert not Shelf.everyones.filter(name="left").exists()


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (b"", (), "is not JSON"),
        (b'{"name": }', (), "line 1 column 10"),
        (b'{"name": NaN}', (), "is not JSON"),
        (b'{"name": "\xff"}', (), "is not JSON"),
        (b"[" * 200_000, (), "is not JSON"),
        ({}, ("--data", "nowhere.json"), "Cannot read nowhere.json"),
        ({}, ("--context", "nowhere.context"), "Cannot import"),
        ({}, ("--context", f"{__name__}.COATS"), "must name a function"),
        ({}, ("--context", "builtins.list"), "must be a dict"),
        ({"name": "x"}, (), "KeyError: 'user'.*--context"),
    ],
    ids=range(10),
)
def test_a_mistake_is_named(profiled, data, options, message):
    with pytest.raises(CommandError, match=message):
        profiled("Tenants", data, *options)


@pytest.mark.parametrize("arguments", [("--data", "a.json"), ("--partial",), ("--context", "a.b")])
def test_options_that_need_another(arguments):
    with pytest.raises(CommandError, match="need"):
        call_command("inspect_serializers", *arguments)
