"""`import_rows`: what is matched, what is saved, and that a preview says the same."""

import io
import random
from decimal import Decimal

import pytest
from django.contrib.auth.models import User
from django.db import connection, transaction
from django.db.models import signals
from django.test.utils import CaptureQueriesContext
from rest_framework import serializers as s
from rest_framework.validators import UniqueValidator

from mindoff_validation import SchemaError
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.errors import SchemaWarning
from mindoff_validation.imports import import_rows, validate_rows

from ..conftest import error_of, model_serializer
from .models import Clerk, Good, Keyword, Outlet

pytestmark = pytest.mark.django_db
either_way = pytest.mark.parametrize("bulk", [False, True])


class Goods(s.ModelSerializer):
    keywords = s.SlugRelatedField("word", queryset=Keyword.objects.all(), many=True, required=False)

    class Meta:
        model = Good
        fields = ["id", "sku", "title", "barcode", "price", "stock", "shelf", "keywords"]


class Clerks(s.ModelSerializer):
    boss = s.SlugRelatedField(
        "code", queryset=Clerk.objects.filter(is_senior=True), allow_null=True
    )

    class Meta:
        model = Clerk
        fields = ["code", "desk", "is_senior", "boss"]


@pytest.fixture
def outlet():
    outlet = Outlet.objects.create(code="north")
    tea = outlet.good_set.create(sku="tea", title="Tea", barcode="B1", price=2, stock=5)
    tea.keywords.add(*(Keyword.objects.create(word=word) for word in ("hot", "dry")))
    outlet.good_set.create(sku="jam", title="Jam", price=3)
    Outlet.objects.create(code="south").good_set.create(
        sku="rum", title="Rum", barcode="B2", price=9
    )
    return outlet


def scope(outlet):
    return {"match_by": "sku", "queryset": outlet.good_set.all(), "values": {"outlet": outlet}}


def outcome(row):
    return row.action if row.ok else [(each.field, each.rule) for each in row.failures]


def run(text, serializer=Goods, **options):
    """Each row's outcome, which a preview and `validate_rows` must foretell."""
    matching = {name: options[name] for name in options.keys() - {"bulk", "skip_failed"}}
    previewed, rows = [], []
    with CaptureQueriesContext(connection) as captured:
        preview = import_rows(
            io.StringIO(text), serializer, **options, dry_run=True, on_row=previewed.append
        )
        validated = [*validate_rows(io.StringIO(text), serializer, **matching)]
    assert not [each for each in captured if each["sql"].startswith(("INSERT", "UPDATE", "DELETE"))]
    result = import_rows(io.StringIO(text), serializer, **options, on_row=rows.append)
    assert [*map(outcome, previewed)] == [*map(outcome, validated)] == [*map(outcome, rows)]
    assert vars(preview) == vars(result) | {"saved": False}
    return [*map(outcome, rows)]


def stored():
    names = ("outlet__code", "sku", "title", "barcode", "price", "stock", "shelf")
    rows = Good.objects.order_by("outlet__code", "sku")
    words = ({each.word for each in row.keywords.all()} for row in rows)
    return [*zip(rows.values_list(*names), words, strict=True)]


@either_way
def test_a_monthly_file(outlet, bulk):
    text = 'sku,title,price,keywords\ntea,Tea,"2,50",hot\njam,Jam,3.00,\nrum,Gin,4,"hot, dry"\n'
    before = Good.objects.get(sku="tea").changed
    assert run(text, **scope(outlet), bulk=bulk) == ["update", "unchanged", "create"]
    assert stored() == [
        (("north", "jam", "Jam", None, 3, 1, "main"), set()),
        (("north", "rum", "Gin", None, 4, 1, "main"), {"hot", "dry"}),
        (("north", "tea", "Tea", "B1", Decimal("2.5"), 5, "main"), {"hot"}),
        (("south", "rum", "Rum", "B2", 9, 1, "main"), set()),
    ]
    assert Good.objects.get(sku="tea").changed > before
    with CaptureQueriesContext(connection) as captured:
        again = import_rows(io.StringIO(text), Goods, **scope(outlet), bulk=bulk)
    assert (again.unchanged, again.saved) == (3, False)
    assert {each["sql"].split()[0] for each in captured} <= {"SELECT", "SAVEPOINT", "RELEASE"}


