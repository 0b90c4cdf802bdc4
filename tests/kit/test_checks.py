import inspect
import itertools
import re
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

import pytest
from django.db import DatabaseError

from example_project.orders.models import Order
from mindoff_validation import MindoffValidationError, MindoffValidator, ValidationError
from mindoff_validation import mo_validation_kit as kit

NAN, INF = float("nan"), float("inf")
HERE, NOWHERE = __file__, __file__ + ".absent"

# check, operands that pass, operands that fail, native exception
CHECKS = [
    ("equal", {"left": 1, "right": 1}, (1, 2), ValueError),
    ("not_equal", {"left": 1, "right": 2}, (1, 1), ValueError),
    ("same", {"left": None, "right": None}, ([], []), ValueError),
    ("not_same", {"left": [], "right": []}, (None, None), ValueError),
    ("greater", {"left": 2, "right": 1}, (1, 1), ValueError),
    ("greater_equal", {"left": 1, "right": 1}, (0, 1), ValueError),
    ("lesser", {"left": 1, "right": 2}, (1, 1), ValueError),
    ("lesser_equal", {"left": 1, "right": 1}, (2, 1), ValueError),
    ("count_equal", {"left": [1, 2, 2], "right": (2, 1, 2)}, ([1, 1], [1]), ValueError),
    ("count_not_equal", {"left": [1, 1], "right": [1]}, ("ab", "ba"), ValueError),
    ("in_range", {"value": 1, "min_value": 1, "max_value": 1}, (3, 1, 2), ValueError),
    ("not_in_range", {"value": 3, "min_value": 1, "max_value": 2}, (2, 1, 2), ValueError),
    ("almost_equal", {"left": 1.0, "right": 1.0 + 1e-6, "tol": 1e-6}, (1, 2, 0.5), ValueError),
    ("not_almost_equal", {"left": 1, "right": 2, "tol": 0.5}, (1, 1.5, 0.5), ValueError),
    ("truthy", {"value": "a"}, ("",), ValueError),
    ("falsey", {"value": 0}, (1,), ValueError),
    ("finite", {"value": 1.5}, (INF,), ValueError),
    ("type", {"value": 1, "typ": int}, ("1", int), TypeError),
    ("not_type", {"value": "1", "typ": int}, (1, int), TypeError),
    ("subclass", {"cls": bool, "parent": int}, (str, int), TypeError),
    ("not_subclass", {"cls": str, "parent": int}, (bool, int), TypeError),
    ("in", {"value": 1, "container": [1]}, (2, [1]), LookupError),
    ("in", {"value": 1, "container": {1: 2}}, (2, {1: 2}), KeyError),
    ("not_in", {"value": 2, "container": [1]}, (1, [1]), LookupError),
    ("not_in", {"value": 2, "container": {1: 2}}, (1, {1: 2}), KeyError),
    ("regex", {"value": "ab", "pattern": re.compile("[a-z]+")}, ("ab\n", "[a-z]+$"), ValueError),
    ("not_regex", {"value": "ab1", "pattern": "[a-z]+"}, ("ab", "[a-z]+"), ValueError),
    ("path", {"path": HERE}, (NOWHERE,), FileNotFoundError),
    ("not_path", {"path": NOWHERE}, (HERE,), FileExistsError),
    ("not_none", {"value": 0}, (None,), ValueError),
    ("email", {"value": "ada@example.com"}, ("ada",), ValueError),
    ("past", {"moment": date.min}, (date.max,), ValueError),
    ("future", {"moment": datetime.max}, (datetime.min,), ValueError),
    ("age", {"born": date(1990, 1, 1), "min_years": 18}, (date.max, 0), ValueError),
    ("phone", {"value": "+14155552671"}, ("1",), ValueError),
]


class Array:
    """Compares item by item, as NumPy's arrays do."""

    def __eq__(self, other):
        return [False, False]

    __gt__ = __eq__


def outcome(name, *operands):
    """True, or the name of the native exception."""
    passed = getattr(kit, f"ensure_{name}")(*operands, is_aggregate=True)
    return passed or kit.finalize(return_mode="list")[0]["type"]


