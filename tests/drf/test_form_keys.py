"""A serializer with the mixin reads a form's nested keys as a schema does."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import QueryDict
from rest_framework import serializers as s

from mindoff_validation.drf import AggregateValidationMixin, SchemaSerializer

from ..conftest import faults_of


class Address(s.Serializer):
    city = s.CharField()
    tags = s.ListField(child=s.CharField(), required=False)


class Note(SchemaSerializer):
    class Meta:
        schema = {"text": "str", "tags": "list[str]|optional"}


class Line(s.Serializer):
    amount = s.IntegerField(required=False)
    receipt = s.FileField(required=False)
    tags = s.ListField(child=s.CharField(), required=False)
    to = Address(required=False)
    stops = Address(many=True, required=False)


class MixedLine(AggregateValidationMixin, Line):
    pass


class PlainClaim(s.Serializer):
    lines = Line(many=True, required=False)
    address = Address(required=False)
    note = Note(required=False)
    notes = Note(many=True, required=False)
    tags = s.ListField(child=s.CharField(), required=False)
    grid = s.ListField(child=s.ListField(child=s.IntegerField()), required=False)
    labels = s.DictField(child=s.CharField(), required=False)
    sizes = s.DictField(child=s.ListField(child=s.IntegerField()), required=False)
    homes = s.DictField(child=Address(), required=False)


class Claim(AggregateValidationMixin, PlainClaim):
    pass


class StrictClaim(Claim):
    lines = MixedLine(many=True, required=False)

    class Meta:
        unknown = "reject"


def read(serializer):
    assert serializer.is_valid(), serializer.errors
    data = serializer.validated_data
    # DRF 3.16 gives {} for a DictField that a form lacks.
    return data if isinstance(data, list) else {key: it for key, it in data.items() if it != {}}


def drf_reads(query, partial):
    """DRF 3.16 reads no dict from a form, and no indexed list in a partial update."""
    return bool(read(PlainClaim(data=QueryDict(query), partial=partial)))


@pytest.mark.parametrize("compiled", ["none", "mixin", "all"])
@pytest.mark.parametrize("partial", [False, True])
@pytest.mark.parametrize("claim", [Claim, StrictClaim])
def test_every_spelling(claim, partial, compiled, configure):
    configure(COMPILE_SERIALIZERS=compiled)
    york = {"city": "York"}
    for query, expected in {
        "lines[0].amount=1&lines[1][amount]=2": {"lines": [{"amount": 1}, {"amount": 2}]},
        "lines.0.amount=1": {"lines": [{"amount": 1}]},
        "lines[0].tags=a&lines[0].tags=b": {"lines": [{"tags": ["a", "b"]}]},
        "lines[0][tags][]=a&lines[0][tags][]=b": {"lines": [{"tags": ["a", "b"]}]},
        "lines[0].tags[1]=b&lines[0].tags[0]=a": {"lines": [{"tags": ["a", "b"]}]},
        "lines[0]amount=1&lines[0][to][city]=York": {"lines": [{"amount": 1, "to": york}]},
        "lines[0].stops[0].city=York": {"lines": [{"stops": [york]}]},
        "lines[0]stops[0][city]=York": {"lines": [{"stops": [york]}]},
        "address[city]=York&address.tags[]=a": {"address": york | {"tags": ["a"]}},
        "note[text]=x&note[tags][]=a": {"note": {"text": "x", "tags": ["a"]}},
        "notes[0].text=x": {"notes": [{"text": "x"}]},
        "tags[]=a&tags[]=b": {"tags": ["a", "b"]},
        "grid[0][]=1&grid[0][]=2&grid[1][0]=3": {"grid": [[1, 2], [3]]},
        "labels[a.b]=x&labels.c.d=y": {"labels": {"a.b": "x", "c.d": "y"}},
        "sizes[a][]=1&sizes[b]=2&sizes[b]=3": {"sizes": {"a": [1], "b": [2, 3]}},
        "homes[a][city]=York&homes.b.city=York": {"homes": {"a": york, "b": york}},
    }.items():
        if expected.keys() & {"labels", "sizes", "homes"} and not drf_reads("labels.a=x", partial):
            continue
        if ("tags[1]" in query or "grid" in query) and not drf_reads("tags[0]=a", partial):
            continue
        form = QueryDict(query, mutable=True)
        assert read(claim(data=form, partial=partial)) == expected
        assert form == QueryDict(query)


@pytest.mark.parametrize(
    "query",
    [
        "lines[0]amount=1&lines[3]to.city=York&lines[3]stops[0]city=Hull",
        "lines[0]tags=a&lines[0]tags=b&tags[0]=c",
        "address.city=York&address[city]=Hull",
        "lines[0]amount=1&lines[0].amount=2",
        "tags=a&tags[]=b&labels.a[b]=c&lines.amount=1&lines[=2",
    ],
)
def test_drfs_spellings_keep_their_results(query):
    assert read(Claim(data=QueryDict(query))) == read(PlainClaim(data=QueryDict(query)))


@pytest.mark.parametrize("key", ["lines[0].receipt", "lines[0][receipt]"])
def test_a_file(key):
    form = QueryDict("lines[0]amount=1", mutable=True)
    form[key] = receipt = SimpleUploadedFile("taxi.txt", b"12.00")
    assert read(Claim(data=form)) == {"lines": [{"amount": 1, "receipt": receipt}]}


def test_a_list_as_the_whole_form():
    form = QueryDict("[0].tags=a&[0].tags=b&[1][amount]=2")
    assert read(MixedLine(data=form, many=True)) == [{"tags": ["a", "b"]}, {"amount": 2}]


def test_failures_and_unknown_keys_have_their_paths():
    form = QueryDict("lines[0].amount=x&lines[0][amont]=1&address[city]=York&address[zip]=1")
    assert set(faults_of(StrictClaim(data=form))) == {
        ("lines[0].amount", "invalid"),
        ("lines[0].amont", "unknown"),
        ("address.zip", "unknown"),
    }


@pytest.mark.parametrize("query", ["days[]=1&days[]=2", "days[1]=2&days[0]=1", "days=1&days=2"])
def test_a_field_that_reads_only_a_repeated_key(query):
    class Rota(AggregateValidationMixin, s.Serializer):
        days = s.MultipleChoiceField(choices=[1, 2, 3])

    assert sorted(read(Rota(data=QueryDict(query)))["days"]) == [1, 2]


def test_a_field_that_reads_the_form_by_itself_gets_it_as_it_was_sent():
    class Bracketed(s.ListField):
        def get_value(self, dictionary):
            return dictionary.getlist(f"{self.field_name}[]")

    class Post(AggregateValidationMixin, s.Serializer):
        tags = Bracketed()

    assert read(Post(data=QueryDict("tags[]=a"))) == {"tags": ["a"]}
