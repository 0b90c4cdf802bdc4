"""A shop's goods, and a staff whose rows refer to each other."""

from django.db import models
from django.db.models import Q

from ..models import Base


class Outlet(Base):
    code = models.CharField(max_length=10, unique=True)


class Keyword(Base):
    word = models.CharField(max_length=10, unique=True)


class Good(Base):
    outlet = models.ForeignKey(Outlet, models.CASCADE)
    sku = models.CharField(max_length=10)
    title = models.CharField(max_length=10)
    barcode = models.CharField(max_length=10, unique=True, null=True, blank=True)
    price = models.DecimalField(max_digits=6, decimal_places=2)
    stock = models.IntegerField(default=1)
    shelf = models.CharField(max_length=10, blank=True, default="main")
    keywords = models.ManyToManyField(Keyword, blank=True)
    changed = models.DateTimeField(auto_now=True)

    class Meta(Base.Meta):
        unique_together = [("outlet", "sku")]
        constraints = [models.CheckConstraint(condition=Q(price__gte=0), name="good_price")]


class Clerk(Base):
    code = models.CharField(max_length=10, unique=True)
    desk = models.CharField(max_length=10)
    is_senior = models.BooleanField(default=True)
    boss = models.ForeignKey("self", models.CASCADE, null=True, blank=True)

    class Meta(Base.Meta):
        unique_together = [("boss", "desk")]