@pytest.mark.parametrize(("name", "good", "bad", "native"), CHECKS)
def test_each_check_in_each_mode(name, good, bad, native):
    check = getattr(kit, f"ensure_{name}")
    context = dict(zip(good, bad, strict=True))
    assert check(**good) is True

    with pytest.raises(MindoffValidationError) as raised:
        check(*bad, msg="no", code="MINE")
    assert (raised.value.code, raised.value.message, str(raised.value)) == ("MINE", "no", "no")
    assert raised.value.data == {"type": native.__name__, "message": "no", "context": context}

    with pytest.raises(native) as raised:
        check(*bad, code="MINE", is_exception=True)
    assert (raised.type, raised.value.code) == (native, "MINE")

    assert check(*bad, msg="100%s", field="a[0].b", is_aggregate=True, is_exception=True) is None
    assert kit.finalize(return_mode="list") == [
        {
            "type": native.__name__,
            "code": "VALIDATION_ERR",
            "message": "100%s",
            "context": context,
            "field": "a[0].b",
            "rule": name,
        }
    ]


@pytest.mark.parametrize(
    ("name", "operands"),
    [
        *[(f"ensure_{name}", bad) for name, _, bad, _ in CHECKS],
        ("ensure", (False,)),
        ("ensure_greater", ("a", 1)),
        ("ensure_valid", ("a", "int")),
        ("ensure_length", ("a", 2)),
        ("ensure_exists", (Order.objects.none(),)),
    ],
)
def test_rule_names_the_failure(name, operands):
    with pytest.raises(MindoffValidationError) as raised:
        getattr(kit, name)(*operands, rule="in_stock")
    assert [failure.rule for failure in raised.value.failures] == ["in_stock"]


def test_every_check_is_covered_and_spells_out_its_options():
    names = {name for name in dir(MindoffValidator) if name.startswith("ensure")}
    in_test_rule_checks = {"ensure_valid", "ensure_length", "ensure_exists"}
    assert names == {"ensure", *in_test_rule_checks, *(f"ensure_{row[0]}" for row in CHECKS)}
    assert len(names) == 37
    for name in names:
        parameters = inspect.signature(getattr(kit, name)).parameters.values()
        assert {p.name: p.default for p in parameters if p.kind is p.KEYWORD_ONLY} == {
            "msg": None,
            "code": "VALIDATION_ERR",
            "field": None,
            "rule": None,
            "is_exception": False,
            "is_aggregate": False,
        }


@pytest.mark.parametrize(
    ("make", "equal"),
    [
        (lambda: ([1], (1,)), True),
        (lambda: (iter([1, 2]), iter([1, 2])), True),
        (lambda: ({0, 8}, {8, 0}), True),
        (lambda: ({0, 8}, [8, 0]), True),
        (lambda: ({0, 8}, [8, 0, 0]), False),
        (lambda: ([1, 2], [2, 1]), False),
        (lambda: ([None], []), False),
        (lambda: ("ab", ["a", "b"]), False),
        (lambda: ({"a": 1}, {"a": 2}), False),
        (lambda: ({"a": 1}, ["a"]), False),
        (lambda: (itertools.count(), [0]), False),
        (lambda: (NAN, NAN), False),
    ],
)
def test_not_equal_is_the_inverse_of_equal(make, equal):
    assert (outcome("equal", *make()) is True) is equal
    assert (outcome("not_equal", *make()) is True) is not equal


