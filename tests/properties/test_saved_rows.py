"""With `full_clean`, what passes is saved as the ORM would save it, and what fails cannot be.

HYPOTHESIS_EXAMPLES deepens the search. `pytest -rP` shows how often each verdict was given.
"""

import random
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace

import hypothesis
import pytest
from django.core.exceptions import ValidationError
from django.db import IntegrityError, transaction

from ..conftest import model_serializer
from . import saved_models as models
from .saved_oracle import (
    Shape,
    Tables,
    check_deferred_constraints,
    outcome_of,
    rolled_back,
    tidy_code,
    tidy_values,
)

pytestmark = pytest.mark.django_db

SEEDS = max(hypothesis.settings().max_examples // 20, 5)  # Each fills the tables anew.
CASES_FOR_A_SEED = 7

# The pools are small, so that values often collide.
CODES = ["a", "b", "c", "d", "e"]
LIMITS = {"limit": [1, 2, 3]}
PAIRS = {"code": CODES[:3], "number": [1, 2]}
SIZES = {"code": ["a"], "number": [1, -1, 2, -2, 3, -3, 4, 5]}
PRICES = ["1.50", "2.00", "2", "3.00", "4", "5"]

KINDS = {
    "unique": Shape(models.UniqueCode, {"code": CODES}),
    "blank": Shape(models.UniqueBlank, {"code": ["", *CODES]}),
    "null": Shape(models.UniqueNull, {"code": [None, "", "a", "b"]}),
    "unique_together": Shape(models.UniqueInFolder, {"code": CODES[:3]}),
    "constraint": Shape(models.UniquePair, PAIRS),
    "condition": Shape(models.UniqueIfFirst, PAIRS),
    "lower": Shape(models.UniqueLower, {"code": ["a", "A", "b", "B", "c"]}),
    "expression": Shape(models.UniqueSize, SIZES),
    "nulls_distinct": Shape(models.UniqueWithNulls, PAIRS | {"number": [None, 1]}),
    "deferred": Shape(models.UniqueAtCommit, {"code": CODES[:3]}),
    "generated": Shape(models.UniqueGenerated, SIZES),
    "unique_for_date": Shape(
        models.UniqueOnDay, {"code": CODES[:3], "day": ["2025-03-04", "2025-04-04"]}
    ),
    "auto_now_add": Shape(models.UniqueOnDayAdded, {"code": CODES}),
    "inheritance": Shape(models.InheritsUnique, {"code": [*"abcdefgh"], "rank": [None, 1, 2, 3]}),
    "composite_key": Shape(models.KeyedByPair, {"code": CODES}),
    "check": Shape(
        models.CheckedPrice, {"code": ["a"], "number": [1, 2, 3], "price": [None, *PRICES[:4]]}
    ),
    "decimal_default": Shape(models.UniquePrice, {"code": ["a"], "price": PRICES}),
    "callable_default": Shape(models.CalledDefault, PAIRS),
    "db_default": Shape(models.DatabaseDefault, PAIRS),
    "field_left_out": Shape(models.UniquePair, {"code": CODES}),
    "hook": Shape(models.UniqueCode, {"code": [*CODES, "a!", "b!"]}, has_hooks=True),
    "validate": Shape(
        models.UniquePair, {"code": ["a", "a!", "b", "c"], "number": [1, 2, 9]}, has_hooks=True
    ),
    "clean_reads_parent": Shape(models.WithinLimit, {"code": ["a"], "number": [1, 2, 3]}),
    "one_to_one": Shape(models.SavedBadge, {"code": CODES, "number": [1, 2, 3]}),
}
PROFILE = Shape(models.SavedProfile, {"code": CODES})


@dataclass(frozen=True)
class Case:
    """One request."""

    shape: Shape
    items: list  # Each has an "id" if it updates a row.
    is_list: bool
    is_update: bool
    given: dict  # For `values=`.
    keeps_validators: bool  # Those that DRF makes for unique rules.


def is_required(model, name):
    column = model._meta.get_field(name)
    return not (column.blank or column.has_default() or column.has_db_default())


def store(rng, kind, **link):
    """Save a row of this kind, unless it breaks a rule."""
    values = tidy_values({name: rng.choice(pool) for name, pool in kind.pools.items()})
    if kind.has_hooks:
        values["code"] = tidy_code(values["code"])
    with suppress(IntegrityError, ValidationError), transaction.atomic():
        row = kind.model.objects.create(**values, **link)
        kind.model.objects.get(pk=row.pk).full_clean()


def fill_tables(rng, kind):
    for code, folder_sizes in zip(rng.sample(CODES, 2), ([3, 2], [1]), strict=True):
        profile = models.SavedProfile.objects.create(code=code) if rng.random() < 0.7 else None
        account = models.SavedAccount.objects.create(profile=profile)
        if kind.model is models.SavedBadge:
            store(rng, kind, account=account)
            continue
        for size in folder_sizes:
            folder = models.SavedFolder.objects.create(account=account)
            for _ in range(size):
                store(rng, kind, folder=folder)


def draw_shape(rng, kind):
    """The kind by itself, or nested in a folder, or in an account's folders."""

    def nested(shape):
        return replace(shape, mode=rng.choice(["replace", "merge"]))

    if kind.model is models.SavedBadge:
        both = {"profile": nested(PROFILE), "badge": nested(kind)}
        return Shape(models.SavedAccount, LIMITS, both)
    # A list is paired by one column, and a folder has no relation to an inheriting model.
    can_nest = kind.model not in (models.KeyedByPair, models.InheritsUnique)
    depth = rng.choice([0, 0, 1, 1, 2]) if can_nest else 0
    if depth == 0:
        return replace(kind, pools=kind.pools | {"folder": keys_of(models.SavedFolder)})
    rows = {f"{kind.model._meta.model_name}_rows": nested(kind)}
    if depth == 1:
        return Shape(models.SavedFolder, LIMITS | {"account": keys_of(models.SavedAccount)}, rows)
    folder = Shape(models.SavedFolder, LIMITS, rows)
    return Shape(models.SavedAccount, LIMITS, {"folders": nested(folder)})


def keys_of(model):
    return [*model.objects.order_by("pk").values_list("pk", flat=True)]


def draw_item(rng, shape, row):
    item = {}
    for name, pool in shape.pools.items():
        is_needed = row is None and is_required(shape.model, name)
        if is_needed or rng.random() < 0.7:
            item[name] = rng.choice(pool)
    for name, child in shape.nested.items():
        if rng.random() < 0.1:
            continue
        own = getattr(row, name, None)
        if shape.model._meta.get_field(name).one_to_one:
            item[name] = draw_item(rng, child, own) if rng.random() < 0.75 else None
            continue
        stored = [*own.order_by("pk")] if own else []
        named = [each for each in stored if rng.random() < 0.75]
        rows = named + [None] * rng.choice([0, 0, 1] if stored else [0, 1, 1, 2])
        item[name] = draw_items(rng, child, rng.sample(rows, len(rows)))
    return item


def draw_items(rng, shape, rows):
    return [draw_item(rng, shape, row) | ({"id": row.pk} if row else {}) for row in rows]


def draw_case(rng, kind):
    shape = draw_shape(rng, kind)
    is_list = rng.random() < 0.4
    count = rng.choice([2, 2 if shape.nested else 3]) if is_list else 1
    stored = [] if shape.model is models.KeyedByPair else [*shape.model.objects.order_by("pk")]
    is_update = bool(stored) and rng.random() < 0.65
    rows = rng.sample(stored, min(count, len(stored))) if is_update else [None] * count
    items = draw_items(rng, shape, rows)
    given = {}
    if "folder" in shape.pools and rng.random() < 0.3:
        given = {"folder": models.SavedFolder.objects.get(pk=rng.choice(shape.pools["folder"]))}
        if rng.random() < 0.5:  # Or else the client sends a folder too, in vain.
            shape = kind
    return Case(shape, items, is_list, is_update, given, keeps_validators=rng.random() < 0.5)


def serializer_class(shape, keeps_validators):
    options = {name: {"required": is_required(shape.model, name)} for name in shape.pools}
    meta = {"full_clean": True, "extra_kwargs": options}
    fields = [*shape.pools, *shape.nested]
    members = {}
    if shape.model is not models.KeyedByPair:
        fields.append("id")
        meta["match_by"] = "id"
    if not keeps_validators:
        meta["validators"] = []
        for option in options.values():
            option["validators"] = []
    if shape.nested:
        meta["save_nested"] = {name: child.mode for name, child in shape.nested.items()}
    for name, child in shape.nested.items():
        is_single = shape.model._meta.get_field(name).one_to_one
        arguments = {"allow_null": True} if is_single else {"many": True}
        members[name] = serializer_class(child, keeps_validators)(required=False, **arguments)
    if shape.has_hooks:
        members["validate_code"] = lambda self, code: tidy_code(code)
        members["validate"] = lambda self, values: tidy_values(values)
    return model_serializer(shape.model, fields, meta, **members)


def serializer_for(case):
    make = serializer_class(case.shape, case.keeps_validators)
    rows = case.shape.model.objects.all()
    arguments = {"partial": case.is_update}
    if case.given:
        arguments["values"] = case.given
    if case.is_list:
        return make(rows if case.is_update else None, data=case.items, many=True, **arguments)
    data = dict(case.items[0])
    row = rows.get(pk=data.pop("id")) if case.is_update else None
    return make(row, data=data, **arguments)


def lists_alone(case):
    """Yield each account's payload with the rows of only one of its folders.

    Values are handed over within one list. The rows of another list count as they are stored.
    """
    for account in case.items:
        folders = account.get("folders", [])
        for chosen in folders:
            others = [{"id": each["id"]} for each in folders if "id" in each and each is not chosen]
            yield account | {"folders": [chosen, *others]}


def verdict_on(case):
    """Check one case against the database, and return the name of its verdict."""
    tables = Tables(case.shape.models())
    expected = outcome_of(case.shape, case.items, case.given, tables)
    serializer = serializer_for(case)
    if serializer.is_valid():
        assert expected is not None, "It passes, but cannot be saved."
        serializer.save()
        check_deferred_constraints()
        # The oracle's rows have passed Django's full_clean(), so the same rows are clean too.
        assert tables.contents() == expected, "It stores other rows."
        return "saved"
    if expected is None:
        return "refused"
    if case.is_list and case.is_update:  # Each item is compared with the rows as they are stored.
        alone = (outcome_of(case.shape, [item], case.given, tables) for item in case.items)
        if None in alone:
            return "refused as stored"
    if any(outcome_of(case.shape, [part], {}, tables) is None for part in lists_alone(case)):
        return "refused across lists"
    if not case.keeps_validators:
        raise AssertionError(f"It is refused, but can be saved: {serializer.errors}")
    verdict_on(replace(case, keeps_validators=False))  # It must pass without them.
    print(f"DRF refuses {case.items}: {serializer.errors}")
    return "refused by DRF"


@pytest.mark.parametrize("name", KINDS)
def test_the_verdict_is_the_databases(name):
    verdicts = Counter()
    faults = []
    for seed in range(SEEDS):
        rng = random.Random(f"{name} {seed}")
        with rolled_back():
            fill_tables(rng, KINDS[name])
            for _ in range(CASES_FOR_A_SEED):
                case = draw_case(rng, KINDS[name])
                try:
                    with rolled_back():
                        verdicts[verdict_on(case)] += 1
                except Exception as error:
                    stored = [[*model.objects.values()] for model in case.shape.models()]
                    faults.append(f"Seed {seed}: {error!r}\n  {case}\n  Stored: {stored}")
    print(f"{name}: {dict(verdicts)}, {len(faults)} wrong")
    if faults:
        pytest.fail("\n".join(sorted(faults, key=len)[:5]), pytrace=False)
    assert verdicts["saved"] >= verdicts.total() / 10
    assert verdicts["refused"] >= verdicts.total() / 10


@pytest.mark.parametrize(
    ("codes_by_folder", "verdict"),
    [
        pytest.param({1: "b", 2: "c"}, "refused across lists", id="freed by a later list"),
        pytest.param({1: "b", 2: "a"}, "refused", id="swapped between lists"),
        pytest.param({1: "b"}, "saved", id="freed with its deleted folder"),
    ],
)
def test_a_value_of_another_folders_row(codes_by_folder, verdict):
    """The random cases seldom come to these."""
    account = models.SavedAccount.objects.create()
    for key, code in ((1, "a"), (2, "b")):
        folder = models.SavedFolder.objects.create(id=key, account=account)
        models.UniqueCode.objects.create(id=key, folder=folder, code=code)
    folders = [
        {"id": key, "uniquecode_rows": [{"id": key, "code": code}]}
        for key, code in codes_by_folder.items()
    ]
    folder_shape = Shape(models.SavedFolder, {}, {"uniquecode_rows": KINDS["unique"]}, "replace")
    shape = Shape(models.SavedAccount, {}, {"folders": folder_shape})
    items = [{"id": account.id, "folders": folders}]
    case = Case(shape, items, is_list=False, is_update=True, given={}, keeps_validators=False)
    assert verdict_on(case) == verdict
