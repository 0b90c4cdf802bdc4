"""Models for test_saved_rows.py. An account has folders, and a folder has rows of each kind.

Each kind of row has one rule, so that no other rule can hide a wrong verdict.
"""

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import CheckConstraint, Deferrable, F, Q, UniqueConstraint
from django.db.models.functions import Abs, Lower

from ..models import Base


class SavedProfile(Base):
    code = models.CharField(max_length=5, unique=True)


class SavedAccount(Base):
    limit = models.IntegerField(default=2)
    profile = models.OneToOneField(SavedProfile, models.SET_NULL, null=True, blank=True)


class SavedBadge(Base):
    account = models.OneToOneField(
        SavedAccount, models.CASCADE, null=True, blank=True, related_name="badge"
    )
    code = models.CharField(max_length=5, unique=True)
    number = models.IntegerField(default=1)

    def clean(self):
        if self.account is not None and self.number > self.account.limit:
            raise ValidationError("The number is over the account's limit.")


class SavedFolder(Base):
    account = models.ForeignKey(SavedAccount, models.CASCADE, related_name="folders")
    limit = models.IntegerField(default=2)


class InFolder(Base):
    folder = models.ForeignKey(SavedFolder, models.CASCADE, related_name="%(class)s_rows")
    code = models.CharField(max_length=5)
    number = models.IntegerField(default=1)

    class Meta(Base.Meta):
        abstract = True


class UniqueCode(InFolder):
    code = models.CharField(max_length=5, unique=True)


class UniqueBlank(InFolder):
    code = models.CharField(max_length=5, unique=True, blank=True)


class UniqueNull(InFolder):
    code = models.CharField(max_length=5, unique=True, blank=True, null=True)


class UniqueInFolder(InFolder):
    class Meta(InFolder.Meta):
        unique_together = [("folder", "code")]


class UniquePair(InFolder):
    class Meta(InFolder.Meta):
        constraints = [UniqueConstraint(fields=["code", "number"], name="saved_pair")]


class UniqueIfFirst(InFolder):
    class Meta(InFolder.Meta):
        constraints = [UniqueConstraint(fields=["code"], condition=Q(number=1), name="saved_if")]


class UniqueLower(InFolder):
    class Meta(InFolder.Meta):
        constraints = [UniqueConstraint(Lower("code"), "folder", name="saved_lower")]


class UniqueSize(InFolder):
    class Meta(InFolder.Meta):
        constraints = [UniqueConstraint(Abs("number"), name="saved_size")]


class UniqueWithNulls(InFolder):
    number = models.IntegerField(null=True, blank=True)

    class Meta(InFolder.Meta):
        constraints = [
            UniqueConstraint(fields=["code", "number"], nulls_distinct=False, name="saved_nulls")
        ]


class UniqueAtCommit(InFolder):
    class Meta(InFolder.Meta):
        constraints = [
            UniqueConstraint(
                fields=["folder", "code"], deferrable=Deferrable.DEFERRED, name="saved_deferred"
            )
        ]


class UniqueGenerated(InFolder):
    size = models.GeneratedField(
        expression=Abs("number"), output_field=models.IntegerField(), db_persist=True, unique=True
    )


class UniqueOnDay(InFolder):
    code = models.CharField(max_length=5, unique_for_date="day")
    day = models.DateField()


class UniqueOnDayAdded(InFolder):
    code = models.CharField(max_length=5, unique_for_date="added")
    added = models.DateField(auto_now_add=True)


class InheritsUnique(UniqueCode):
    rank = models.IntegerField(null=True, blank=True, unique=True)


class KeyedByPair(models.Model):
    pk = models.CompositePrimaryKey("folder", "code")
    folder = models.ForeignKey(SavedFolder, models.CASCADE, related_name="+")
    code = models.CharField(max_length=5)

    class Meta:
        app_label = "mindoff_validation"


class CheckedPrice(InFolder):
    price = models.DecimalField(max_digits=4, decimal_places=2, default=2, null=True, blank=True)

    class Meta(InFolder.Meta):
        constraints = [CheckConstraint(condition=Q(price__gte=F("number")), name="saved_price")]


class UniquePrice(InFolder):
    price = models.DecimalField(max_digits=4, decimal_places=2, default=2, unique=True)


def first_number():
    return 1


class CalledDefault(InFolder):
    number = models.IntegerField(default=first_number)

    class Meta(InFolder.Meta):
        unique_together = [("code", "number")]


class DatabaseDefault(InFolder):
    number = models.IntegerField(db_default=1)

    class Meta(InFolder.Meta):
        unique_together = [("code", "number")]


class WithinLimit(InFolder):
    def clean(self):
        if self.number > self.folder.limit:
            raise ValidationError("The number is over the folder's limit.")
