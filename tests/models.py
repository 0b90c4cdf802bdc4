"""Models for the tests alone. They borrow our app's label, and conftest makes their tables."""

from contextvars import ContextVar

from django.core.validators import MaxValueValidator
from django.db import models
from django.utils.translation import gettext_lazy

tenant = ContextVar("tenant", default="a")


class Base(models.Model):
    id = models.AutoField(primary_key=True)

    class Meta:
        abstract = True
        app_label = "mindoff_validation"


class OfTenant(models.Manager):
    def get_queryset(self):
        return super().get_queryset().filter(owner=tenant.get())


class Shelf(Base):
    owner = models.CharField(max_length=1, default="a")
    name = models.CharField(max_length=10, default="")
    notes = models.JSONField(default=dict)

    objects = OfTenant()
    everyones = models.Manager()


class Colour(Base):
    name = models.CharField(max_length=10, unique=True)


def sizes():
    return [(f"{tenant.get()}{number}", "Size") for number in (1, 2)]


def most():
    return {"a": 5, "b": 50}[tenant.get()]


class Crate(Base):
    code = models.CharField(max_length=8, unique=True)
    title = models.CharField(gettext_lazy("username"), max_length=5, blank=True)
    size = models.CharField(max_length=2, choices=sizes, blank=True)
    grade = models.IntegerField(choices={1: "One", 2: "Two"}, null=True)
    count = models.IntegerField(default=0, validators=[MaxValueValidator(most)])
    price = models.DecimalField(max_digits=5, decimal_places=2, null=True, blank=True)
    packed = models.DateTimeField(null=True, blank=True)
    life = models.DurationField(null=True, blank=True)
    shelf = models.ForeignKey(Shelf, models.PROTECT, null=True, blank=True)
    colours = models.ManyToManyField(Colour, blank=True)


class Slot(Base):
    colour = models.ForeignKey(Colour, models.RESTRICT)
    label = models.CharField(max_length=5, null=True, blank=True)

    class Meta(Base.Meta):
        unique_together = [("colour", "label")]
