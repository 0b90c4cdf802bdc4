import asyncio
import contextvars

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.core.handlers.wsgi import WSGIHandler
from django.db import transaction
from django.http import Http404, JsonResponse
from django.test import AsyncClient
from django.urls import path

from example_project.demo import ORDER
from example_project.orders.models import Order
from mindoff_validation import MindoffValidationError, UnfinalizedError
from mindoff_validation import mo_validation_kit as kit

from .conftest import HEADER, wire

pytestmark = [pytest.mark.urls(__name__), pytest.mark.django_db]


def refuse(request):
    Order.objects.create(**ORDER)
    kit.ensure(False, field="gathered", is_aggregate=True)
    kit.ensure_equal("hunter2", "secret", field="password", code=request.GET.get("code", "x"))


@transaction.non_atomic_requests
async def refuse_later(request):
    await asyncio.sleep(0)
    kit.ensure_greater(0, 1, field="qty")


def own(request):
    raise MindoffValidationError(code="not_found", category="info", data={"id": 5})


def bare(request):
    raise MindoffValidationError(message="closed today")


def forget(request):
    kit.ensure(False, msg="forgotten", is_aggregate=True)
    if "missing" in request.GET:
        raise Http404
    return JsonResponse({})


def leftovers(request):
    return JsonResponse({"left": kit.finalize(return_mode="list")})


urlpatterns = [
    path(view.__name__, view) for view in (refuse, refuse_later, own, bare, forget, leftovers)
]


def test_an_error_becomes_the_envelope_and_rolls_back(client):
    response = client.get("/refuse?code=VALIDATION_ERR")
    assert response.status_code == 400
    assert response.json()["status"] == "fail"
    assert wire(response) == [("gathered", "ensure"), ("password", "equal")]
    assert response.json()["data"][1] == {
        "field": "password",
        "code": "VALIDATION_ERR",
        "rule": "equal",
        "message": "must equal the expected value",
    }
    assert not Order.objects.exists()


def test_problem_details(client, configure):
    configure(ERROR_FORMAT="problem")
    response = client.get("/refuse_later")
    assert response["Content-Type"] == "application/problem+json"
    assert [error["pointer"] for error in response.json()["errors"]] == ["#/qty"]
    assert client.get("/own").json()["data"] == {"id": 5}


def test_an_async_view(client):
    for response in (client.get("/refuse_later"), asyncio.run(AsyncClient().get("/refuse_later"))):
        assert (response.status_code, wire(response)) == (400, [("qty", "greater")])


def test_an_unknown_code_is_kept_and_logged(client, caplog):
    response = client.get("/refuse?code=NEW")
    assert (response.status_code, response.json()["message"]["code"]) == (400, "NEW")
    assert "'NEW' is not in responses.csv" in caplog.text


def test_operands_are_sent_only_on_request(client, configure):
    assert b"hunter2" not in client.get("/refuse").content
    configure(EXPOSE_CONTEXT=True)
    context = client.get("/refuse").json()["data"][1]["context"]
    assert context == {"left": "hunter2", "right": "secret"}


def test_errors_that_users_build(client):
    response = client.get("/own")
    assert (response.status_code, response.json()["data"]) == (404, {"id": 5})
    assert response.json()["message"]["category"] == "info"
    assert [item["message"] for item in client.get("/bare").json()["data"]] == ["closed today"]


def test_forgotten_failures_do_not_reach_the_next_request(client, caplog, either_way):
    as_a_server = contextvars.Context()
    assert as_a_server.run(client.get, "/forget").status_code == 200
    assert "forgotten" in caplog.text
    assert as_a_server.run(client.get, "/leftovers").json() == {"left": []}


def test_raising_forgotten_failures_hides_no_other_exception(client, configure):
    configure(UNFINALIZED="raise")
    with pytest.raises(UnfinalizedError, match="in forget"):
        client.get("/forget")
    assert client.get("/forget?missing").status_code == 404


def test_a_server_does_not_start_with_a_broken_configuration(configure, csv_file):
    configure(RESPONSES_CSV=csv_file(HEADER + "A,,,400\nB,b,,99\n"))
    with pytest.raises(ImproperlyConfigured, match=r"csv:2: .*title.*\n.*csv:3: .*200 to 599"):
        WSGIHandler()
    configure(MAX_DEPT=5)
    with pytest.raises(ImproperlyConfigured, match="Did you mean 'MAX_DEPTH'"):
        WSGIHandler()