@either_way
@pytest.mark.parametrize("skip_failed", [False, True])
def test_a_row_that_is_deleted_after_it_was_matched_stays_deleted(outlet, bulk, skip_failed):
    class Overtaken(Goods):
        def validate(self, data):
            Good.objects.filter(sku="tea").delete()
            return data

    rows = []
    options = {"bulk": bulk, "skip_failed": skip_failed, "on_row": rows.append}
    result = import_rows(
        io.StringIO("sku,price\ntea,7\njam,8\n"), Overtaken, **scope(outlet), **options
    )
    assert [each.rule for each in rows[0].failures] == ["exists"]
    assert (result.saved, Good.objects.filter(price=8).exists()) == (skip_failed, skip_failed)
    assert not Good.objects.filter(price=7).exists()


def test_a_row_tells_its_changes(outlet):
    rows = []
    import_rows(
        [{"sku": "tea", "title": "Tea", "price": 4}], Goods, **scope(outlet), on_row=rows.append
    )
    assert (rows[0].changes, rows[0].instance.price) == ({"price": (2, 4)}, 4)


def test_missing_columns_and_empty_cells(outlet):
    found = run("sku,price\ntea,7\ngin,8\n", **scope(outlet), skip_failed=True)
    assert found == ["update", [("title", "required")]]
    text = "sku,barcode,stock,shelf,keywords\ntea,,,,\n"
    assert run(text, **scope(outlet), empty="keep") == ["unchanged"]
    assert run(text, **scope(outlet)) == [[("stock", "required")]]
    assert run(text.replace("tea,,", "tea,,2"), **scope(outlet)) == ["update"]
    assert stored()[1] == (("north", "tea", "Tea", None, 7, 2, ""), set())
    assert error_of(run, "title\nTea", **scope(outlet)).failures[0].field == "sku"


@pytest.mark.parametrize("empty", ["clear", "keep"])
def test_empty_cells_of_a_new_row_change_nothing_the_second_time(outlet, empty):
    text = "sku,title,price,barcode,stock,shelf,keywords\ngin,Gin,1,,,,\n"
    assert [run(text, **scope(outlet), empty=empty) for _ in "ab"] == [["create"], ["unchanged"]]


@either_way
def test_all_or_nothing_across_batches(outlet, bulk):
    lines = [f"s{number},Good,1," for number in range(1200)]
    lines += ["s0,Again,1,", "x,Debt,-1,", "y,Taken,1,B2"]
    text, before = "sku,title,price,barcode\n" + "\n".join(lines), stored()
    failed = [[("sku", "unique")], [(None, "constraint")], [("barcode", "unique")]]
    assert run(text, **scope(outlet), bulk=bulk) == ["create"] * 1200 + failed
    assert stored() == before
    result = import_rows(io.StringIO(text), Goods, **scope(outlet), bulk=bulk, skip_failed=True)
    assert (result.created, result.failed, result.saved, Good.objects.count()) == (
        1200,
        3,
        True,
        1203,
    )


def test_a_crash_keeps_nothing(outlet):
    with pytest.raises(ZeroDivisionError):
        import_rows(
            [{"sku": "tea", "price": 7}],
            Goods,
            **scope(outlet),
            skip_failed=True,
            on_row=lambda row: 1 / 0,
        )
    assert Good.objects.get(sku="tea").price == 2


@either_way
@pytest.mark.parametrize("skip_failed", [False, True])
def test_a_lost_race_is_that_rows_failure(outlet, bulk, skip_failed):
    class Raced(Goods):
        def validate(self, attrs):
            if attrs["sku"] == "c":  # After b's barcode was found free.
                Good.objects.filter(sku="rum").update(barcode="b")
            return attrs

        class Meta(Goods.Meta):
            extra_kwargs = {"barcode": {"validators": [UniqueValidator(Good.objects)]}}

    rows, rejected = [], io.StringIO()
    dicts = [{"sku": sku, "title": "x", "price": 1, "barcode": sku} for sku in "abc"]
    options = {"bulk": bulk, "skip_failed": skip_failed, "rejected": rejected}
    import_rows(dicts, Raced, **scope(outlet), **options, on_row=rows.append)
    assert [*map(outcome, rows)] == ["create", [("barcode", "unique")], "create"]
    assert Good.objects.count() == 3 + 2 * skip_failed
    assert "barcode: is already taken" in rejected.getvalue()


def test_keys_of_several_fields_and_after_a_hook(outlet):
    places = s.SlugRelatedField("code", queryset=Outlet.objects.all())
    lower = {"validate_sku": lambda self, sku: sku.lower()}
    goods = model_serializer(Good, ["outlet", "sku", "title", "price"], outlet=places, **lower)
    text = "outlet,sku,price\nsouth,RUM,1\nnorth,tea,2\nnorth,Tea,2\nnorth,rum,2\n"
    assert run(text, goods, match_by=("outlet", "sku"), skip_failed=True) == [
        "update",
        "unchanged",
        [(None, "unique")],
        [("title", "required")],
    ]
    Good.objects.update(title="Same")
    assert run("title\nSame", goods, match_by="title") == [[("title", "unique")]]


