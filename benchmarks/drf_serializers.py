"""The same serializers on anyone's base classes: DRF's, ours, or those of an accelerator."""

from types import SimpleNamespace

from django.utils.functional import cached_property
from rest_framework import serializers

from example_project.orders.models import Product
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.drf import AggregateValidationMixin
from mindoff_validation.drf.compiling import install
from mindoff_validation.drf.compiling.methods import ORIGINALS

from .harness import Contender
from .payloads import WHOLE_SKU

PLAIN = [
    "name",
    "description",
    "kind",
    "stock",
    "price",
    "is_listed",
    "released",
    "counted_at",
    "contact",
]
RELATED = [*PLAIN, "code", "supplier", "tags"]


install()


class _UnwrappedList(serializers.ListSerializer):
    run_validation = ORIGINALS[serializers.ListSerializer, "run_validation"]


class _Unwrapped:
    """DRF's own methods, so that it does not pay for our wrappers around them."""

    fields = cached_property(ORIGINALS[serializers.Serializer, "fields"].real_func)
    to_internal_value = ORIGINALS[serializers.Serializer, "to_internal_value"]
    _read_only_defaults = ORIGINALS[serializers.Serializer, "_read_only_defaults"]

    def get_fields(self):
        is_of_model = isinstance(self, serializers.ModelSerializer)
        owner = serializers.ModelSerializer if is_of_model else serializers.Serializer
        return ORIGINALS[owner, "get_fields"](self)

    @classmethod
    def many_init(cls, *args, **kwargs):
        many = super().many_init(*args, **kwargs)
        many.__class__ = _UnwrappedList
        return many


class Shouted(serializers.CharField):
    def to_internal_value(self, data):
        return super().to_internal_value(data).upper()


def family(library, *mixins: type) -> SimpleNamespace:
    class Customer(*mixins, library.Serializer):
        name = serializers.CharField()
        city = serializers.CharField()
        age = serializers.IntegerField()
        member = serializers.BooleanField()

    class Line(*mixins, library.Serializer):
        sku = serializers.RegexField(WHOLE_SKU)
        qty = serializers.IntegerField(min_value=1, max_value=99)
        price = serializers.FloatField(min_value=0)

    class Order(*mixins, library.Serializer):
        reference = serializers.CharField(min_length=3, max_length=32)
        priority = serializers.IntegerField()
        paid = serializers.BooleanField()
        customer = Customer()
        lines = Line(many=True)

    class HookedCustomer(Customer):
        def validate_age(self, age):
            kit.ensure_greater(age, 17)
            return age

    class HookedLine(Line):
        def validate_qty(self, qty):
            kit.ensure_lesser(qty, 90)
            return qty

    class Hooked(Order):
        customer = HookedCustomer()
        lines = HookedLine(many=True)

        def validate_priority(self, priority):
            kit.ensure_greater(priority, 0)
            return priority

    class Plain(*mixins, library.ModelSerializer):
        class Meta:
            model = Product
            fields = PLAIN

    class Related(Plain):
        class Meta:
            model = Product
            fields = RELATED

    class Tailored(Plain):
        def __init__(self, *args, **kwargs):
            super().__init__(*args, **kwargs)
            self.fields.pop("description")
            self.fields["stock"].required = False

        def validate(self, attrs):
            if attrs["is_listed"] and not attrs["price"]:
                raise serializers.ValidationError("A listed product needs a price.")
            return attrs

    class Custom(*mixins, library.Serializer):
        name, description, kind, price, contact = (Shouted() for _ in range(5))

    return SimpleNamespace(**locals())


DRF = family(serializers, _Unwrapped)
OURS = family(serializers, AggregateValidationMixin)


def through_drf(serializer, **options) -> Contender:
    return Contender(
        lambda data: serializer(data=data, **options).is_valid(raise_exception=True),
        serializers.ValidationError,
        lambda error: error.detail,
    )
