"""With the mixin: repeats within a payload, overflows, and the model's own judgement."""

import pytest
from django.db import connection
from rest_framework import serializers as s
from rest_framework.validators import UniqueValidator

from mindoff_validation import SchemaError
from mindoff_validation.drf import AggregateValidationMixin, SchemaSerializer

from ..conftest import faults_of, model_serializer, not_on_mariadb
from ..models import Colour, Crate, Seat, Slot, Stay

pytestmark = pytest.mark.usefixtures("stored", "each_mode")


@pytest.fixture(params=["mixin", "none"])
def each_mode(request, configure):
    configure(COMPILE_SERIALIZERS=request.param)


def many(serializer, rows):
    return faults_of(serializer(data=rows, many=True))


@pytest.mark.parametrize("padding", [0, 60])
def test_a_repeat_fails_on_the_later_item_beside_other_faults(padding):
    rows = [{"code": "a", "count": "x"}, {"code": "b"}, {"code": " a", "count": "x"}, {"code": "b"}]
    rows += [{"code": str(number)} for number in range(padding)]
    assert many(model_serializer(Crate, ["code", "count"]), rows) == [
        *[("[0].count", "invalid"), ("[2].code", "unique")],
        *[("[2].count", "invalid"), ("[3].code", "unique")],
    ]


def test_a_combination_and_its_nulls():
    rows = [
        {"colour": colour, "label": label} for colour, label in [(1, "a"), (2, "a"), ("1", "a")]
    ]
    rows += [{"colour": 1, "label": None}] * 2
    assert many(model_serializer(Slot, ["colour", "label"]), rows) == [("[2]", "unique")]


@not_on_mariadb("unique constraint with a condition")
def test_a_condition_counts_as_in_the_database():
    held = [False, None, True, None, False, True]
    rows = [{"number": 1, "guest": "a", "is_held": each} for each in held]
    assert many(model_serializer(Seat, ["number", "guest", "is_held"]), rows) == [
        ("[5].guest", "unique")
    ]
    assert many(model_serializer(Seat, ["guest"]), [{"guest": "a"}] * 2) == [
        ("[1].guest", "unique")
    ]


@not_on_mariadb("index on an expression")
def test_letter_case_where_a_constraint_ignores_it():
    rows = [{"nickname": "Al"}, {"nickname": "aL"}]
    assert many(model_serializer(Seat, ["nickname"]), rows) == [("[1].nickname", "unique")]


def test_letter_case_where_a_validator_ignores_it():
    rows = [{"nickname": "Al"}, {"nickname": "aL"}]
    field = s.CharField(
        source="name", validators=[UniqueValidator(Colour.objects, lookup="iexact")]
    )
    assert many(
        type("Plain", (AggregateValidationMixin, s.Serializer), {"nickname": field}), rows
    ) == [("[1].nickname", "unique")]


def test_nested_lists():
    slots = model_serializer(
        Slot, ["seats"], seats=model_serializer(Seat, ["number", "nickname"])(many=True)
    )
    rows = [
        {"seats": [{"number": 1, "nickname": "a"}, {"number": 1}]},
        {"seats": [{"number": 1}, {"number": 2, "nickname": "a"}]},
    ]
    repeated = [("[0].seats[1].number", "unique")]
    if connection.features.supports_expression_indexes:
        repeated.append(("[1].seats[1].nickname", "unique"))
    assert many(slots, rows) == repeated
    again = slots()
    assert again.run_validation(rows[1]) == again.run_validation(rows[1])


def test_a_removed_validator_lets_values_repeat():
    lenient = model_serializer(Crate, ["code"], {"extra_kwargs": {"code": {"validators": []}}})
    assert many(lenient, [{"code": "a"}] * 2) == []


def test_an_overflow_is_that_fields_failure(settings):
    settings.TIME_ZONE = "America/New_York"

    class Form(AggregateValidationMixin, s.Serializer):
        at = s.DateTimeField()
        times = s.ListField(child=s.DateTimeField())
        price = s.DecimalField(None, 2)
        colour = s.PrimaryKeyRelatedField(queryset=Colour.objects)
        own = s.IntegerField(required=False, validators=[lambda number: 1 / number])

    last = "9999-12-31T23:59:59"
    data = {
        "at": last,
        "times": ["2030-01-01T00:00", last],
        "price": "1e40",
        "colour": float("inf"),
    }
    assert faults_of(Form(data=data)) == [
        (name, "overflow") for name in ("at", "times[1]", "price", "colour")
    ]
    with pytest.raises(ZeroDivisionError):
        Form(data={"own": 0}).is_valid()


Stays = model_serializer(
    Stay,
    ["guest", "nights", "beds", "notes"],
    {"full_clean": True},
    guest=s.CharField(source="name"),
)
BAD = {"guest": "bad", "nights": 13, "beds": 14}
EVERY_FAULT = [("guest", "not_equal"), ("beds", "invalid"), (None, "constraint")]


def test_full_clean_reports_clean_and_the_constraints():
    assert faults_of(Stays(data=BAD)) == EVERY_FAULT
    assert many(Stays, [{"guest": "a"}] * 5 + [BAD])[-1] == ("[5]", "constraint")
    good = Stays(data={"guest": "a", "notes": []})
    assert (faults_of(good), good.validated_data) == ([], {"name": "a", "notes": []})


def test_full_clean_judges_what_passed_beside_what_failed():
    found = faults_of(Stays(data=BAD | {"beds": "x"}))
    assert found == [("beds", "invalid"), ("guest", "not_equal"), (None, "constraint")]
    assert faults_of(Stays(data={"guest": "a", "nights": "x", "beds": 5})) == [
        ("nights", "invalid")
    ]


def test_full_clean_on_an_update_never_changes_the_instance():
    stay = Stay.objects.create(name="a", nights=5, beds=3)
    before = repr(vars(stay))
    assert faults_of(Stays(stay, data=BAD)) == EVERY_FAULT
    assert faults_of(Stays(stay, data={"nights": 2}, partial=True)) == [("beds", "invalid")]
    assert faults_of(Stays(stay, data={"nights": "x", "beds": 9}, partial=True)) == [
        ("nights", "invalid")
    ]
    assert faults_of(Stays(stay, data={"beds": 4}, partial=True)) == []
    assert repr(vars(stay)) == before


def test_full_clean_sees_what_validate_gives_and_reports_a_taken_value_once():
    unlucky = type("Unlucky", (Stays,), {"validate": lambda self, attrs: attrs | {"nights": 13}})
    assert faults_of(unlucky(data={"guest": "a"})) == [(None, "constraint")]
    Seat.objects.create(slot=Slot.objects.get(), number=1, nickname="al")
    seats = model_serializer(Seat, ["slot", "number", "nickname"], {"full_clean": True})
    data = {"slot": Slot.objects.get().pk, "number": 1, "nickname": "AL"}
    assert faults_of(seats(data=data)) == [(None, "unique")] * 2


def test_full_clean_where_it_could_not_run():
    with pytest.raises(SchemaError, match="ModelSerializer"):
        type(
            "Wrong",
            (SchemaSerializer,),
            {"Meta": type("Meta", (), {"schema": {}, "full_clean": True})},
        )