def test_a_row_outside_the_queryset_is_never_changed(outlet):
    tea, rum = (Good.objects.get(sku=sku).id for sku in ("tea", "rum"))
    text = f"id,sku,title,price\n{tea},chai,Tea,2\n{rum},rum,Mine,1\n"
    by_id = scope(outlet) | {"match_by": "id"}
    assert (
        "the id of row 3" in import_rows(io.StringIO(text), Goods, **by_id, dry_run=True).notes[0]
    )
    own_id = type("OwnId", (Goods,), {"id": s.IntegerField()})
    assert run(text, own_id, **by_id) == ["update", [("id", "unique")]]
    assert run(text, **by_id) == ["update", "create"]
    assert Good.objects.get(id=rum).title == "Rum"


@either_way
@pytest.mark.parametrize("between", [0, 1000])
def test_a_row_may_refer_to_an_earlier_one(bulk, between):
    lines = ["ada,1,Y,", "bo,1,N,ada", "cy,,Y,", *(f"c{n},1,Y," for n in range(between))]
    lines += [
        "di,2,Y,ada",
        "ed,1,Y,di",
        "fa,1,Y,bo",
        "gu,1,Y,cy",
        "hal,1,Y,ada",
        "ivy,1,Y,jo",
        "jo,1,Y,",
    ]
    text = "code,desk,is_senior,boss\n" + "\n".join(lines)
    found = run(text, Clerks, match_by="code", bulk=bulk, skip_failed=True)
    no_boss = [("boss", "does_not_exist")]
    assert found[-7:] == [
        "create",
        "create",
        no_boss,
        no_boss,
        [(None, "unique")],
        no_boss,
        "create",
    ]
    assert Clerk.objects.get(code="ed").boss.boss.code == "ada"


def test_signals_and_the_serializers_own_saving(outlet):
    sent, dicts = [], [{"sku": "tea", "price": 4}]

    def receiver(instance, **kwargs):
        sent.append(instance.price)

    class Doubles(Goods):
        def update(self, good, values):
            return super().update(good, values | {"price": values["price"] * 2})

    class Saves(Goods):
        def save(self):
            return super().save(price=1)

    signals.post_save.connect(receiver, Good)
    import_rows(dicts, Goods, **scope(outlet), dry_run=True)
    import_rows(dicts, Doubles, **scope(outlet))
    import_rows(dicts, Saves, **scope(outlet))
    import_rows(dicts, Goods, **scope(outlet), bulk=True)
    assert (sent, Good.objects.get(sku="tea").price) == ([8, 1], 4)
    with pytest.raises(SchemaError, match="own saving"):
        import_rows(dicts, Doubles, **scope(outlet), bulk=True)


@either_way
def test_a_clean_that_must_wait_still_runs(outlet, monkeypatch, bulk):
    monkeypatch.setattr(
        Good, "clean", lambda self: kit.ensure(self.keywords.count() < 2, rule="few")
    )
    goods = model_serializer(Good, ["sku", "keywords"], {"full_clean": True})
    words, rows = [*Keyword.objects.values_list("id", flat=True)], []
    dicts = [{"sku": "jam", "keywords": words}, {"sku": "tea", "keywords": words[:1]}]
    import_rows(dicts, goods, **scope(outlet), bulk=bulk, skip_failed=True, on_row=rows.append)
    assert [*map(outcome, rows)] == [[(None, "few")], "update"]
    assert [len(words) for _, words in stored()] == [0, 1, 0]


def test_a_password_is_masked_and_compared(settings):
    settings.PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
    secret = {"extra_kwargs": {"password": {"write_only": True}}, "match_by": "username"}
    create = {"create": lambda self, values: User.objects.create_user(**values)}
    users, rows = model_serializer(User, ["username", "password"], secret, **create), []
    for password in ("plum", "plum", ""):
        import_rows([{"username": "ada", "password": password}], users, on_row=rows.append)
    assert [row.action for row in rows] == ["create", "unchanged", "unchanged"]
    assert "plum" not in str([(row.data, row.changes) for row in rows])


@pytest.mark.parametrize(
    ("serializer", "options", "advice"),
    [
        ({"sku": str}, {}, "ModelSerializer"),
        (Goods, {"match_by": "skus"}, "Did you mean 'sku'"),
        (Goods, {"match_by": "keywords"}, "no column"),
        (Goods, {"match_by": "sku", "values": {"outlet_id": 1}}, "queryset="),
        (Goods, {"queryset": Good.objects}, "needs match_by"),
        (Goods, {"match_by": "sku", "queryset": Outlet.objects}, "queryset of Good"),
        (Goods, {"empty": "skip"}, "keep"),
    ],
)
def test_wrong_arguments_are_refused_at_once(serializer, options, advice):
    with pytest.raises(SchemaError, match=advice):
        import_rows([], serializer, **options)


