"""What must hold for an order. The model and the API's serializer both call these."""

from datetime import date

from django.utils.translation import gettext_lazy as _

from mindoff_validation import mo_validation_kit as kit

from .stock import STOCK


def is_sold(sku: str) -> bool | None:
    message = _("must be a product that we sell")
    return kit.ensure_in(sku, STOCK, field="sku", msg=message, code="UNKNOWN_PRODUCT")


def is_orderable(quantity: int) -> bool | None:
    message = _("must be between 1 and 99")
    return kit.ensure_in_range(quantity, 1, 99, field="quantity", msg=message)


def is_in_stock(sku: str, quantity: int) -> bool | None:
    message = _("must not be more than we have in stock")
    return kit.ensure_lesser_equal(
        quantity, STOCK[sku], field="quantity", msg=message, code="OUT_OF_STOCK"
    )


def is_in_order(first: date, last: date) -> bool | None:
    message = _("must not be before deliver_from")
    return kit.ensure_greater_equal(last, first, field="deliver_until", msg=message)
