from django.core.serializers.json import DjangoJSONEncoder
from django.db import models

from mindoff_validation import SchemaValidator

from .schemas import ADDRESS


class Order(models.Model):
    email = models.EmailField()
    sku = models.CharField(max_length=7)
    quantity = models.PositiveSmallIntegerField()
    deliver_from = models.DateField()
    deliver_until = models.DateField()
    address = models.JSONField(null=True, blank=True, validators=[SchemaValidator(ADDRESS)])

    def __str__(self) -> str:
        return f"{self.quantity} of {self.sku}"


class Quote(models.Model):
    reference = models.CharField(max_length=20)
    customer = models.JSONField()
    lines = models.JSONField(encoder=DjangoJSONEncoder)

    def __str__(self) -> str:
        return self.reference