def by_drf(outlet, dicts):
    """The oracle: one row at a time, as a view would take it."""
    for sent in dicts:
        good = outlet.good_set.filter(sku=sent["sku"]).first()
        serializer = Goods(good, data=sent, partial=good is not None)
        if serializer.is_valid() and serializer.validated_data.get("price", 0) >= 0:
            serializer.save(outlet=outlet)


@either_way
@pytest.mark.parametrize("seed", range(15))
def test_the_same_rows_are_stored_as_by_drf(outlet, bulk, seed):
    choose = random.Random(seed).choice
    cells = {
        "title": ["Tea", "New", "far too long a title"],
        "barcode": ["B2", "B3", "B4"],
        "price": ["2", "2.5", "7", "-1", "x"],
        "stock": ["5", "6"],
        "keywords": [["hot"], ["hot", "dry"], ["wet"]],
    }
    dicts = [
        {"sku": sku} | {name: choose(each) for name, each in cells.items() if choose(range(4))}
        for sku in ("a", "tea", "b", "rum", "jam", "c", "d")
    ]
    with transaction.atomic():
        by_drf(outlet, dicts)
        expected = stored()
        transaction.set_rollback(True)
    import_rows(dicts, Goods, **scope(outlet), bulk=bulk, skip_failed=True)
    assert stored() == expected


@either_way
def test_many_stored_rows_keep_or_change_their_unique_values(outlet, bulk):
    Good.objects.bulk_create(
        Good(outlet=outlet, sku=f"s{n}", title="T", barcode=f"c{n}", price=1) for n in range(300)
    )
    barcodes = {n: f"c{n}" for n in range(300)} | {3: "B2", 4: "free", 119: "c5"}
    del barcodes[5]
    rows = [{"sku": f"s{n}", "barcode": each, "stock": n % 7 + 2} for n, each in barcodes.items()]
    result = import_rows(rows, Goods, **scope(outlet), skip_failed=True, bulk=bulk, dry_run=True)
    assert (result.updated, result.failed) == (297, 2)
    import_rows(rows, Goods, **scope(outlet), skip_failed=True, bulk=bulk)
    stored = dict(Good.objects.filter(title="T").values_list("sku", "stock"))
    assert stored == {f"s{n}": 1 if n in (3, 5, 119) else n % 7 + 2 for n in range(300)}


def test_a_hook_sees_an_earlier_row_as_it_will_be():
    class Checked(Clerks):
        def validate(self, attrs):
            if attrs["boss"] and attrs["boss"].desk == attrs["desk"]:
                raise s.ValidationError("shares the boss's desk")
            return attrs

    Clerk.objects.create(code="ada", desk="1")
    text = "code,desk,boss\nada,2,\nbo,2,ada\ncy,1,ada\n"
    assert run(text, Checked, match_by="code", empty="keep") == [
        [("boss", "required")],  # Its `validate()` reads the value that the row leaves out.
        "create",
        [(None, "invalid")],
    ]
    Clerk.objects.update(boss=Clerk.objects.create(code="top", desk="0"))
    found = run(text.replace("ada,2,", "ada,2,top"), Checked, match_by="code")
    assert found == ["update", [(None, "invalid")], "create"]


def test_a_line_that_is_cut_off_clears_nothing(outlet):
    assert run("sku,title,barcode\ntea,Tea\n", **scope(outlet)) == ["unchanged"]


def test_the_developer_is_told_if_saving_changes_the_key(outlet):
    class Shouts(Goods):
        def create(self, values):
            return super().create(values | {"sku": values["sku"].upper()})

    with pytest.warns(SchemaWarning, match="will not find the row"):
        import_rows([{"sku": "gin", "title": "Gin", "price": 1}], Shouts, **scope(outlet))


@pytest.mark.parametrize(("empty", "is_senior"), [("keep", True), ("clear", False)])
def test_an_empty_cell_beside_crosses(empty, is_senior):
    Clerk.objects.bulk_create(Clerk(code=code, desk=code) for code in "abc")
    dicts = [{"code": "a", "is_senior": "x"}, {"is_senior": "", "code": "b"}]
    dicts.append({"desk": "", "is_senior": "no", "code": "c"})
    import_rows(dicts, Clerks, match_by="code", empty=empty, skip_failed=True)
    assert Clerk.objects.get(code="b").is_senior is is_senior
    assert Clerk.objects.get(code="c").is_senior is not is_senior  # Or its desk has failed it.
