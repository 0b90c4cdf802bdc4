from typing import Any

from django.utils.translation import gettext_lazy as _
from rest_framework import serializers

from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.drf import (
    AggregateValidationMixin,
    SchemaField,
    SchemaSerializer,
    cross_check,
)

from . import rules
from .models import Order, OrderLine, Product, Quote
from .schemas import ADDRESS, QUOTE


class OrderLineSerializer(AggregateValidationMixin, serializers.ModelSerializer):
    class Meta:
        model = OrderLine
        fields = ["id", "sku", "quantity"]
        match_by = "id"
        full_clean = True


class OrderSerializer(AggregateValidationMixin, serializers.ModelSerializer):
    address = SchemaField(ADDRESS, required=False, allow_null=True)
    lines = OrderLineSerializer(many=True, required=False)

    class Meta:
        model = Order
        fields = [
            "id",
            "email",
            "sku",
            "quantity",
            "deliver_from",
            "deliver_until",
            "address",
            "lines",
        ]
        save_nested = {"lines": "replace"}

    def validate_sku(self, sku: str) -> str:
        rules.is_sold(sku)
        return sku

    def validate_quantity(self, quantity: int) -> int:
        rules.is_orderable(quantity)
        return quantity

    @cross_check("deliver_from", "deliver_until")
    def window_is_in_order(self, attrs: dict[str, Any]) -> None:
        rules.is_in_order(attrs["deliver_from"], attrs["deliver_until"])

    @cross_check("sku", "quantity")
    def is_in_stock(self, attrs: dict[str, Any]) -> None:
        rules.is_in_stock(attrs["sku"], attrs["quantity"])


class ProductSerializer(AggregateValidationMixin, serializers.ModelSerializer):
    """An ordinary ModelSerializer. The mixin is all that it takes to have it compiled."""

    class Meta:
        model = Product
        fields = "__all__"


class QuoteSerializer(SchemaSerializer):
    id = serializers.IntegerField(read_only=True)

    class Meta:
        schema = QUOTE

    def validate_reference(self, reference: str) -> str:
        is_taken = Quote.objects.filter(reference=reference).exists()
        kit.ensure_falsey(is_taken, msg=_("is already in use"))
        return reference

    def create(self, validated_data: dict[str, Any]) -> Quote:
        return Quote.objects.create(**validated_data)
