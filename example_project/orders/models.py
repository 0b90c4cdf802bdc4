from django.db import models


class Order(models.Model):
    email = models.EmailField()
    sku = models.CharField(max_length=7)
    quantity = models.PositiveSmallIntegerField()
    deliver_from = models.DateField()
    deliver_until = models.DateField()

    def __str__(self) -> str:
        return f"{self.quantity} of {self.sku}"
