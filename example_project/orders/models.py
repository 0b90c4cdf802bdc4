from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from mindoff_validation import SchemaValidator
from mindoff_validation.db import AggregateModelMixin

from . import rules
from .schemas import ADDRESS


class Order(AggregateModelMixin, models.Model):
    email = models.EmailField()
    sku = models.CharField(max_length=7)
    quantity = models.PositiveSmallIntegerField()
    deliver_from = models.DateField()
    deliver_until = models.DateField()
    address = models.JSONField(null=True, blank=True, validators=[SchemaValidator(ADDRESS)])

    def __str__(self) -> str:
        return f"{self.quantity} of {self.sku}"

    def clean(self) -> None:
        passed = [rules.is_sold(self.sku), rules.is_orderable(self.quantity)]
        if all(passed):
            rules.is_in_stock(self.sku, self.quantity)
        rules.is_in_order(self.deliver_from, self.deliver_until)


class OrderLine(AggregateModelMixin, models.Model):
    """A further product that is delivered with an order."""

    order = models.ForeignKey(Order, models.CASCADE, related_name="lines")
    sku = models.CharField(max_length=7)
    quantity = models.PositiveSmallIntegerField(default=1)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["order", "sku"], name="one_line_for_a_sku")]

    def __str__(self) -> str:
        return f"{self.quantity} of {self.sku}"

    def clean(self) -> None:
        passed = [rules.is_sold(self.sku), rules.is_orderable(self.quantity)]
        if all(passed):
            rules.is_in_stock(self.sku, self.quantity)


class Quote(models.Model):
    reference = models.CharField(max_length=20)
    customer = models.JSONField()
    lines = models.JSONField(encoder=DjangoJSONEncoder)

    def __str__(self) -> str:
        return self.reference


class Supplier(models.Model):
    name = models.CharField(max_length=50)

    def __str__(self) -> str:
        return self.name


class Tag(models.Model):
    name = models.SlugField(unique=True)

    def __str__(self) -> str:
        return self.name


class Product(models.Model):
    code = models.CharField(max_length=12, unique=True)
    name = models.CharField(max_length=100)
    description = models.TextField(blank=True)
    kind = models.CharField(max_length=6, choices={"coffee": "Coffee", "tea": "Tea"})
    stock = models.PositiveIntegerField()
    price = models.DecimalField(max_digits=8, decimal_places=2)
    is_listed = models.BooleanField(default=True)
    released = models.DateField()
    counted_at = models.DateTimeField()
    contact = models.EmailField()
    supplier = models.ForeignKey(Supplier, models.PROTECT)
    tags = models.ManyToManyField(Tag)

    def __str__(self) -> str:
        return self.name
