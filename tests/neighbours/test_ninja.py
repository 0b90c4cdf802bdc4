"""The manual's lines for Django Ninja."""

import pytest
from django.urls import path
from ninja import NinjaAPI

from mindoff_validation import MindoffValidationError
from mindoff_validation import mo_validation_kit as kit

from ..conftest import wire

api = NinjaAPI(urls_namespace="checked")


@api.exception_handler(MindoffValidationError)
def leave_to_the_middleware(request, error):
    raise error


@api.get("/stock")
def stock(request, qty: int):
    kit.ensure_lesser(qty, 5, field="qty")


urlpatterns = [path("", api.urls)]


@pytest.mark.django_db
@pytest.mark.urls(__name__)
@pytest.mark.parametrize("debug", [True, False])
def test_a_failed_check_is_answered(client, settings, debug):
    settings.DEBUG = debug
    assert wire(client.get("/stock?qty=9")) == [("qty", "lesser")]
