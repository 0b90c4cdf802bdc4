"""The example, and views that mark each failure with the request's id and yield between them."""

import asyncio
import time

from asgiref.sync import sync_to_async
from django.db import transaction
from django.http import JsonResponse
from django.urls import include, path
from rest_framework import serializers
from rest_framework.decorators import api_view

from example_project.orders.views import ProductViewSet
from mindoff_validation import mo_validation_kit as kit
from mindoff_validation.decorators import validate_request
from mindoff_validation.drf import AggregateValidationMixin, cross_check


def gather(marker, step):
    kit.ensure(False, msg=f"{marker}.{step}", is_aggregate=True)
    time.sleep(0.001)


async def gather_later(marker, step):
    await asyncio.sleep(0.001)
    kit.ensure(False, msg=f"{marker}.{step}", is_aggregate=True)


def sync(request, marker):
    for step in range(3):
        gather(marker, step)
    kit.finalize()


async def tasks(request, marker):
    await gather_later(marker, 0)
    await asyncio.gather(gather_later(marker, 1), sync_to_async(gather)(marker, 2))
    kit.finalize()


@kit.aggregate()
async def block(request, marker):
    await asyncio.gather(*(gather_later(marker, step) for step in range(3)))


class Marked(AggregateValidationMixin, serializers.Serializer):
    a = serializers.CharField()
    b = serializers.CharField()

    def validate_a(self, marker):
        gather(marker, 1)

    @cross_check("b")
    def check(self, attrs):
        gather(attrs["b"], 2)


@api_view(["GET"])
def drf(request, marker):
    gather(marker, 0)
    Marked(data={"a": marker, "b": marker}).is_valid(raise_exception=True)


def crash(request, marker):
    gather(marker, 0)
    raise RuntimeError


def forget(request, marker):
    gather(marker, 0)
    return JsonResponse({"data": []})


async def abandoned(request, marker):
    for step in range(30):
        await gather_later(marker, step)
    kit.finalize()


@validate_request(body=[int], max_bytes=1000)
def upload(request, marker):
    return JsonResponse({"sum": sum(request.validated.body)})


class Slowly(ProductViewSet):
    def perform_create(self, serializer):
        time.sleep(1)  # So that other requests pass validation meanwhile.
        serializer.save()


urlpatterns = [
    path("slowly/", Slowly.as_view({"post": "create"})),
    path("", include("example_project.urls")),
]
urlpatterns += [
    path(f"{name}/<marker>", transaction.non_atomic_requests(globals()[name]))
    for name in ("sync", "tasks", "block", "drf", "crash", "forget", "abandoned", "upload")
]
