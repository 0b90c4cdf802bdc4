"""Models for the tests alone. They borrow our app's label, and conftest makes their tables."""

from contextvars import ContextVar
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models.functions import Length, Lower
from django.utils.translation import gettext_lazy
from model_utils import FieldTracker

from mindoff_validation import cross_check
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.db import AggregateModelMixin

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


class Labels(models.QuerySet):
    def shown(self):
        return self.filter(is_shown=True)


class Label(Base):
    """It has code of its own, which remembers the name that it was made with."""

    name = models.CharField(max_length=10, unique=True)
    is_shown = models.BooleanField(default=True)

    objects = Labels.as_manager()

    def __init__(self, *args, **kwargs):
        super().__init__(*args, **kwargs)
        self.names = [vars(self).get("name")]


class Slot(Base):
    colour = models.ForeignKey(Colour, models.RESTRICT)
    label = models.CharField(max_length=5, null=True, blank=True)

    class Meta(Base.Meta):
        unique_together = [("colour", "label")]


class Seat(Base):
    slot = models.ForeignKey(Slot, models.CASCADE, related_name="seats", null=True)
    number = models.IntegerField()
    guest = models.CharField(max_length=10, null=True)
    is_held = models.BooleanField(default=True, null=True)
    nickname = models.CharField(max_length=10, null=True)

    class Meta(Base.Meta):
        constraints = [
            models.UniqueConstraint(fields=["slot", "number"], name="one_number"),
            models.UniqueConstraint(
                fields=["guest"], condition=models.Q(is_held=True), name="one_guest"
            ),
            models.UniqueConstraint(
                Lower("nickname"), name="one_nickname", violation_error_message="Pick another."
            ),
        ]


def allowed_colours():
    return {"name": {"a": "red", "b": "blue"}[tenant.get()]}


class Flag(Base):
    blue = models.ForeignKey(Colour, models.CASCADE, "+", limit_choices_to={"name": "blue"})
    own = models.ForeignKey(Colour, models.CASCADE, "+", limit_choices_to=allowed_colours)


class Stay(Base):
    name = models.CharField(max_length=5, default="")
    nights = models.PositiveSmallIntegerField(default=1)
    beds = models.IntegerField(default=1)
    notes = models.JSONField(default=list)

    class Meta(Base.Meta):
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(nights=13), name="not_13", violation_error_message="Not 13."
            )
        ]

    def clean(self):
        self.notes.append("cleaned")
        kit.ensure_not_equal(self.name, "bad", field="name", msg="must be <b>kind</b>")
        if self.beds > self.nights:
            raise ValidationError({"beds": "Too many."})


class Trip(AggregateModelMixin, Base):
    name = models.CharField(max_length=5, default="")
    starts = models.IntegerField(default=3)
    ends = models.IntegerField(null=True, blank=True)
    colour = models.ForeignKey(Colour, models.CASCADE, null=True)

    @cross_check("starts", "ends")
    def in_order(self, attrs):
        kit.ensure_greater(attrs["ends"], attrs["starts"], field="ends")


class Box(AggregateModelMixin, Base):
    shelf = models.ForeignKey(Shelf, models.CASCADE)
    weight = models.IntegerField()

    def clean(self):
        kit.ensure_lesser(self.weight, len(self.shelf.name), field="weight")


class Wording:
    """Keeps a value outside the columns, as the packages for translated fields do."""

    def __get__(self, row, owner=None):
        return self if row is None else row.wordings["en"].name

    def __set__(self, row, text):
        vars(row).setdefault("wordings", {}).setdefault("en", Colour()).name = text


class Invoice(Base):
    total = models.IntegerField(default=0)
    tracker = FieldTracker()
    title = Wording()

    def _set_euros(self, euros):
        self.total = euros * 100
        Colour.objects.create(name="written")

    euros = property(fset=_set_euros)

    def clean(self):
        if self.pk and self.tracker.has_changed("total"):
            raise ValidationError({"total": "It is final."})
        kit.ensure_lesser(self.total, 500, field="euros")
        kit.ensure_not_equal(self.title, "spam", field="title")


class Club(Base):
    code = models.CharField(max_length=8, unique=True)


class Player(Base):
    """It has one constraint of each kind."""

    token = models.UUIDField(default=uuid4, unique=True, editable=False)
    club = models.ForeignKey(Club, models.CASCADE, related_name="players")
    email = models.CharField(max_length=20, unique=True)
    number = models.IntegerField(null=True, blank=True)
    nickname = models.CharField(max_length=10, null=True, blank=True)
    locker = models.CharField(max_length=10, null=True, blank=True)
    is_active = models.BooleanField(default=True, null=True)
    age = models.IntegerField(default=20, null=True)
    height = models.FloatField(null=True, blank=True)

    class Meta(Base.Meta):
        constraints = [
            models.UniqueConstraint(fields=["club", "number"], name="player_number"),
            models.UniqueConstraint(Lower("nickname").desc(), name="player_nickname"),
            models.UniqueConstraint(
                fields=["locker"], condition=models.Q(is_active=True), name="player_locker"
            ),
            models.CheckConstraint(
                condition=models.Q(age__gte=16, height__lt=2.5) | models.Q(age__lt=Length("email")),
                name="player_size",
            ),
        ]

    def clean(self):
        if self.nickname == "alias":
            self.nickname = "taken"
        if self.nickname == "mover":
            self.number = 1
        kit.ensure_not_equal(self.club.code, "closed", field="club")
