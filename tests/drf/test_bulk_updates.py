"""`Meta.match_by` pairs each item of a list with its row."""

import pytest
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from rest_framework import generics
from rest_framework import serializers as s
from rest_framework.response import Response
from rest_framework.test import APIRequestFactory

from mindoff_validation import SchemaError, cross_check
from mindoff_validation.drf import AggregateValidationMixin
from mindoff_validation.drf.discovery import unread_options

from ..conftest import faults_of, model_serializer
from ..models import Club, Colour, Player, Seat, Shelf, Slot

FIELDS = ["id", "token", "email", "number", "nickname", "age"]


@pytest.fixture(autouse=True, params=["none", "mixin", "all"])
def compiles(request, configure):
    configure(COMPILE_SERIALIZERS=request.param)
    return request.param


@pytest.fixture
def rows(db):
    """Three players of one club, and one of another."""
    ours, theirs = Club.objects.create(code="a"), Club.objects.create(code="b")
    return [
        Player.objects.create(club=club, email=f"p{n}", number=n, nickname=f"N{n}")
        for n, club in enumerate([ours, ours, ours, theirs])
    ]


def players(meta=(), fields=FIELDS, **members):
    return model_serializer(Player, fields, {"match_by": "id", **dict(meta)}, **members)


def patch(data, cls=None, instance=None):
    instance = Player.objects.filter(club__code="a") if instance is None else instance
    return (cls or players())(instance, data=data, many=True, partial=True)


def ages():
    return [*Player.objects.order_by("pk").values_list("age", flat=True)]


@pytest.mark.parametrize("key", ["id", "token", "email"])
@pytest.mark.parametrize(
    "given", [lambda rows: rows, lambda rows: rows.all(), list, lambda rows: rows[:3]]
)
def test_each_item_updates_its_own_row(rows, key, given):
    data = [{key: str(getattr(rows[n], key)), "nickname": f"n{n}", "age": 30 + n} for n in (2, 0)]
    cls = players({"match_by": key, "full_clean": True})
    serializer = patch(data, cls, given(Player.objects.order_by("pk")))
    assert faults_of(serializer) == []
    assert serializer.save() == [rows[2], rows[0]]
    assert ages() == [30, 20, 32, 20]
    assert [each["age"] for each in serializer.data] == [32, 30]


def test_a_serializer_without_any_other_check_is_matched_too(db):
    shelf = Shelf.objects.create()
    cls = model_serializer(Shelf, ["id", "name"], {"match_by": "id"})
    serializer = cls(Shelf.objects, data=[{"id": shelf.pk}, {"id": 0}, {}], many=True)
    assert faults_of(serializer) == [("[1].id", "exists"), ("[2].id", "required")]


@pytest.mark.parametrize("key", ["id", "token", "email"])
def test_an_odd_key_is_an_unknown_one(rows, key):
    odd = [0, -1, 2**31, 2**63, 10**5000, "9" * 5000, 1.5, float("inf"), float("nan"), True]
    odd += [[rows[0].pk], {"pk": 1}, "x", "\0", "\ud800", "²", "P0", getattr(rows[3], key)]
    serializer = patch([{key: each} for each in odd], players({"match_by": key}))
    assert faults_of(serializer) == [(f"[{n}].{key}", "exists") for n in range(len(odd))]


def test_a_missing_or_repeated_key_is_that_items_failure(rows):
    pk = rows[0].pk
    data = [{"id": pk}, {"id": str(pk)}, {}, {"id": None}, 7, {"id": rows[1].pk, "age": "x"}]
    assert faults_of(patch(data)) == [
        *[("[1].id", "unique"), ("[2].id", "required"), ("[3].id", "required")],
        *[("[4]", "invalid"), ("[5].age", "invalid")],
    ]


def test_a_key_that_several_rows_have_names_none(rows):
    Player.objects.filter(pk=rows[3].pk).update(number=0)
    serializer = patch(
        [{"number": 0}, {"number": 1}], players({"match_by": "number"}), Player.objects
    )
    assert faults_of(serializer) == [("[0].number", "unique")]


