"""`Meta.save_nested`: what is saved, and what validation sees of it."""

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from rest_framework import serializers as s

from mindoff_validation import SchemaError, cross_check
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.failures.interop import failures_of
from mindoff_validation.imports import import_rows

from ...conftest import faults_of, model_serializer, not_on_mariadb
from .models import Buyer, Cart, CartLine, Extra, Receipt, Shipment, Site

BY_ID = {"match_by": "id"}
CLEANS = {"full_clean": True}


@pytest.fixture(autouse=True, params=["mixin", "none"])
def each_mode(request, configure, db):
    configure(COMPILE_SERIALIZERS=request.param)


@pytest.fixture
def cart():
    cart = Cart.objects.create()
    cart.tea = cart.lines.create(sku="tea", serial="S1", quantity=2, is_main=True)
    cart.jam = cart.lines.create(sku="jam", quantity=3)
    return cart


def plain(model, fields, **members):
    meta = type("Meta", (), {"model": model, "fields": fields})
    return type("Plain", (s.ModelSerializer,), {"Meta": meta, **members})


def carts(mode, meta=(), line_meta=BY_ID, **members):
    extras = model_serializer(Extra, ["id", "name"], BY_ID)(many=True, required=False)
    lines = model_serializer(
        CartLine,
        ["id", "sku", "serial", "quantity", "price", "is_main", "extras"],
        {"save_nested": {"extras": mode}, "read_only_fields": ["price"], **line_meta},
        extras=extras,
    )
    optional = {"required": False, "allow_null": True}
    nested = {
        "lines": lines(many=True, required=False),
        "site": plain(Site, ["id", "code", "city"], id=s.IntegerField(required=False))(**optional),
        "receipt": model_serializer(Receipt, ["id", "text"], BY_ID)(**optional),
    }
    options = {"save_nested": dict.fromkeys(nested, mode), **dict(meta)}
    return model_serializer(Cart, ["id", "most", "budget", *nested], options, **nested, **members)


def patch(cls, cart, **data):
    """The failures. If there are none, it is saved."""
    serializer = cls(Cart.objects.get(pk=cart.pk), data=data, partial=True)
    if faults := faults_of(serializer):
        return faults
    try:
        serializer.save()
    except s.ValidationError as error:
        return [("in save", each.field, each.rule) for each in failures_of(error)]
    return []


def lines_of(cart):
    return [*cart.lines.values_list("sku", "quantity")]


def test_a_new_object_is_saved_at_every_depth():
    data = {
        "site": {"code": "a", "city": "Rome"},
        "receipt": {"text": "paid"},
        "lines": [{"sku": "tea", "extras": [{"name": "milk"}]}],
    }
    serializer = carts("replace")(data=data)
    assert faults_of(serializer) == []
    cart = Cart.objects.get(pk=serializer.save().pk)
    assert (cart.site.city, cart.receipt.text) == ("Rome", "paid")
    assert cart.lines.get().extras.get().name == "milk"
    assert serializer.data["lines"][0]["extras"][0]["name"] == "milk"


@pytest.mark.parametrize(
    ("mode", "expected"),
    [("replace", [("rum", 1), ("tea", 5)]), ("merge", [("jam", 3), ("rum", 1), ("tea", 5)])],
)
def test_a_list_is_replaced_or_merged(cart, mode, expected):
    assert patch(carts(mode), cart, most=9) == []
    assert lines_of(cart) == [("jam", 3), ("tea", 2)]
    assert (
        patch(carts(mode), cart, lines=[{"sku": "rum"}, {"id": cart.tea.id, "quantity": 5}]) == []
    )
    assert lines_of(cart) == expected
    assert patch(carts(mode), cart, lines=[]) == []
    assert lines_of(cart) == (expected if mode == "merge" else [])


def test_a_key_that_the_client_chooses_adds_or_updates(cart):
    by_sku = carts("merge", line_meta={"match_by": "sku"})
    assert patch(by_sku, cart, lines=[{"sku": "tea", "quantity": 9}, {"sku": "rum"}]) == []
    assert lines_of(cart) == [("jam", 3), ("rum", 1), ("tea", 9)]
    assert patch(by_sku, cart, lines=[{"sku": "gin"}] * 2) == [("lines[1].sku", "unique")]


