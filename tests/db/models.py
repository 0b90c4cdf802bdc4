"""Tables whose names, limits or types each database treats in its own way."""

from django.db import connection, models
from django.db.models.functions import Upper

from ..models import Base

LONG_NAME = "a_discount_is_never_more_than_the_whole_price_of_the_thing_that_is_sold"


class Stock(Base):
    units = models.PositiveIntegerField(default=0)
    units_held = models.PositiveIntegerField(default=0)
    units_on_their_way_to_the_customer = models.PositiveIntegerField(default=0)
    discount = models.IntegerField(default=0)

    class Meta(Base.Meta):
        db_table = "stock_of_each_product_in_each_of_the_warehouses"
        constraints = [
            models.CheckConstraint(
                condition=models.Q(discount__lte=100),
                name=LONG_NAME[:64] if connection.vendor == "mysql" else LONG_NAME,
            )
        ]


class Ticket(Base):
    code = models.CharField(max_length=90, null=True, unique=True)
    alias = models.CharField(max_length=90, null=True, unique=True)
    left = models.PositiveIntegerField(default=0)

    class Meta(Base.Meta):
        db_table = "ticket"


class Code(models.CharField):
    """Stored in lower case, and looked up only in capitals."""

    def to_python(self, value):
        return str(value).upper()

    def get_prep_value(self, value):
        if value is not None and not value.isupper():
            raise ValueError(value)
        return value and value.lower()


class Device(Base):
    address = models.GenericIPAddressField(null=True)
    serial = models.PositiveBigIntegerField(null=True)
    weight = models.DecimalField(max_digits=5, decimal_places=2, null=True)
    seen = models.DateTimeField(null=True, unique=True)
    code = Code(max_length=5, null=True)
    token = models.TextField(null=True, unique=connection.vendor == "postgresql")
    notes = models.JSONField(null=True)
    word = models.CharField(max_length=9, null=True)

    class Meta(Base.Meta):
        db_table = "device"
        constraints = [models.UniqueConstraint(Upper("word"), name="one_word")]


class Rank(Base):
    place = models.IntegerField()

    class Meta(Base.Meta):
        constraints = [
            models.UniqueConstraint(
                fields=["place"], name="one_place", deferrable=models.Deferrable.DEFERRED
            )
        ]