def test_two_items_cannot_swap_a_unique_value(rows):
    data = [{"id": rows[n].pk, "email": email} for n, email in enumerate(["p1", "p0", "p2"])]
    assert faults_of(patch(data)) == [("[0].email", "unique"), ("[1].email", "unique")]


def test_hooks_and_cross_checks_see_the_items_own_row(rows):
    seen = []

    def validate_age(self, age):
        seen.append((self.instance, self.initial_data["age"]))
        return age

    @cross_check("age", "number")
    def both(self, attrs):
        seen.append(attrs["number"])

    cls = players(validate_age=validate_age, both=both)
    assert patch([{"id": rows[n].pk, "age": 30 + n} for n in (2, 1)], cls).is_valid()
    assert seen == [(rows[2], 32), 2, (rows[1], 31), 1]


def test_rows_and_unique_values_are_asked_for_at_once(rows, compiles):
    club = rows[0].club
    Player.objects.bulk_create(Player(club=club, email=f"m{n}", number=n) for n in range(9, 99))
    data = [{"id": p.pk, "email": p.email, "number": p.number + 100} for p in club.players.all()]
    with CaptureQueriesContext(connection) as queries:
        assert patch(data, players(fields=["id", "number"])).is_valid()
    assert len(queries) == 1
    with CaptureQueriesContext(connection) as queries:
        assert patch(data, players(fields=["id", "club", "email", "number"])).is_valid()
    assert len(queries) == 3 or compiles == "none"


def test_a_failed_save_changes_no_row(rows):
    def update(self, instance, validated_data):
        assert validated_data == {"age": 40}
        if instance == rows[1]:
            raise RuntimeError
        return s.ModelSerializer.update(self, instance, validated_data)

    serializer = patch([{"id": row.pk, "age": 40} for row in rows[:2]], players(update=update))
    assert serializer.is_valid()
    with pytest.raises(RuntimeError):
        serializer.save()
    assert ages() == [20] * 4


class Reversing(s.ListSerializer):
    def validate(self, attrs):
        return attrs[::-1]


class Updating(s.ListSerializer):
    def update(self, instance, validated_data):
        return [instance.filter(pk=each["id"]).update(age=50) for each in validated_data]


@pytest.mark.parametrize(("cls", "expected"), [(Reversing, [30, 31]), (Updating, [50, 50])])
def test_a_list_class_of_the_users_keeps_its_methods(rows, cls, expected):
    data = [{"id": rows[n].pk, "age": 30 + n} for n in (0, 1)]
    serializer = patch(data, players({"list_serializer_class": cls}))
    assert serializer.is_valid()
    serializer.save()
    assert ages() == [*expected, 20, 20]


def test_a_generic_view_updates_what_its_queryset_allows(rows):
    class View(generics.GenericAPIView):
        queryset = Player.objects.filter(club__code="a")
        serializer_class = players()
        authentication_classes = permission_classes = ()

        def put(self, request):
            serializer = self.get_serializer(self.get_queryset(), data=request.data, many=True)
            serializer.is_valid(raise_exception=True)
            serializer.save()
            return Response(serializer.data)

    @transaction.atomic  # DRF marks the transaction of a failed request for rollback.
    def put(pk):
        data = [{"id": pk, "email": "p0", "age": 33}]
        return View.as_view()(APIRequestFactory().put("/", data, format="json"))

    assert put(rows[0].pk).status_code == 200
    assert put(rows[3].pk).status_code == 400
    assert put(rows[3].pk).data == put(0).data
    assert ages() == [33, 20, 20, 20]


def clubs(child, meta=()):
    return model_serializer(Club, ["id", "code", "players"], meta, players=child(many=True))