def test_a_new_row_in_a_patch_needs_its_required_fields(cart):
    assert patch(carts("merge"), cart, lines=[{}], site={"code": "a"}, receipt={}) == [
        ("lines[0].sku", "required"),
        ("site.city", "required"),
        ("receipt.text", "required"),
    ]


@pytest.mark.parametrize("mode", ["replace", "merge"])
def test_single_objects(cart, mode):
    for city in ("Rome", "Oslo"):
        assert (
            patch(carts(mode), cart, site={"code": "a", "city": city}, receipt={"text": city}) == []
        )
        assert (Site.objects.get().city, Receipt.objects.get().text) == (city, city)
    assert patch(carts(mode), cart, site=None) == []
    assert (Cart.objects.get().site, Site.objects.count()) == (None, mode == "merge")
    refusal = [("receipt", "null")] if mode == "merge" else []
    assert patch(carts(mode), cart, receipt=None) == refusal
    assert Receipt.objects.count() == (mode == "merge")


def test_another_parents_rows_are_out_of_reach(cart):
    other = Cart.objects.create(site=Site.objects.create(code="b", city="Bern"))
    receipt = Receipt.objects.create(cart=cart, text="mine")
    site = Site.objects.create(code="a", city="Rome")
    assert patch(
        carts("replace"),
        other,
        lines=[{"id": cart.tea.id, "quantity": 1}],
        site={"id": site.id, "city": "Oslo"},
        receipt={"id": receipt.id, "text": "theirs"},
    ) == [("lines[0].id", "exists"), ("site.id", "exists"), ("receipt.id", "exists")]


def test_a_line_cannot_be_moved_to_another_parent(cart):
    lines = model_serializer(CartLine, ["id", "cart"], BY_ID)(many=True)
    cls = model_serializer(Cart, ["lines"], {"save_nested": {"lines": "merge"}}, lines=lines)
    assert patch(cls, cart, lines=[{"id": cart.jam.id, "cart": Cart.objects.create().id}]) == []
    assert len(lines_of(cart)) == 2


def test_a_deleted_lines_values_are_free(cart):
    again = [{"sku": "tea", "serial": "S1"}]
    assert patch(carts("merge"), cart, lines=again) == [
        ("lines[0].serial", "unique"),
        ("lines[0]", "unique"),
    ]
    assert patch(carts("replace"), cart, lines=again) == []
    assert lines_of(cart) == [("tea", 1)]


def test_a_value_may_be_handed_over_and_not_swapped(cart):
    tea, jam = {"id": cart.tea.id}, {"id": cart.jam.id}
    swap = [tea | {"sku": "jam"}, jam | {"sku": "tea"}]
    assert patch(carts("merge"), cart, lines=swap) == [
        ("lines[0]", "unique"),
        ("lines[1]", "unique"),
    ]
    kept = [jam | {"serial": "S1"}, tea]
    assert patch(carts("merge"), cart, lines=kept) == [("lines[0].serial", "unique")]
    assert patch(carts("merge"), cart, lines=[tea | {"sku": "jam"}, jam | {"sku": "rum"}]) == []
    assert lines_of(cart) == [("jam", 2), ("rum", 3)]


@not_on_mariadb("unique constraint with a condition")
def test_a_flag_that_one_line_has_may_move(cart):
    tea, jam = {"id": cart.tea.id, "is_main": False}, {"id": cart.jam.id, "is_main": True}
    assert patch(carts("merge"), cart, lines=[jam]) == [("lines[0]", "unique")]
    assert patch(carts("merge"), cart, lines=[jam, tea]) == []
    assert (
        patch(carts("merge"), cart, lines=[jam | {"is_main": False}, tea | {"is_main": True}]) == []
    )
    both = {"lines": [{"sku": sku, "is_main": True} for sku in "ab"]}
    assert faults_of(carts("merge")(data=both)) == [("lines[1].is_main", "unique")]


