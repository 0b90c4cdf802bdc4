"""An order with nested rows of each kind."""

from django.db import models
from django.db.models import Q, Sum
from django.db.models.functions import Lower

from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.db import AggregateModelMixin

from ...models import Base


class Buyer(Base):
    is_banned = models.BooleanField(default=False)


class Site(Base):
    code = models.CharField(max_length=10, unique=True)
    city = models.CharField(max_length=10)


class Cart(Base):
    buyer = models.ForeignKey(Buyer, models.CASCADE, null=True, blank=True)
    site = models.OneToOneField(Site, models.PROTECT, null=True, blank=True)
    friends = models.ManyToManyField(Buyer, related_name="+")
    most = models.IntegerField(default=10)
    budget = models.IntegerField(default=1000)

    def clean(self):
        if self.budget == 7:  # A check that the database would have to work out.
            total = self.lines.aggregate(total=Sum("quantity"))["total"] or 0
        else:
            total = sum(line.quantity for line in self.lines.all())
        kit.ensure_lesser_equal(total, self.budget, field="budget")


class CartLine(Base):
    cart = models.ForeignKey(Cart, models.CASCADE, related_name="lines")
    sku = models.CharField(max_length=10)
    serial = models.CharField(max_length=10, unique=True, null=True, blank=True)
    quantity = models.IntegerField(default=1)
    price = models.DecimalField(max_digits=6, decimal_places=2, default=2)
    is_main = models.BooleanField(default=False)

    class Meta(Base.Meta):
        ordering = ["sku"]
        unique_together = [("cart", "sku")]
        constraints = [
            models.CheckConstraint(condition=Q(price__gte=0), name="line_price"),
            models.UniqueConstraint(fields=["cart"], condition=Q(is_main=True), name="line_main"),
        ]

    def clean(self):
        if self.cart_id:
            kit.ensure_lesser_equal(self.quantity, self.cart.most, field="quantity")


class Extra(Base):
    line = models.ForeignKey(CartLine, models.CASCADE, related_name="extras")
    name = models.CharField(max_length=10)


class Shipment(Base):
    line = models.ForeignKey(CartLine, models.PROTECT, related_name="+")


class Receipt(Base):
    cart = models.OneToOneField(Cart, models.CASCADE)
    text = models.CharField(max_length=10)


class Review(Base):
    buyer = models.ForeignKey(Buyer, models.CASCADE)
    cart = models.ForeignKey(Cart, models.CASCADE, null=True, blank=True)
    title = models.CharField(max_length=10)
    details = models.JSONField(default=dict)

    class Meta(Base.Meta):
        unique_together = [("buyer", "title")]

    def clean(self):
        kit.ensure(not self.title.isupper(), field="title", rule="quiet")
        if self.cart_id:
            kit.ensure_equal(self.cart.buyer_id, self.buyer_id, field="cart")
        kit.ensure(not self.buyer.is_banned, rule="allowed")


class Page(Base):
    """Each of its unique values can come from something other than the payload."""

    title = models.CharField(max_length=10, blank=True)
    folded = models.GeneratedField(
        expression=Lower("title"), output_field=models.CharField(max_length=10), db_persist=True
    )
    slot = models.CharField(max_length=10, db_default="top", unique=True)
    topic = models.CharField(max_length=10, blank=True, unique_for_date="day")
    day = models.DateField(null=True, blank=True)
    is_retired = models.BooleanField(default=False)

    class Meta(Base.Meta):
        constraints = [models.UniqueConstraint(fields=["folded"], name="page_folded")]


class HallSeat(Base):
    id = None
    pk = models.CompositePrimaryKey("hall", "number")
    hall = models.CharField(max_length=10)
    number = models.IntegerField()


class Visit(AggregateModelMixin, Base):
    first = models.IntegerField()
    last = models.IntegerField()

    def clean(self):
        kit.ensure_greater(self.last, self.first, field="last")
