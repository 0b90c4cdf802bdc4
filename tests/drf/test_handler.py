import copy

import pytest
from django.core import exceptions as django_exceptions
from django.http import Http404
from django.urls import path
from rest_framework import exceptions
from rest_framework.authentication import BasicAuthentication, SessionAuthentication
from rest_framework.response import Response
from rest_framework.views import APIView

from example_project.demo import ORDER
from example_project.orders.models import Order
from mindoff_validation import MindoffValidationError

from ..conftest import wire

pytestmark = [
    pytest.mark.urls(__name__),
    pytest.mark.django_db,
    pytest.mark.usefixtures("either_way"),
]


class Busy(exceptions.APIException):
    status_code = 503


RAISED = {
    "ours": (MindoffValidationError(code="OUT_OF_STOCK"), 409, "OUT_OF_STOCK"),
    "drf": (exceptions.ValidationError({"a": [{}, {"b": ["no"]}]}), 400, "INVALID_PAYLOAD"),
    "django": (
        django_exceptions.ValidationError({"a": "no", "__all__": "never"}),
        400,
        "INVALID_PAYLOAD",
    ),
    "anonymous": (exceptions.NotAuthenticated(), 401, "NOT_AUTHENTICATED"),
    "wrong": (exceptions.AuthenticationFailed(), 401, "AUTHENTICATION_FAILED"),
    "denied": (django_exceptions.PermissionDenied("internal"), 403, "PERMISSION_DENIED"),
    "missing": (Http404("internal"), 404, "NOT_FOUND"),
    "throttled": (exceptions.Throttled(7), 429, "RATE_LIMITED"),
    "busy": (Busy(), 503, "UNEXPECTED_ERR"),
}


class View(APIView):
    authentication_classes = [BasicAuthentication]

    def get(self, request, name):
        Order.objects.create(**ORDER)
        raise copy.copy(RAISED[name][0])  # DRF may change its status.

    def post(self, request, name):
        return Response(request.data)


urlpatterns = [
    path("session/<name>", View.as_view(authentication_classes=[SessionAuthentication])),
    path("<name>", View.as_view()),
]


@pytest.mark.parametrize("name", RAISED)
def test_each_error_gets_the_envelope_and_rolls_back(client, name):
    response = client.get(f"/{name}")
    assert (response.status_code, response.json()["message"]["code"]) == RAISED[name][1:]
    assert all(
        set(item) == {"field", "code", "rule", "message"} for item in response.json()["data"]
    )
    assert b"internal" not in response.content
    assert not Order.objects.exists()


def test_nested_errors_are_flattened(client):
    assert wire(client.get("/drf")) == [("a[1].b", "invalid")]
    assert wire(client.get("/django")) == [("a", "invalid"), (None, "invalid")]


def test_headers_and_statuses_stay_drfs(client):
    assert client.get("/anonymous")["WWW-Authenticate"].startswith("Basic")
    assert client.get("/session/anonymous").status_code == 403
    assert client.get("/throttled")["Retry-After"] == "7"
    response = client.delete("/x")
    assert response.json()["message"]["code"] == "INVALID_METHOD"
    assert response["Allow"] == "GET, POST, HEAD, OPTIONS"
    assert client.get("/x", headers={"accept": "text/csv"}).status_code == 406


@pytest.mark.parametrize(
    ("body", "content_type", "code"),
    [
        ("{", "application/json", "INVALID_PAYLOAD"),
        ("[" * 100_000, "application/json", "INVALID_PAYLOAD"),
        ("a=1&" * 2000, "application/x-www-form-urlencoded", "INVALID_PAYLOAD"),
        ("a,b", "text/csv", "UNSUPPORTED_MEDIA_TYPE"),
    ],
    ids=range(4),
)
def test_bodies_that_drf_cannot_parse(client, body, content_type, code):
    assert client.post("/x", body, content_type).json()["message"]["code"] == code


def test_problem_details(client, configure):
    configure(ERROR_FORMAT="problem")
    response = client.get("/drf")
    assert response["Content-Type"] == "application/problem+json"
    assert [error["pointer"] for error in response.json()["errors"]] == ["#/a/1/b"]


def test_other_exceptions_stay_djangos(client):
    with pytest.raises(KeyError):
        client.get("/bug")