@pytest.mark.parametrize(("mode", "total"), [("replace", 6), ("merge", 12)])
def test_a_cross_check_sees_the_lines_that_will_remain(cart, mode, total):
    @cross_check("budget", "lines")
    def within_budget(self, attrs):
        cost = sum(line["quantity"] * line["price"] for line in attrs["lines"])
        kit.ensure_lesser_equal(cost, attrs["budget"], field="budget")

    cls, lines = carts(mode, within_budget=within_budget), [{"id": cart.tea.id}, {"sku": "rum"}]
    assert patch(cls, cart, lines=lines, budget=total - 1) == [("budget", "lesser_equal")]
    assert patch(cls, cart, lines=lines, budget=total) == []
    assert patch(cls, cart, budget=total - 1) == [("budget", "lesser_equal")]


def test_the_models_see_each_other_as_they_will_be_saved(cart):
    cls = carts("merge", CLEANS, BY_ID | CLEANS)
    lines = [{"sku": "rum", "quantity": 15}]
    assert faults_of(cls(data={"budget": 14, "lines": lines})) == [
        ("lines[0].quantity", "lesser_equal"),
        ("budget", "lesser_equal"),
    ]
    assert patch(cls, cart, lines=lines, most=15, budget=19) == [("budget", "lesser_equal")]
    assert patch(cls, cart, lines=lines, most="x") == [("most", "invalid")]
    assert patch(cls, cart, lines=lines, most=15, budget=20) == []


def test_a_clean_that_queries_the_lines_runs_before_the_commit(cart):
    cls = carts("merge", CLEANS)
    refused = patch(cls, cart, budget=7, lines=[{"sku": "rum", "quantity": 3}])
    assert refused == [("in save", "budget", "lesser_equal")]
    assert (len(lines_of(cart)), Cart.objects.get().budget) == (2, 1000)
    assert patch(cls, cart, budget=7, lines=[{"sku": "rum", "quantity": 2}]) == []


def test_the_lines_are_judged_as_the_parents_hook_leaves_them(cart):
    def validate_lines(self, lines):
        return [line | {"sku": line["sku"].lower()} for line in lines if line["sku"] != "none"]

    cls = carts("replace", validate_lines=validate_lines)
    assert patch(cls, cart, lines=[{"sku": "a"}, {"sku": "A"}]) == [("lines[1].sku", "unique")]
    assert patch(cls, cart, lines=[{"sku": "none"}, {"sku": "none"}, {"sku": "TEA"}]) == []
    assert lines_of(cart) == [("tea", 1)]