@pytest.mark.parametrize(
    ("names", "operands"),
    [
        ("greater greater_equal lesser lesser_equal", ("a", 1)),
        ("equal not_equal greater", (Array(), 1)),
        ("equal not_equal", ([Array()], [1])),
        ("in_range not_in_range", (0, 1, "z")),
        ("in not_in", (1, None)),
        ("in not_in", ([], {1})),
        ("count_equal count_not_equal", ([[]], [[]])),
        ("count_equal count_not_equal", (None, [])),
        ("regex not_regex", (5, r"\d")),
        ("almost_equal not_almost_equal", ("1", 1)),
        ("subclass not_subclass", (1, int)),
        ("type not_type", (1, "int")),
        ("path not_path", (0,)),
        ("path not_path", ("a\0",)),
        ("finite", ("1",)),
    ],
)
def test_what_cannot_be_checked_fails_a_check_and_its_negation(names, operands):
    assert {outcome(name, *operands) for name in names.split()} == {"TypeError"}


@pytest.mark.parametrize(
    ("name", "operands", "expected"),
    [
        ("finite", (Decimal("1e999"),), True),
        ("finite", (Fraction(10**400, 3),), True),
        ("finite", (10**400,), True),
        ("finite", (Decimal("sNaN"),), "ValueError"),
        ("in_range", (NAN, 0, 1), "ValueError"),
        ("not_in_range", (NAN, 0, 1), "ValueError"),
        ("not_in_range", (Decimal("NaN"), 0, 1), "ValueError"),
        ("almost_equal", (1e12, 1e12 + 500, 0.01), "ValueError"),
        ("almost_equal", (Decimal("1"), Decimal("1.000001")), True),
        ("almost_equal", (Decimal("1.1"), 1.0, 0.1), True),
        ("almost_equal", (10**400, 10**400 + 1), "ValueError"),
        ("almost_equal", (Fraction(1, 3), 0.3333333), True),
        ("almost_equal", (INF, INF), True),
        ("almost_equal", (datetime(2025, 1, 1), datetime(2025, 1, 2), timedelta(1)), True),
        ("not_almost_equal", (NAN, 1), "ValueError"),
        ("path", ("",), "FileNotFoundError"),
    ],
)
def test_awkward_operands(name, operands, expected):
    assert outcome(name, *operands) == expected


def test_ensure_takes_a_value_or_a_callable():
    assert kit.ensure("yes") is kit.ensure(lambda: 1) is True
    with pytest.raises(ValidationError):
        kit.ensure(lambda: 0, is_exception=True)
    with pytest.raises(PermissionError):
        kit.ensure(False, PermissionError, is_exception=True)
    with pytest.raises(MindoffValidationError, match="no"):
        kit.ensure(False, MindoffValidationError, msg="no", is_exception=True)


def test_ensure_chains_what_the_callable_raised():
    with pytest.raises(MindoffValidationError) as raised:
        kit.ensure(lambda: 1 / 0)
    assert isinstance(raised.value.__cause__, ZeroDivisionError)
    with pytest.raises(MindoffValidationError) as raised, kit.aggregate():
        kit.ensure(lambda: 1 / 0)
    assert isinstance(raised.value.__cause__, ZeroDivisionError)


async def agree():
    return True


@pytest.mark.parametrize("make", [lambda: agree, agree, lambda: lambda: agree()])
def test_ensure_refuses_what_it_would_have_to_await(make):
    with pytest.raises(TypeError, match="async"):
        kit.ensure(make(), is_aggregate=True)


def test_ensure_refuses_a_generator():
    with pytest.raises(TypeError, match="all"):
        kit.ensure(number > 0 for number in [0])


def test_a_passing_membership_check_is_one_lookup():
    calls = []

    class Huge:
        def __contains__(self, item):
            return not calls.append("contains")

        def __repr__(self):
            return calls.append("repr")

    kit.ensure_in(5, Huge())
    assert calls == ["contains"]


@pytest.mark.django_db
def test_wording_a_failure_runs_no_query(django_assert_num_queries):
    with django_assert_num_queries(0), pytest.raises(MindoffValidationError) as raised:
        kit.ensure_type(Order.objects.all(), list)
    with django_assert_num_queries(0):
        assert "expected type" in repr(raised.value) + repr(raised.value.args)


@pytest.mark.django_db
def test_a_database_error_is_not_the_clients_fault():
    with pytest.raises(DatabaseError):
        kit.ensure_truthy(Order.objects.raw("select * from nowhere"))
