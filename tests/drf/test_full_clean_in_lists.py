"""`Meta.full_clean` in a list gives Django's verdicts, with a query for each chunk."""

import random

import pytest
from django.db import connection, models
from django.db.models.functions import Upper
from django.test.utils import CaptureQueriesContext
from rest_framework import serializers as s

from ..conftest import faults_of, model_serializer
from ..models import Club, Player

FIELDS = ["id", "club", "email", "number", "nickname", "locker", "is_active", "age", "height"]


@pytest.fixture(autouse=True)
def stored(db):
    clubs = [Club.objects.create(code=code) for code in ("a", "b")]
    return Player.objects.create(club=clubs[0], email="x", number=1, nickname="Taken", locker="L")


def players(meta=(), **members):
    """Without DRF's validators, so that the model's constraints do the work."""
    options = {"full_clean": True, "validators": [], **dict(meta)}
    options.setdefault("extra_kwargs", {"locker": {"validators": []}})
    club = s.SlugRelatedField("code", queryset=Club.objects.all())
    return model_serializer(Player, FIELDS, options, club=club, **members)


def item(n, **changes):
    usual = {"club": "ab"[n % 2], "email": f"p{n}", "number": n + 2, "nickname": f"N{n}"}
    return usual | {"locker": f"L{n}", "age": 16 + n % 40, "height": 1.5} | changes


def selects(queries):
    return sum(query["sql"].startswith("SELECT") for query in queries)


def test_two_thousand_rows_take_a_few_queries():
    serializer = players()(data=[item(n) for n in range(2000)], many=True)
    with CaptureQueriesContext(connection) as queries:
        assert faults_of(serializer) == []
    assert selects(queries) <= 14


@pytest.mark.parametrize(
    "wrong", [{"nickname": "TAKEN"}, {"locker": "L"}, {"club": "a", "number": 1}, {"age": 15}]
)
def test_a_wrong_row_costs_only_its_own_query(wrong):
    rows = [item(n, **(wrong if n % 50 == 0 else {})) for n in range(500)]
    with CaptureQueriesContext(connection) as queries:
        failed = [field for field, _ in faults_of(players()(data=rows, many=True))]
    assert failed == [f"[{n}]" for n in range(0, 500, 50)]
    assert selects(queries) <= 14 + len(failed)


def test_a_row_outside_the_condition_needs_no_query_of_its_own():
    rows = [item(n, locker="L", is_active=False) for n in range(50)]
    with CaptureQueriesContext(connection) as queries:
        assert faults_of(players()(data=rows, many=True)) == []
    assert selects(queries) <= 9


def changes_one(self, attrs):
    return attrs | {"locker": "L"} if attrs["email"] == "p6" else attrs


def writes_one(self, attrs):
    if attrs["email"] == "p5":
        Player.objects.create(club=attrs["club"], email="new", nickname="n6")
    return attrs


@pytest.mark.parametrize("meta", [{}, {"validators": None, "extra_kwargs": {}}])
@pytest.mark.parametrize(
    ("changes", "members"),
    [
        ({"nickname": "alias"}, {}),
        ({"nickname": "mover"}, {}),
        ({}, {"validate": changes_one}),
        ({}, {"validate": writes_one}),
    ],
)
def test_a_change_during_validation_gets_no_stale_proof(changes, members, meta):
    rows = [item(n, **(changes if n == 6 else {})) for n in range(10)]
    assert faults_of(players(meta, **members)(data=rows, many=True)) == [("[6]", "unique")]


def test_undoing_an_earlier_write_ends_the_proofs(stored):
    before = connection.savepoint()
    stored.delete()

    def validate(self, attrs):
        if attrs["email"] == "p3":
            connection.savepoint_rollback(before)
        return attrs

    rows = [item(n, **({"nickname": "taken"} if n == 6 else {})) for n in range(10)]
    assert faults_of(players(validate=validate)(data=rows, many=True)) == [("[6]", "unique")]


def random_item(rng, n):
    choices = {
        "number": [None, 1, 2, n + 100],
        "nickname": [None, "", "TAKEN", "täken", "taken ", "alias", "É", "é", f"n{n}", f"n{n}"],
        "locker": [None, "", "L", "l", "M", f"k{n}", f"k{n}"],
        "is_active": [None, True, False],
        "age": [None, 0, 1, 15, 16, 30, 2**31 - 1, 2**40],
        "height": [None, 1, 2.5, 2.4999],
    }
    sent = {name: rng.choice(values) for name, values in choices.items() if rng.random() < 0.6}
    return {"club": rng.choice("ab"), "email": f"e{n}", **sent}


# No table has these, and Django checks them all the same.
MORE_CONSTRAINTS = [
    models.UniqueConstraint(fields=["age", "locker"], nulls_distinct=False, name="a"),
    models.UniqueConstraint(Upper("locker"), "age", nulls_distinct=False, name="b"),
    models.UniqueConstraint(Upper("locker"), condition=~models.Q(age=30), name="c"),
    models.CheckConstraint(condition=models.Q(number__lt=900 / models.F("age")), name="d"),
    models.CheckConstraint(condition=~models.Q(locker__in=["M", ""]), name="e"),
]


@pytest.mark.parametrize("seed", range(8))
def test_random_rows_get_the_verdicts_of_unbatched_django(seed, configure, monkeypatch):
    rng = random.Random(seed)
    club = Club.objects.get(code="b")
    rows = [
        Player.objects.create(club=club, email=f"s{n}", number=n, nickname=f"n{n}", locker=f"k{n}")
        for n in range(0, 120, 3)
    ]
    more = rng.sample(MORE_CONSTRAINTS, 2)
    monkeypatch.setattr(Player._meta, "constraints", [*Player._meta.constraints, *more])
    meta = {"match_by": "id"} | ({"validators": None, "extra_kwargs": {}} if seed & 2 else {})
    is_update = seed & 1
    data = [random_item(rng, n) for n in range(80)]
    if is_update:
        data = [random_item(rng, n * rng.choice([2, 3])) for n in range(len(rows))]
        data = [each | {"id": row.pk} for each, row in zip(data, rows, strict=True)]

    def verdicts(compiles):
        configure(COMPILE_SERIALIZERS=compiles, MAX_FAILURES=1000)
        instance = Player.objects.all() if is_update else None
        serializer = players(meta)(instance, data=data, many=True, partial=bool(is_update))
        with CaptureQueriesContext(connection) as queries:
            serializer.is_valid()
        return serializer.errors, selects(queries)

    (expected, unbatched), (errors, batched) = verdicts("none"), verdicts("mixin")
    assert errors == expected
    assert expected
    assert batched < unbatched