def test_a_hook_that_crashes_on_what_a_lines_model_refuses(cart):
    def validate_lines(self, lines):
        return [line | {"price": 1 // (line["quantity"] - 11)} for line in lines]

    cls = carts("merge", line_meta=BY_ID | CLEANS, validate_lines=validate_lines)
    lines = [{"sku": "rum", "quantity": 11}]
    assert patch(cls, cart, lines=lines) == [("lines[0].quantity", "lesser_equal")]


def test_a_protected_row_changes_nothing(cart):
    Shipment.objects.create(line=cart.tea)
    assert patch(carts("replace"), cart, most=1, lines=[]) == [("in save", "lines", "protected")]
    assert (len(lines_of(cart)), Cart.objects.get().most) == (2, 10)


def test_each_row_goes_through_its_own_serializer_and_a_list_is_all_or_nothing():
    def create(self, values):
        if values["sku"] == "rum":
            raise s.ValidationError({"sku": "is sold out"})
        return CartLine.objects.create(**values)

    lines = model_serializer(CartLine, ["id", "sku"], BY_ID, create=create)(many=True)
    cls = model_serializer(Cart, ["lines"], {"save_nested": {"lines": "merge"}}, lines=lines)
    serializer = cls(data=[{"lines": [{"sku": sku}]} for sku in ("tea", "rum")], many=True)
    assert faults_of(serializer) == []
    with pytest.raises(s.ValidationError, match="sold out"):
        serializer.save()
    assert not Cart.objects.exists()


@pytest.mark.parametrize("mode", ["replace", "merge"])
def test_the_number_of_lines_does_not_change_the_number_of_queries(mode, configure):
    configure()

    @cross_check("lines")
    def reads(self, attrs):
        return all(line["extras"] is not None for line in attrs["lines"])

    def queries(count):
        cart = Cart.objects.create()
        stored = [cart.lines.create(sku=n, serial=f"{count}-{n}") for n in range(count // 2)]
        lines = [{"id": line.id, "serial": line.serial, "extras": []} for line in stored[1:]]
        lines += [{"sku": f"n{n}", "serial": f"n{n}", "quantity": n % 9} for n in range(count // 2)]
        cls = carts(mode, CLEANS, BY_ID | CLEANS, reads=reads)
        with CaptureQueriesContext(connection) as captured:
            assert faults_of(cls(cart, data={"lines": lines}, partial=True)) == []
        return len(captured)

    assert queries(200) <= queries(20)


LINES = model_serializer(CartLine, ["id", "sku"], BY_ID)


@pytest.mark.parametrize(
    ("option", "fields", "advice"),
    [
        (["lines"], {"lines": LINES(many=True)}, '"replace"'),
        ({"lines": True}, {"lines": LINES(many=True)}, '"replace"'),
        ({"line": "merge"}, {"lines": LINES(many=True)}, "Did you mean 'lines'"),
        ({"lines": "merge"}, {"lines": LINES()}, "many=True"),
        ({"lines": "merge"}, {"lines": LINES(many=True, read_only=True)}, "writable"),
        ({"lines": "merge"}, {"lines": plain(CartLine, ["id"])(many=True)}, "match_by"),
        ({"buyer": "merge"}, {"buyer": plain(Buyer, ["id"])()}, "PrimaryKeyRelatedField"),
        ({"friends": "merge"}, {"friends": plain(Buyer, ["id"])(many=True)}, "many=True\\)"),
    ],
)
def test_a_wrong_option_is_refused_where_it_is_defined(option, fields, advice):
    with pytest.raises(SchemaError, match=advice):
        model_serializer(Cart, [*fields], {"save_nested": option}, **fields)


def test_a_nested_serializer_may_list_its_parents_key():
    lines = model_serializer(CartLine, ["id", "cart", "sku"], BY_ID)(many=True)
    nested = {"lines": lines, "receipt": plain(Receipt, "__all__")()}
    cls = model_serializer(
        Cart, [*nested], {"save_nested": dict.fromkeys(nested, "merge")}, **nested
    )
    twice = cls(data={"lines": [{"sku": "a"}] * 2, "receipt": {"text": "paid"}})
    assert faults_of(twice) == [("lines[1]", "unique")]
    serializer = cls(data={"lines": [{"sku": "a"}], "receipt": {"text": "paid"}})
    assert faults_of(serializer) == []
    cart = serializer.save()
    assert serializer.data["lines"][0]["cart"] == serializer.data["receipt"]["cart"] == cart.id
    assert patch(cls, cart, lines=[{"sku": "a"}]) == [("lines[0]", "unique")]


def test_what_save_is_given_reaches_each_clean(cart):
    cls = carts("merge", CLEANS, BY_ID | CLEANS)
    serializer = cls(cart, data={"lines": [{"sku": "rum", "quantity": 9}]}, partial=True)
    assert faults_of(serializer) == []
    with pytest.raises(s.ValidationError) as raised:
        serializer.save(most=8)
    assert [each.field for each in failures_of(raised.value)] == ["lines[0].quantity"]
    assert len(lines_of(cart)) == 2


def test_clean_gets_the_lines_in_the_models_order(cart, monkeypatch):
    seen = []
    monkeypatch.setattr(Cart, "clean", lambda self: seen.append(self.lines.first().sku))
    assert patch(carts("merge", CLEANS), cart, lines=[{"sku": "rum"}, {"sku": "ale"}]) == []
    assert seen == ["ale", "ale"]  # Before the rows are written, and after.


@pytest.mark.parametrize(
    ("sent", "faults"), [({"lines": [{"sku": "bad"}]}, [("in save", None, "fine")]), ({}, [])]
)
def test_a_clean_that_asks_the_lines_own_manager_waits_for_them(cart, monkeypatch, sent, faults):
    def clean(self):
        lines = CartLine.objects.filter(cart_id=self.pk, sku="bad")
        kit.ensure(not lines.exists(), rule="fine")

    monkeypatch.setattr(Cart, "clean", clean)
    assert patch(carts("merge", CLEANS), cart, **sent) == faults


def test_a_clean_that_reads_a_sent_many_to_many_field_waits_for_it(cart, monkeypatch):
    def clean(self):
        kit.ensure(not any(each.is_banned for each in self.friends.all()), rule="fine")

    monkeypatch.setattr(Cart, "clean", clean)
    cls, banned = model_serializer(Cart, ["friends"], CLEANS), Buyer.objects.create(is_banned=True)
    assert patch(cls, cart, friends=[banned.id]) == [("in save", None, "fine")]
    cart.friends.add(banned)
    assert patch(cls, cart, friends=[Buyer.objects.create().id]) == []


def test_a_line_that_another_request_has_added_counts_in_the_parents_clean(cart):
    serializer = carts("merge", CLEANS)(
        cart, {"budget": 8, "lines": [{"sku": "rum"}]}, partial=True
    )
    assert faults_of(serializer) == []
    cart.lines.create(sku="gin", quantity=3)
    with pytest.raises(s.ValidationError, match="budget"):
        serializer.save()
    assert "rum" not in dict(lines_of(cart))


@pytest.mark.parametrize("many", [False, True])
def test_a_row_that_another_request_has_deleted_stays_deleted(cart, many):
    cls, data = carts("merge", BY_ID), {"id": cart.id, "most": 1, "lines": []}
    serializer = cls(Cart.objects, [data], many=True) if many else cls(cart, data)
    assert faults_of(serializer) == []
    Cart.objects.all().delete()
    with pytest.raises(s.ValidationError, match="exists"):
        serializer.save()
    assert not Cart.objects.exists()


def test_an_empty_cell_deletes_no_lines(cart):
    result = import_rows([{"id": cart.id, "lines": ""}], carts("replace"), match_by="id")
    assert (result.failed, len(lines_of(cart))) == (1, 2)


def test_a_clean_that_looks_at_its_lines_only_once_it_has_a_key(monkeypatch):
    monkeypatch.setattr(Cart, "clean", lambda self: self.pk and kit.ensure(self.lines.count() < 2))
    serializer = carts("merge", CLEANS)(data={"lines": [{"sku": "a"}, {"sku": "b"}]})
    assert faults_of(serializer) == []
    with pytest.raises(s.ValidationError):
        serializer.save()
    assert not Cart.objects.exists()


def by_its_manager(line):
    others = CartLine.objects.filter(cart_id=line.cart_id).exclude(pk=line.pk)
    kit.ensure(not others.filter(quantity=line.quantity).exists(), rule="apart")


def by_its_parent(line):
    others = [each for each in line.cart.lines.all() if each.pk != line.pk]
    kit.ensure(all(each.quantity != line.quantity for each in others), rule="apart")


@pytest.mark.parametrize("clean", [by_its_manager, by_its_parent])
def test_a_lines_clean_sees_its_siblings_as_they_will_be(cart, monkeypatch, clean):
    monkeypatch.setattr(CartLine, "clean", clean)
    cls, tea, jam = carts("replace", line_meta=BY_ID | CLEANS), cart.tea.id, cart.jam.id
    for alike in (
        [{"sku": sku, "quantity": 7} for sku in "ab"],
        [{"id": key, "quantity": 7} for key in (tea, jam)],
    ):
        field, rule = patch(cls, cart, lines=alike)[0][-2:]
        assert (field in ("lines[0]", "lines[1]"), rule) == (True, "apart")
        assert lines_of(cart) == [("jam", 3), ("tea", 2)]
    assert patch(cls, cart, lines=[{"id": tea, "quantity": 3}, {"id": jam, "quantity": 2}]) == []
    assert patch(cls, cart, lines=[{"sku": "rum", "quantity": 3}]) == []


def test_the_rows_of_a_bulk_update_or_an_import_see_each_other(cart, monkeypatch):
    monkeypatch.setattr(CartLine, "clean", by_its_manager)
    cls = model_serializer(CartLine, ["id", "sku", "quantity"], BY_ID | CLEANS)
    alike = [{"id": line.id, "quantity": 7} for line in (cart.tea, cart.jam)]
    serializer = cls(cart.lines, alike, many=True, partial=True)
    assert faults_of(serializer) == []
    with pytest.raises(s.ValidationError, match="apart"):
        serializer.save()
    for bulk in (False, True):
        rows = [{"sku": sku, "quantity": 7} for sku in "ab"]
        result = import_rows(rows, cls, queryset=cart.lines, values={"cart": cart}, bulk=bulk)
        assert (result.failed, lines_of(cart)) == (1, [("jam", 3), ("tea", 2)])
