"""From a request's bytes: through Django's WSGI handler, and through DRF's parsers."""

import io
import json
from collections.abc import Iterator

import ninja
import pydantic
from django.core.handlers.wsgi import WSGIHandler
from django.http import HttpResponse, JsonResponse
from django.test import RequestFactory, override_settings
from django.urls import path
from rest_framework.parsers import JSONParser

from mindoff_validation.decorators import validate_request
from mindoff_validation.drf import StrictJSONParser

from . import ours
from .harness import Call, Target, Workload
from .payloads import FAULTY, FIVE_FAULTS, VALID, order
from .peers import PydanticOrder

VIEWS = {"pydantic": "/pydantic", "ours": "/ours", "Django Ninja": "/ninja/"}

api = ninja.NinjaAPI()


def by_pydantic(request):
    try:
        PydanticOrder.model_validate_json(request.body)
    except pydantic.ValidationError as error:
        faults = error.errors(include_url=False, include_context=False, include_input=False)
        return JsonResponse({"errors": faults}, status=400)
    return HttpResponse("ok")


@validate_request(body=ours.COMPILED)
def by_us(request):
    return HttpResponse("ok")


@api.post("/")
def by_ninja(request, body: PydanticOrder):
    return HttpResponse("ok")


urlpatterns = [path("pydantic", by_pydantic), path("ours", by_us), path("ninja/", api.urls)]


def posting(url: str, data: dict) -> Call:
    handler, raw = WSGIHandler(), json.dumps(data).encode()
    environ = RequestFactory().post(url, raw, "application/json").environ

    def call() -> int:
        response = handler(environ | {"wsgi.input": io.BytesIO(raw)}, lambda status, headers: None)
        response.close()
        return response.status_code

    return call


def requests() -> Iterator[Workload]:
    cases = {
        "the order of 20 lines": (VALID, 1.2),
        "the same with five failures": (FIVE_FAULTS, 1.2),
        "2,000 lines": (order(2000), 1.3),
    }
    with override_settings(ROOT_URLCONF=__name__):
        for url in VIEWS.values():
            assert posting(url, VALID)() == 200
            assert all(posting(url, data)() in (400, 422) for data in FAULTY)
        for title, (data, limit) in cases.items():
            calls = {name: posting(url, data) for name, url in VIEWS.items()}
            table = "A request, from its bytes: time as a ratio to"
            yield Workload(title, calls, [Target("ours", "pydantic", limit)], row_of=table)


def parsers() -> Iterator[Workload]:
    def parsing(parser, raw: bytes) -> Call:
        assert parser.parse(io.BytesIO(raw), "application/json") == json.loads(raw)
        return lambda: parser.parse(io.BytesIO(raw), "application/json")

    for lines in (1, 20, 2000):
        raw = json.dumps(order(lines)).encode()
        calls = {
            type(each).__name__: parsing(each, raw) for each in (JSONParser(), StrictJSONParser())
        }
        target = Target("StrictJSONParser", "JSONParser", 1.0)
        table = "Parsing JSON in DRF: time as a ratio to"
        yield Workload(f"an order of {lines:,}", calls, [target], row_of=table)


WORKLOADS = [requests, parsers]
