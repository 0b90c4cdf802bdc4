import json

from django.db import transaction
from django.http import HttpRequest, JsonResponse
from django.views.decorators.http import require_POST
from rest_framework import viewsets

from mindoff_validation import mo_response_kit, validate_schema
from mindoff_validation import mo_validation_kit as kit

from .models import Order
from .schemas import COMMENT, QUOTE
from .serializers import OrderSerializer
from .stock import STOCK


def stock(request: HttpRequest, sku: str) -> JsonResponse:
    """A check that fails raises at once, and the middleware answers."""
    kit.ensure_in(sku, STOCK, field="sku", code="UNKNOWN_PRODUCT")
    return mo_response_kit.json_response(code="SUCCESS", data={"sku": sku, "left": STOCK[sku]})


@transaction.non_atomic_requests  # Django has no transactions around async views.
async def delivery(request: HttpRequest) -> JsonResponse:
    """Checks in an aggregate block are reported together."""
    country, postcode = request.GET.get("country"), request.GET.get("postcode", "")
    with kit.aggregate():
        kit.ensure_in(country, {"DE", "FR"}, field="country", msg="must be DE or FR")
        kit.ensure_regex(postcode, r"[0-9]{5}", field="postcode", msg="must be five digits")
    waiting = await Order.objects.acount()
    return mo_response_kit.json_response(code="SUCCESS", data={"days": 2 + waiting // 100})


def _json_body(request: HttpRequest) -> object:
    try:
        return json.loads(request.body)
    except (ValueError, RecursionError):
        return None


@require_POST
def comments(request: HttpRequest) -> JsonResponse:
    """A thread whose replies have replies."""
    thread = [validate_schema(_json_body(request), COMMENT)]
    for comment in thread:
        thread += comment["replies"]
    return mo_response_kit.json_response(code="SUCCESS", data={"comments": len(thread)})


@require_POST
def quote(request: HttpRequest) -> JsonResponse:
    """A nested payload, checked and converted in one call."""
    order = validate_schema(_json_body(request), QUOTE)
    total = sum(line["qty"] * line["price"] for line in order["lines"])
    return mo_response_kit.json_response(code="SUCCESS", data={"total": total})


class OrderViewSet(viewsets.ModelViewSet):
    queryset = Order.objects.order_by("id")
    serializer_class = OrderSerializer
