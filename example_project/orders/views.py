from datetime import datetime

from django.db import transaction
from django.http import HttpRequest, JsonResponse
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, viewsets
from rest_framework.decorators import action, api_view
from rest_framework.request import Request
from rest_framework.response import Response

from mindoff_validation import mo_response_kit, validate_schema
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.decorators import Body, Headers, Query, validate_request

from .models import Order, Product, Quote
from .schemas import COMMENT, QUOTE, OrderIds, Pickup
from .serializers import OrderSerializer, ProductSerializer, QuoteSerializer
from .stock import STOCK


def not_found(request: HttpRequest, exception: Exception) -> JsonResponse:
    """An address that matches no view. Django uses this when DEBUG is off."""
    return mo_response_kit.json_response(code="NOT_FOUND")


def stock(request: HttpRequest, sku: str) -> JsonResponse:
    """A check that fails raises at once, and the middleware answers."""
    sku = validate_schema(sku, "str|strip|upper")
    kit.ensure_in(sku, STOCK, field="sku", code="UNKNOWN_PRODUCT")
    return mo_response_kit.json_response(code="SUCCESS", data={"sku": sku, "left": STOCK[sku]})


@transaction.non_atomic_requests  # Django has no transactions around async views.
async def delivery(request: HttpRequest) -> JsonResponse:
    """Checks in an aggregate block are reported together."""
    country, postcode = request.GET.get("country"), request.GET.get("postcode", "")
    with kit.aggregate():
        kit.ensure_in(country, {"DE", "FR"}, field="country", msg=_("must be DE or FR"))
        kit.ensure_regex(postcode, r"[0-9]{5}", field="postcode", msg=_("must be five digits"))
    waiting = await Order.objects.acount()
    return mo_response_kit.json_response(code="SUCCESS", data={"days": 2 + waiting // 100})


@validate_request(body=COMMENT, methods=["POST"], max_depth=500)
def comments(request: HttpRequest) -> JsonResponse:
    """A thread whose replies have replies. Each level of it is two levels of JSON."""
    thread = [request.validated.body]
    for comment in thread:
        thread += comment["replies"]
    return mo_response_kit.json_response(code="SUCCESS", data={"comments": len(thread)})


@api_view(["POST"])
@validate_request(body=QUOTE, query={"discount": "int|between:0,50|default:0"})
def price(request: Request) -> Response:
    """One declaration parses, validates and documents the request."""
    total = sum(line["qty"] * line["price"] for line in request.validated.body["lines"])
    return Response({"total": f"{total * (100 - request.validated.query['discount']) / 100:.2f}"})


@api_view(["POST"])
@validate_request
def pickup(
    request: Request, slot: Body[Pickup], orders: Query[OrderIds], x_shop: Headers[int] = 1
) -> Response:
    """Marked parameters are filled in, and mypy knows their types."""
    until = datetime.combine(slot.day, slot.starts) + slot.wait
    return Response({"shop": x_shop, "orders": orders, "until": until})


class OrderViewSet(viewsets.ModelViewSet):
    queryset = Order.objects.order_by("id").prefetch_related("lines")
    serializer_class = OrderSerializer


class ProductViewSet(viewsets.ModelViewSet):
    queryset = Product.objects.order_by("id").prefetch_related("tags")
    serializer_class = ProductSerializer

    @extend_schema(
        request=ProductSerializer(many=True), responses={201: ProductSerializer(many=True)}
    )
    @action(detail=False, methods=["POST"])
    def bulk(self, request: Request) -> Response:
        """Many products at once. Validating them takes a query for each field, not for each row."""
        serializer = self.get_serializer(data=request.data, many=True)
        serializer.is_valid(raise_exception=True)
        serializer.save()
        return Response(serializer.data, 201)


class QuoteViewSet(mixins.CreateModelMixin, viewsets.ReadOnlyModelViewSet):
    queryset = Quote.objects.order_by("id")
    serializer_class = QuoteSerializer