@pytest.mark.parametrize("list_class", [s.ListSerializer, Reversing])
@pytest.mark.parametrize("has_mixin", [True, False])
def test_nested_items_are_their_parents_rows_or_new(rows, list_class, has_mixin):
    cls = clubs(players({"list_serializer_class": list_class}))
    if not has_mixin:
        members = {"Meta": cls.Meta, "players": cls._declared_fields["players"]}
        cls = type("Plain", (s.ModelSerializer,), members)

    def sent(*items):
        return cls(rows[0].club, data={"players": [*items]}, partial=True)

    own, new = {"id": rows[0].pk, "email": "p0"}, {"email": "new"}
    for _ in range(2):
        good = sent(own, new)
        assert faults_of(good) == []
        assert sorted(good.validated_data["players"], key=len) == [new, own]
    assert faults_of(sent({"id": rows[3].pk}, {"id": 0}, {"email": "p1"}, {"age": "x"})) == [
        *[("players[0].id", "exists"), ("players[1].id", "exists")],
        *[("players[2].email", "unique"), ("players[3].age", "invalid")],
        ("players[3].email", "required"),
    ]


def test_each_parent_of_a_bulk_update_has_its_own_rows(rows):
    items = [{"id": rows[0].pk, "email": "p0"}, {"id": rows[3].pk, "email": "p3"}]
    data = [{"id": rows[n].club_id, "players": items} for n in (0, 3)]
    assert faults_of(patch(data, clubs(players(), {"match_by": "id"}), Club.objects.all())) == [
        ("[0].players[1].id", "exists"),
        ("[1].players[0].id", "exists"),
    ]


def test_a_new_parent_has_no_rows(rows):
    data = {"code": "c", "players": [{"id": rows[0].pk, "email": "new"}]}
    assert faults_of(clubs(players())(data=data)) == [("players[0].id", "exists")]
    assert faults_of(clubs(players({"match_by": "email"}))(data=data)) == []


def test_without_rows_a_list_creates(db):
    cls = model_serializer(Colour, ["id", "name"], {"match_by": "id"})
    serializer = cls(data=[{"name": "red"}], many=True)
    assert serializer.is_valid()
    assert serializer.save() == [Colour.objects.get()]


def test_without_match_by_an_item_with_its_key_does_not_collide_with_itself(rows):
    meta = {"full_clean": True}
    child = model_serializer(Player, ["id", "club", "nickname"], meta, id=s.IntegerField())
    items = [{"id": rows[n].pk, "club": rows[n].club_id, "nickname": f"n{n * 2}"} for n in (0, 1)]
    serializer = clubs(child)(rows[0].club, data={"code": "a", "players": items})
    assert faults_of(serializer) == [("players[1]", "unique")]


@pytest.mark.parametrize("name", ["age", "locker", "nothing", "", True, ["id"], "club__code"])
def test_a_key_that_is_no_unique_field_is_refused_at_definition(name):
    with pytest.raises(SchemaError, match="match_by"):
        players({"match_by": name})


@pytest.mark.parametrize(
    "make",
    [
        lambda: patch([], players(fields=["age"])),
        lambda: patch([], players(id=s.SerializerMethodField())),
        lambda: patch([], instance=Player()),
        lambda: type("Own", (s.Serializer,), {"all": s.ListField(child=players()())})(
            data={"all": [{}]}
        ),
    ],
)
def test_a_key_that_cannot_be_matched_is_refused_at_first_use(make):
    with pytest.raises(SchemaError):
        make().is_valid()


def test_the_option_without_the_mixin_is_reported():
    cls = type("Plain", (s.ModelSerializer,), {"Meta": players().Meta})
    assert [option for option, _ in unread_options(cls)] == ["match_by"]


def test_a_new_nested_item_is_compared_with_its_parents_rows(db):
    class Seats(AggregateValidationMixin, s.ModelSerializer):
        class Meta:
            model = Seat
            fields = ["id", "number"]
            match_by = "id"
            full_clean = True

    class Slots(AggregateValidationMixin, s.ModelSerializer):
        seats = Seats(many=True)

        class Meta:
            model = Slot
            fields = ["seats"]

    slot = Slot.objects.create(colour=Colour.objects.create(name="teal"))
    Seat.objects.create(slot=slot, number=1)
    assert Slots(slot, data={"seats": [{"number": 2}]}).is_valid()
    assert not Slots(slot, data={"seats": [{"number": 1}]}).is_valid()
