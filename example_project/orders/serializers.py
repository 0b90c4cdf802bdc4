from typing import Any

from rest_framework import serializers

from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.drf import (
    AggregateValidationMixin,
    SchemaField,
    SchemaSerializer,
    cross_check,
)

from .models import Order, Product, Quote
from .schemas import ADDRESS, QUOTE
from .stock import STOCK


class OrderSerializer(AggregateValidationMixin, serializers.ModelSerializer):
    address = SchemaField(ADDRESS, required=False, allow_null=True)

    class Meta:
        model = Order
        fields = ["id", "email", "sku", "quantity", "deliver_from", "deliver_until", "address"]

    def validate_sku(self, sku: str) -> str:
        kit.ensure_in(sku, STOCK, msg="must be a product that we sell", code="UNKNOWN_PRODUCT")
        return sku

    def validate_quantity(self, quantity: int) -> int:
        kit.ensure_in_range(quantity, 1, 99, msg="must be between 1 and 99")
        return quantity

    @cross_check("deliver_from", "deliver_until")
    def window_is_in_order(self, attrs: dict[str, Any]) -> None:
        kit.ensure_greater_equal(
            attrs["deliver_until"],
            attrs["deliver_from"],
            field="deliver_until",
            msg="must not be before deliver_from",
        )

    @cross_check("sku", "quantity")
    def is_in_stock(self, attrs: dict[str, Any]) -> None:
        kit.ensure_lesser_equal(
            attrs["quantity"],
            STOCK[attrs["sku"]],
            field="quantity",
            msg="must not be more than we have in stock",
            code="OUT_OF_STOCK",
        )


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
        kit.ensure_falsey(is_taken, msg="is already in use")
        return reference

    def create(self, validated_data: dict[str, Any]) -> Quote:
        return Quote.objects.create(**validated_data)
